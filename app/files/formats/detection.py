"""Tells a file's format from its content, never from its name."""

import re

from app.files.formats.decoding import decode
from app.files.formats.delimited import delimited_grid
from app.files.formats.grid import Grid
from app.files.formats.json_grids import json_grids, looks_like_json
from app.files.formats.unpacking import SUPPORTED, Content, workbook_format
from app.files.formats.workbook import workbook_grids
from app.files.log import Log
from app.files.options import FileOptions

_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta|head|body)", re.IGNORECASE)


def open_grids(content: Content, options: FileOptions, log: Log) -> list[Grid]:
    if kind := workbook_format(content, log):
        return workbook_grids(content, kind, options.sheet, log)
    text = decode(content, options.encoding, log)
    head = text.head(4096)
    if _MARKUP.match(head):
        raise log.bad_file(
            "The file is XML or a web page, whatever its name says.",
            f"If a spreadsheet program opens it, save it from there as xlsx. {SUPPORTED}",
        )
    if looks_like_json(head):
        return json_grids(text)
    return [delimited_grid(text, options.separator, options.decimal_mark)]
