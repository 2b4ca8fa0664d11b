"""Finds and reads the column of numbers that a file is about."""

import re
from collections.abc import Callable

import numpy as np

from app.files import vocabulary
from app.files.log import Log
from app.files.tables.frame import Column, Frame, names_of
from app.files.tables.rows import Rows
from app.files.text import listing, quote
from app.files.times.repeats import Values

_COUNTER = re.compile(r"(?:row |line )?(?:index|id|no|nr|number|row|seq)|unnamed 0|")


def number_columns(frame: Frame, taken: list[Column]) -> list[Column]:
    return [
        column
        for column in frame.columns
        if column not in taken and column.is_numeric and not _counts_rows(column, frame)
    ]


def _counts_rows(column: Column, frame: Frame) -> bool:
    is_unnamed = column.name == "column 1" and len(frame.columns) > 1
    if is_unnamed and frame.table.header:
        return True
    return _COUNTER.fullmatch(column.words) is not None


def find_value_column(
    frame: Frame,
    role: str,
    named: str | None,
    taken: list[Column],
    log: Log,
    *,
    is_wanted: Callable[[str], bool],
    unlike: re.Pattern[str],
    second_best: tuple[re.Pattern[str], ...] = (),
    otherwise: str = "",
) -> Column:
    """The column with a fitting name, or else the only numbers that nothing speaks against."""
    option = f"columns.{role}"
    numeric = number_columns(frame, taken)
    if frame.unnamed_fields:
        _check_alignment(frame, option, named, numeric, log)
    if named:
        return frame.named(named, option, log)
    wanted = [column for column in frame.columns if is_wanted(column.words) and column not in taken]
    wanted = [column for column in wanted if column.is_numeric] or wanted
    left = wanted
    for pattern in second_best:
        left = [column for column in left if not pattern.search(column.words)] or left
    if left and all(column.sample == left[0].sample for column in left) and left[0].probes[1:]:
        left = left[:1]
    if len(left) == 1:
        if others := [column.name for column in wanted if column not in left]:
            log.notes.append(f"{quote(left[0].name)} was read, and not {listing(others)}.")
        return left[0]
    if left:
        cause = f"Several columns of the {log.file} file could be the one with the {role}."
        raise log.choice(option, cause, names_of(left), otherwise)
    if len(numeric) == 1 and not unlike.search(numeric[0].words):
        if frame.table.header and not vocabulary.PLAIN_VALUE.fullmatch(numeric[0].words):
            log.warn(f"{quote(numeric[0].name)} was read as the {role}: it has the only numbers.")
        return numeric[0]
    cause = f"No column of the {log.file} file has a name that marks it as the {role}."
    raise log.choice(option, cause, names_of(numeric) or frame.names, otherwise)


def _check_alignment(
    frame: Frame, option: str, named: str | None, numeric: list[Column], log: Log
) -> None:
    names = frame.most_fields - frame.unnamed_fields
    mismatch = f"the header has {names} names, but the rows have {frame.most_fields} fields"
    if named is None:
        raise log.choice(
            option,
            f"In the {log.file} file, {mismatch}, so names may stand over the wrong columns.",
            names_of(numeric) or frame.names,
            "Names are then matched from the left. Or correct the header, and put quotation marks "
            "round fields that hold the separator.",
        )
    log.warn(f"{mismatch}. Names were matched from the left: check that this is right.")


def read_values(rows: Rows, column: Column, role: str, mark: str | None) -> tuple[Values, str]:
    """The column's numbers and their decimal mark. Rows without a number are dropped."""
    numerals, frame, log = rows.numerals[column], rows.source.frame, rows.log
    grid = frame.table.grid
    neighbours = (text for other in frame.columns if other.is_numeric for text in other.probes)
    usual = "." if grid.separator in (",", " ") or grid.format not in ("csv", "tsv") else ""
    if role == "snr":  # No SNR runs into the thousands.
        usual = ".,"
    mark = mark or numerals.decimal_mark(neighbours, usual, log)
    values = numerals.values(mark)
    rows.drop(np.isnan(values), f"no value for the {role}")
    unreadable = np.isinf(values)
    if rows.share(unreadable) > 0.5:
        place = rows.first(unreadable)
        raise log.choice(
            f"columns.{role}",
            f"The column {quote(column.name)} does not hold numbers: row "
            f"{rows.row_numbers[place]} has {quote(numerals.text_at(place))}.",
            names_of(number_columns(frame, [column])) or frame.names,
        )
    rows.drop(unreadable, f"text in place of the {role}")
    return np.where(rows.kept, values, 0.0), mark
