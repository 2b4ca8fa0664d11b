"""Works out which cell each row is about."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.files import counters, limits, vocabulary
from app.files.glossary import plain_words
from app.files.log import Log
from app.files.tables.frame import Column, Frame, names_of, with_fallbacks
from app.files.tables.rows import Codes, Rows, Texts
from app.files.text import clean, is_missing, listing, quote
from app.files.times.calendar_words import is_filler
from app.files.times.repeats import (
    Values,
    drop_repeats,
    has_repeats,
    in_order,
    label_columns,
    many_clash,
    refined,
    telling_columns,
    usual_step,
)
from app.files.times.time_columns import divides_the_hour
from app.files.times.written import TOTAL_ROW, Seconds, WrittenTimes
from app.schemas.errors import Choice, ProblemError

_ONLY_CELL = "all"
_MOST_NAME_COLUMNS = 6
_MOST_VALUES_OFFERED = 30
_ROUNDED_ID = re.compile(r"\d[.,]\d{1,9}E\+\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    columns: list[Column]
    labels: Texts

    def in_order(self, rows: Rows) -> tuple[list[str], Codes]:
        """The names in use, with cell 2 before cell 10, and each row's place among them or -1."""
        names = sorted(self.labels.used(rows.kept), key=_natural)
        places = {name: place for place, name in enumerate(names)}
        table = np.array([places.get(name, -1) for name in self.labels.distinct], dtype=np.int32)
        return names, table[self.labels.codes]


def _natural(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(24), name), name


def name_columns(
    frame: Frame, named: str | list[str] | None, taken: list[Column], log: Log
) -> list[Column]:
    """The columns that the caller names, or else those that may name a cell, best first."""
    if named is not None:
        names = [named] if isinstance(named, str) else named
        columns = (frame.named(name, "columns.cell", log) for name in names)
        return _merged(list(dict.fromkeys(columns)))
    ranks = {
        column: rank
        for column in frame.columns
        if (rank := vocabulary.identity_rank(column.name)) is not None and column not in taken
    }
    found = [
        column
        for rank in sorted({*ranks.values()})
        for column in _merged([column for column in ranks if ranks[column] == rank])
        if any(map(str.strip, column.sample))
    ]
    return found[:_MOST_NAME_COLUMNS]


def _merged(columns: list[Column]) -> list[Column]:
    """Columns of which each row fills one, as for FDD and TDD cells, become one."""
    merged: list[Column] = []
    for column in sorted(columns, key=lambda column: not any(map(str.strip, column.sample))):
        if not any(earlier.absorbs([column]) for earlier in merged):
            merged.append(column)
    return merged


def named_cells(rows: Rows, columns: list[Column]) -> Cells:
    if not columns:
        return Cells([], Texts("", [_ONLY_CELL], np.zeros(len(rows.kept), dtype=np.int32)))
    labels, *rest = (_names(rows, column) for column in columns)
    for part in rest:
        labels = labels.joined(part, " / ").mapped(str)
    if len(labels.used(rows.kept)) > limits.CELLS:
        raise rows.log.too_large(f"{limits.CELLS:,} cells")
    return Cells(columns, labels)


def found_cells(
    rows: Rows, offered: list[Column], taken: list[Column], times: WrittenTimes, users: Values
) -> Cells:
    """Starts from the best-named column, and adds those that tell its cells apart."""
    if not offered:
        return named_cells(rows, _unnamed_cell_column(rows, taken, times, users))
    _check_holds_names(rows, offered[0], times)
    chosen = offered[:1]
    if not offered[1:]:
        return named_cells(rows, chosen)
    series = _names(rows, offered[0]).codes
    for column in offered[1:]:
        is_complete = not any(map(is_missing, rows.texts(column).used(rows.kept)))
        if is_complete and _splits(rows, series, column, times.wall):
            chosen.append(column)
            series = refined(rows, series, column)
    chosen.sort(key=lambda column: column.place)
    if len(chosen) > 1:
        rows.log.notes.append(f"It takes {listing(names_of(chosen))} together to name a cell.")
    return named_cells(rows, chosen)


def _check_holds_names(rows: Rows, column: Column, times: WrittenTimes) -> None:
    """Numbers under "Library AP" are its traffic, unless they tell rows of one time apart."""
    if not (column.is_numeric and vocabulary.may_be_a_place(column.name) and column.probes[2:]):
        return
    codes, wall = rows.texts(column).codes[rows.kept], times.wall[rows.kept]
    if np.mean(codes[1:] != codes[:-1]) > 0.3 and len(np.unique(wall)) > 0.9 * len(wall):
        raise rows.log.choice(
            "columns.cell",
            f"{quote(column.name)} holds numbers, which may be the traffic of one cell, and not "
            "the names of many.",
            [column.name],
            [
                rows.log.answer("Read each column as a cell", {"column_per_cell": True}),
                _one_cell(rows.log),
            ],
        )


