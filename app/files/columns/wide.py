"""Turns a table with a column for each time, or for each cell, into one with a row for each."""

import re
from collections.abc import Iterator
from dataclasses import replace

from app.files import limits, vocabulary
from app.files.columns.values import number_columns
from app.files.formats.fields import is_every_hour, is_number
from app.files.formats.grid import BLOCK_ROWS, Block
from app.files.log import Log
from app.files.options import ReadingOptions
from app.files.tables.finding import filled_width, find_tables
from app.files.tables.frame import Column, Frame
from app.files.tables.rows import data_blocks
from app.files.tables.source import Source
from app.files.times.stamps import parse_stamp
from app.files.times.time_columns import find_times

_FEWEST_TIMES = 6
_CELL_NAME = re.compile(r"(?:cell|sector|site) ?(?:[a-z]|[a-z]? ?\d[\w ]*)")


def unfolded(source: Source, options: ReadingOptions, log: Log) -> Source:
    frame = source.frame
    if frame.unnamed_fields or (options.columns.users and frame.find(options.columns.users)):
        return source
    times = [
        column
        for column in frame.columns
        if not is_number(column.name) and parse_stamp(column.name).kind
    ]
    if is_every_hour(frame.names[-24:]):
        times = frame.columns[-24:]
    if len(times) >= _FEWEST_TIMES:
        return _unfold(source, times, "time", log)
    if not (options.column_per_cell or any(map(_names_a_cell, frame.columns))):
        return source
    numeric = number_columns(frame, find_times(frame, options.columns, Log(log.file)).columns)
    cells = [column for column in numeric if not vocabulary.is_total(column.name)]
    if cells and (options.column_per_cell or all(map(_names_a_cell, cells))):
        return _unfold(source, cells, "cell", log)
    return source


def _names_a_cell(column: Column) -> bool:
    return _CELL_NAME.fullmatch(column.words) is not None


def _unfold(source: Source, spread: list[Column], role: str, log: Log) -> Source:
    frame = source.frame
    if sum(table.size for table in source.tables) * len(spread) > limits.ROWS:
        raise log.too_large(f"{limits.ROWS:,} values")
    others = [column for column in frame.columns if column not in spread]
    if len(others) > limits.COLUMNS_BESIDE_WIDE:
        raise log.too_large(
            f"{limits.COLUMNS_BESIDE_WIDE} other columns beside those for each {role}",
            "Remove the columns that are not needed.",
        )
    hours = is_every_hour([column.name for column in spread])
    heads = [column.name.lower().strip("h") if hours else column.name for column in spread]

    def blocks() -> Iterator[Block]:
        block: tuple[list[int], list[list[str]]] = [], []
        for numbers, rows in data_blocks(source.tables):
            for number, row in zip(numbers, rows, strict=True):
                if filled_width(row) > frame.most_fields:
                    raise log.bad_file(
                        f"Row {number} has more fields than the header has names.",
                        "Put quotation marks round fields that hold the separator.",
                    )
                row += [""] * (len(frame.columns) - len(row))
                shared = [row[column.place] for column in others]
                block[0].extend([number] * len(spread))
                block[1].extend(
                    [*shared, head, row[column.place]]
                    for column, head in zip(spread, heads, strict=True)
                )
                if len(block[0]) >= BLOCK_ROWS:
                    yield block
                    block = [], []
        yield block

    names = [*(column.name for column in others), role, "users"]
    tables = list(find_tables(replace(frame.table.grid, blocks=blocks, names=names), log))
    tables[0].header_row = frame.table.header_row
    log.warn(f"each {role} has a column of its own, whose numbers were read as user counts.")
    return replace(source, frame=Frame(tables[0]), tables=tables)
