"""Reads the sheets of an Excel or OpenDocument workbook."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from app.files import limits
from app.files.formats.decoding import Text
from app.files.formats.delimited import split_rows
from app.files.formats.grid import Grid
from app.files.formats.unpacking import Content
from app.files.log import Log
from app.files.text import clean, quote
from app.schemas.errors import ProblemError

_CONVERTER = Path(__file__).with_name("workbook_process.py")


def workbook_grids(content: Content, kind: str, sheet: str | None, log: Log) -> list[Grid]:
    output = io.BytesIO(_convert(content.head(content.size), sheet, log))
    grids = []
    while line := output.readline():
        message = json.loads(line)
        if "error" in message:
            raise _refusal(message, sheet, log)
        grids.append(_grid(output.read(message["bytes"]), kind, clean(message["sheet"]), log))
    return grids


def _convert(data: bytes, sheet: str | None, log: Log) -> bytes:
    bounds = [limits.SHEET_CELLS, limits.WORKBOOK_TEXT_BYTES, limits.WORKBOOK_MEMORY_BYTES]
    # -P keeps this package's modules from shadowing the standard library's.
    command = [sys.executable, "-P", str(_CONVERTER), json.dumps([os.getpid(), sheet, *bounds])]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise log.bad_file(
            f"The workbook took more than {limits.WORKBOOK_SECONDS} seconds to open.",
            f"Set {log.option('sheet')} to read only one sheet, or save the table as CSV.",
        ) from None
    if done.returncode == 1:  # Python itself failed, which is no fault of the file.
        raise RuntimeError(f"The workbook converter failed: {done.stderr[-500:]!r}")
    if done.returncode:
        raise _refusal({"error": "size"}, sheet, log)
    return done.stdout


def _grid(payload: bytes, kind: str, sheet: str, log: Log) -> Grid:
    text = Text(Content(lambda: io.BytesIO(payload), None, len(payload)), "utf-8", log)
    return Grid(lambda: split_rows(text.chunks, ",", log), kind, sheet=sheet)


def _refusal(message: dict[str, Any], sheet: str | None, log: Log) -> ProblemError:
    match message["error"]:
        case "sheet":
            cause = f"The workbook has no sheet {quote(sheet or '')}."
            return log.choice("sheet", cause, [clean(name) for name in message["sheets"]])
        case "size":
            return log.too_large(
                f"a workbook may hold ({limits.SHEET_CELLS:,} cells on a sheet, counting the empty "
                "ones up to the last one in use)",
                f"Delete stray cells far from the table, set {log.option('sheet')} to read only "
                "one sheet, or save the table as CSV.",
            )
        case "password":
            return log.bad_file("The workbook has a password.", "Save a copy without one.")
    return log.bad_file(
        "The workbook is damaged, or the file is no workbook.", "Save it again as xlsx or CSV."
    )
