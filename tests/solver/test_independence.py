import ast
import sys
from pathlib import Path

import solver

NO_IO = {"asyncio", "http", "io", "logging", "os", "pathlib", "socket", "sqlite3", "subprocess"}


def test_solver_imports_only_numpy_scipy_and_the_standard_library():
    imported = set()
    for path in Path(solver.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module or "solver")
    packages = {name.partition(".")[0] for name in imported}
    assert packages - (sys.stdlib_module_names - NO_IO) == {"numpy", "scipy", "solver"}
