"""Where Sublease's processes look for modules."""

import sys
from pathlib import Path

_INSTALLATION = Path(__file__).resolve().parents[2]


def without_working_folder() -> list[str]:
    """`sys.path`, less the working folder unless Sublease itself is there.

    A user's own app.py, solver.py or numpy.py would otherwise be imported in place of the real one.
    """
    try:
        working = Path.cwd()
    except FileNotFoundError:
        return [entry for entry in sys.path if Path(entry).is_absolute()]
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != working or folder == _INSTALLATION]