def _names(rows: Rows, column: Column) -> Texts:
    """The column's tidied names. Rows of totals, and rows without a name, are dropped."""
    labels = rows.texts(column).mapped(clean)
    used = labels.used(rows.kept)
    if len(used) > limits.CELLS:
        raise rows.log.too_large(f"{limits.CELLS:,} cells")
    if max(map(len, used)) > limits.NAME_CHARACTERS:
        what = f"{limits.NAME_CHARACTERS} characters in a cell's name"
        raise rows.log.too_large(what, f"Name another column in {rows.log.option('columns.cell')}.")
    if rounded := next(filter(_ROUNDED_ID.fullmatch, used), None):
        raise rows.log.bad_file(
            f"A spreadsheet has rounded ids in {quote(column.name)} to the like of "
            f"{quote(rounded)}, so cells can no longer be told apart.",
            "Send the export as it was before, or format the column as text and save it again.",
        )
    if not all(map(vocabulary.is_total, used)):
        rows.drop(labels.where(vocabulary.is_total), TOTAL_ROW, expected=True)
    # A cell may really be called NA or Nil, but then it has as many rows as the others.
    sizes = dict(zip(labels.distinct, np.bincount(labels.codes).tolist(), strict=True))
    usual = np.median(list(sizes.values()))
    nameless = labels.where(
        lambda name: is_missing(name) and not (name.isalpha() and sizes[name] >= usual)
    )
    if rows.share(nameless) > 0.5:
        raise rows.log.choice(
            "columns.cell",
            f"Most rows have no name in {quote(column.name)}, the first being row "
            f"{rows.row_numbers[rows.first(nameless)]}. Each row needs its own.",
            rows.source.frame.names,
            [_one_cell(rows.log)],
        )
    rows.drop(nameless, "no name for the cell")
    return labels


def _one_cell(log: Log) -> Choice:
    return log.answer("Read all rows as one cell", {"columns.cell": []})


def _splits(rows: Rows, series: Codes, column: Column, wall: Seconds) -> bool:
    """Whether a name has several values of the column side by side, not one after the other."""
    codes, kept = rows.texts(column).codes, rows.kept
    some = np.zeros(series.max() + 1, dtype=np.int32)
    some[series[kept]] = codes[kept]
    if (some[series] == codes)[kept].all():
        return False
    parts = refined(rows, series, column)
    order = in_order(rows.kept, series, wall)
    changes = np.count_nonzero(np.diff(parts[order]))
    added = len(np.unique(parts[order])) - len(np.unique(series[order]))
    return bool(changes >= len(np.unique(series[order])) + 2 * added - 1 and added)


def _unnamed_cell_column(
    rows: Rows, taken: list[Column], times: WrittenTimes, users: Values
) -> list[Column]:
    """A column whose name says nothing, but whose values part the rows into series."""
    one = np.zeros(len(rows.kept), dtype=np.int32)
    if times.has_dates and many_clash(rows, one, times.wall, users):
        found = telling_columns(rows, taken, one, times.wall, users)
        if len(found) == 1 and not _is_no_cell(found[0]):
            _check_side_by_side(rows, found[0], times)
            rows.log.warn(f"{quote(found[0].name)} was read as the cell: it tells the rows apart.")
            return found
        return []  # The clash is reported once the times are settled.
    suspects = [
        column
        for column in label_columns(rows, taken)
        if _interleaves(rows, column, times) and not column.is_numeric
    ]
    if suspects:
        cause = f"No column is named like a cell, but {listing(names_of(suspects))} may be one."
        raise rows.log.choice("columns.cell", cause, names_of(suspects), [_one_cell(rows.log)])
    for origin in (column for column in rows.source.frame.columns if column.is_origin):
        rows.log.warn(
            f"no column names a cell, and each {origin.name} was taken to continue the others. If "
            f"each is a cell, set `columns.cell` to {quote(origin.name)}."
        )
    return []


def _is_no_cell(column: Column) -> bool:
    """Whether the rows that a column tells apart are counters, operators or parts of an hour."""
    if column.is_origin:
        meanings = map(plain_words, column.probes)
        return any(map(counters.names_a_statistic, meanings))
    return bool(vocabulary.KIND_OF_ROW.search(column.words)) or divides_the_hour(column)


