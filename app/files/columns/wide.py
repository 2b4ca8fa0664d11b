"""Turns a table with a column for each time, or for each cell, into one with a row for each."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.files import counters, limits, vocabulary
from app.files.columns.measures import QUANTITIES
from app.files.columns.values import number_columns
from app.files.formats.fields import hours_among, is_every_hour, is_number
from app.files.formats.grid import BLOCK_ROWS, Block
from app.files.glossary import plain_words
from app.files.log import Log
from app.files.options import ReadingOptions
from app.files.tables.finding import filled_width, find_tables
from app.files.tables.frame import Column, Frame, names_of
from app.files.tables.numerals import readings
from app.files.tables.source import Source, alone
from app.files.text import listing
from app.files.times.stamps import parse_stamp
from app.files.times.time_columns import find_times

_FEWEST_TIMES = 6
_CELL_NAME = re.compile(r"(?:cell|sector|site|ap) ?(?:[a-z]|[a-z]? ?\d[\w %]*)")
_AFTER_CELL = re.compile(r"(?:cell|sector|site|ap)\D{0,3}\d+[ _]+(.+)", re.IGNORECASE)
_STATISTIC = re.compile(r"max|maximum|peak|min|minimum|median")


def unfolded(source: Source, options: ReadingOptions, log: Log) -> Source:
    frame, named = source.frame, options.columns.demand or options.columns.users
    if frame.unnamed_fields or (named and frame.find(named)):
        return source
    times = [
        column
        for column in frame.columns
        if not is_number(column.name) and parse_stamp(column.name).kind
    ]
    if hours := hours_among(frame.names):
        times = frame.columns[hours]
    noun = "users" if options.measure == "users" else "value"
    if len(times) >= _FEWEST_TIMES:
        after = frame.columns[times[-1].place + 1 :]
        return _unfold(source, times, list(filter(_is_named_total, after)), "time", noun, log)
    when = find_times(frame, options.columns, Log(log.file)).columns
    numeric = number_columns(frame, when)
    totals = _totals(numeric)
    cells = [column for column in numeric if column not in totals]
    if not cells or not (options.column_per_cell or _are_cells(cells, totals, when, options)):
        return source
    if totals:
        log.notes.append(f"{listing(names_of(totals))} is a total, and was not read as a cell.")
    source = _unfold(source, cells, totals, "cell", noun, log)
    described = [total.label for total in totals if counters.is_counter(total.meaning)]
    in_common = _measured(cells[0]) if len({*map(_measured, cells)}) == 1 else None
    if label := next(iter(described), in_common):
        source.frame.columns[-1].label = label
    return source


def _is_named_total(column: Column) -> bool:
    return vocabulary.is_total(column.name) or _STATISTIC.fullmatch(column.words) is not None


def _totals(numeric: list[Column]) -> list[Column]:
    """One without a name to show it stands first or last, and is not named like its parts."""
    named = list(filter(_is_named_total, numeric))
    rest = [column for column in numeric if column not in named]
    for column in rest[:1] + rest[-1:]:
        parts = [other for other in rest if other is not column]
        is_alike = _CELL_NAME.fullmatch(column.words) and any(
            part.words[:2] == column.words[:2] for part in parts
        )
        if not is_alike and _adds_up(column, parts):
            return [*named, column]
    return named


def _measured(column: Column) -> str | None:
    """What follows the cell in a name such as "Cell 1 volume (GB)", if that is a quantity."""
    found = _AFTER_CELL.match(column.label)
    meaning = plain_words(found[1]) if found else ""
    is_quantity = counters.is_counter(meaning) or counters.is_other_than_users(meaning)
    is_initial = len(meaning) == 1 and meaning.isalpha()  # The S of "Site 1 S" is no second.
    return found[1] if found and is_quantity and not is_initial else None


def _adds_up(total: Column, parts: list[Column]) -> bool:
    def numbers(column: Column) -> list[float]:
        return [min(readings(text).values(), default=0) for text in column.sample[:24]]

    if len(parts) < 2 or len({*(sums := numbers(total))}) < 4:
        return False
    return np.allclose(sums, np.sum([numbers(part) for part in parts], axis=0), rtol=0.01)


def _are_cells(
    columns: list[Column], totals: list[Column], when: list[Column], options: ReadingOptions
) -> bool:
    """By names such as "Cell 1", or, where each time has one row, "Library AP" or a total."""
    if all(_CELL_NAME.fullmatch(column.words) for column in columns):
        return len({*map(_measured, columns)} - {None}) <= 1
    if options.columns.cell is not None or not when or len(columns) < 2:
        return False
    if any(counters.is_counter(column.meaning) for column in columns):
        return False
    moments = list(zip(*(column.sample[:100] for column in when), strict=True))
    if len(set(moments)) < 0.9 * len(moments):
        return False
    places = {column.words.rpartition(" ")[2] for column in columns}
    if len(places) == 1 and all(vocabulary.may_be_a_place(column.name) for column in columns):
        return True
    is_wanted = QUANTITIES[options.measure].is_named
    named = (total for total in totals if vocabulary.is_total(total.name))
    return any(is_wanted(total.meaning) and _adds_up(total, columns) for total in named)


def _unfold(
    source: Source, spread: list[Column], totals: list[Column], role: str, noun: str, log: Log
) -> Source:
    frame = source.frame
    if frame.table.size * len(spread) > limits.ROWS:
        raise log.too_large(f"{limits.ROWS:,} values")
    gone = {*spread, *totals}
    others = [column for column in frame.columns if column not in gone]
    if len(others) > limits.COLUMNS_BESIDE_WIDE:
        raise log.too_large(
            f"{limits.COLUMNS_BESIDE_WIDE} other columns beside those for each {role}",
            "Remove the columns that are not needed.",
        )
    hours = is_every_hour([column.name for column in spread])
    heads = [column.name.lower().strip("h") if hours else column.name for column in spread]

    def blocks() -> Iterator[Block]:
        block: tuple[list[int], list[list[str]]] = [], []
        for part, (numbers, rows) in source.blocks():
            fields = zip(
                *(part.column(rows, column.place).texts() for column in others + spread),
                strict=True,
            )
            for number, row, texts in zip(numbers, rows, fields, strict=True):
                if filled_width(row) > part.frame.most_fields:
                    raise log.bad_file(
                        f"Row {number} has more fields than the header has names.",
                        "Put quotation marks round fields that hold the separator.",
                    )
                shared, values = texts[: len(others)], texts[len(others) :]
                block[0].extend([number] * len(spread))
                block[1].extend([*shared, *pair] for pair in zip(heads, values, strict=True))
                if len(block[0]) >= BLOCK_ROWS:
                    yield block
                    block = [], []
        yield block

    names = [*names_of(others), role, noun]
    table = next(find_tables(replace(frame.table.grid, blocks=blocks, names=names), log))
    table.header_row = frame.table.header_row
    log.warn(f"each {role} has a column of its own, whose numbers were read as its traffic.")
    whole, parts = alone(Frame(table))
    for column, before in zip(whole.columns, others, strict=False):
        column.is_origin, column.is_numeric = before.is_origin, before.is_numeric
    return replace(source, frame=whole, parts=parts)
