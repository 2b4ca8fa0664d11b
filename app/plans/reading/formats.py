"""Tells a file's format from its content, never from its name."""

import re

from app.plans.reading.decoding import decode
from app.plans.reading.delimited import delimited_grid
from app.plans.reading.grid import Grid
from app.plans.reading.json_grids import json_grids, looks_like_json
from app.plans.reading.log import Log
from app.plans.reading.options import FileOptions
from app.plans.reading.unpacking import SUPPORTED, Content, workbook_format
from app.plans.reading.workbook import workbook_grids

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