def _check_side_by_side(rows: Rows, column: Column, times: WrittenTimes) -> None:
    """Files such as A_week1 and A_week2 must not become two cells."""
    if not column.is_origin:
        return
    codes, wall = rows.texts(column).codes[rows.kept], times.wall[rows.kept]
    first, last = np.full(codes.max() + 1, wall.max()), np.full(codes.max() + 1, wall.min())
    np.minimum.at(first, codes, wall)
    np.maximum.at(last, codes, wall)
    latest_start, earliest_end = first[codes].max(), last[codes].min()
    if earliest_end - latest_start < np.min((last - first)[codes]) / 2:
        name = column.name
        raise rows.log.bad_option(
            "columns.cell",
            f"No column names a cell. Some {name}s cover the same times and others follow on, so "
            "it is unclear which are the same cell.",
            f"Add a column `cell`, or give each cell's files one name and a date, as in "
            f"A_2025-03-17.csv. If each {name} is a cell, set `columns.cell` to {quote(name)}.",
            [name],
        )


def _interleaves(rows: Rows, column: Column, times: WrittenTimes) -> bool:
    codes = rows.texts(column).codes
    if not times.has_dates:
        is_calendar = vocabulary.TIME.search(column.words) or is_filler(column.probes[0].lower())
        hours = [np.unique(part) for part in (times.wall, codes * np.int64(1 << 20) + times.wall)]
        return not is_calendar and len(hours[1]) >= 1.9 * len(hours[0])
    steps = np.diff(np.sort(times.wall[rows.kept]))
    if len(steps) < 10 or np.mean(np.abs(steps - np.median(steps)) <= np.median(steps) / 5) > 0.8:
        return False  # Together the rows already make one steady series.
    order = in_order(rows.kept, codes, times.wall)
    return bool((usual_step(codes[order], times.wall[order]) or 0) > 1.5 * np.mean(steps))


def settle_repeats(
    rows: Rows, cells: Cells, taken: list[Column], instant: Seconds, values: Values, as_one: bool
) -> None:
    """Drops rows that repeat a cell and time, unless so many differ that they are other series."""
    series, log = cells.labels.codes, rows.log
    if not has_repeats(series, instant, rows.kept):
        return
    if not many_clash(rows, series, instant, values):
        drop_repeats(rows, series, instant, values)
        return
    if clash := rows.source.if_they_clash:
        origins = [column for column in rows.source.frame.columns if column.is_origin]
        fault, ways = clash.fault, [_as_cells(log, cells, column) for column in origins]
        choices = [*(fault.choices or []), *ways]
        raise ProblemError(fault.field, fault.cause, fault.remedy, 422, fault.candidates, choices)
    telling = (
        [] if as_one else telling_columns(rows, taken + cells.columns, series, instant, values)
    )
    if not telling:
        log.warn(
            "many rows have the same cell and time but different counts. Each was kept as a "
            "sample, and none were added up. If they are different cells, set `columns.cell`."
        )
        return
    if minutes := [column for column in telling if divides_the_hour(column)]:
        cause = (
            f"Rows with the same cell and time differ in {quote(minutes[0].name)}, like minutes."
        )
        raise log.choice(
            "columns.minute", cause, names_of(minutes), [_as_cells(log, cells, minutes[0])]
        )
    choices = [way for column in telling for way in _ways_to_part(rows, cells, column)]
    together = ", ".join(map(quote, with_fallbacks([*cells.columns, telling[0]])))
    as_cells = f"If they are different cells, set the option `columns.cell` to [{together}]."
    picked = f"{{{quote(telling[0].name)}: {quote(telling[0].probes[0])}}}"
    as_kinds = f"If only some are the traffic to plan for, pick them with `where`: {picked}."
    raise log.bad_option(
        "columns.cell",
        "Many rows have the same cell and time but different counts. They differ in "
        f"{listing(names_of(telling))}.",
        as_kinds
        if vocabulary.NAMES_THE_VALUE.search(telling[0].words)
        else f"{as_cells} {as_kinds}",
        names_of(telling),
        choices,
    )


def _as_cells(log: Log, cells: Cells, column: Column) -> Choice:
    together = with_fallbacks([*cells.columns, column])
    return log.answer(f"Read each {quote(column.name)} as a cell", {"columns.cell": together})


def _ways_to_part(rows: Rows, cells: Cells, column: Column) -> Iterator[Choice]:
    name = quote(column.name)
    if not vocabulary.NAMES_THE_VALUE.search(column.words):
        yield _as_cells(rows.log, cells, column)
    for value in sorted(rows.texts(column).mapped(clean).used(rows.kept))[:_MOST_VALUES_OFFERED]:
        label = f"Only the rows whose {name} is {quote(value)}"
        yield rows.log.answer(label, {f"where.{column.name}": value})
