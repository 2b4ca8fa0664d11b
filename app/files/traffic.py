"""Reads a history of user counts."""

import re
from dataclasses import replace

import numpy as np

from app.files import vocabulary
from app.files.columns.cells import Cells, found_cells, name_columns, named_cells
from app.files.columns.plausibility import check_counts
from app.files.columns.values import find_value_column, read_values
from app.files.columns.wide import unfolded
from app.files.log import Log
from app.files.opening import open_source
from app.files.options import ReadingOptions, TrafficColumns
from app.files.report import make_report
from app.files.results import ChosenColumns, TrafficHistory
from app.files.tables.frame import Column, Frame, names_of
from app.files.tables.rows import Rows
from app.files.text import listing, quote
from app.files.times.repeats import (
    Values,
    drop_repeats,
    in_order,
    many_clash,
    telling_columns,
    usual_step,
)
from app.files.times.stamps import DAY
from app.files.times.time_columns import TimeLayout, find_times
from app.files.times.written import Seconds, WrittenTimes, read_times
from app.files.times.zones import place_times

# What counters of 16 and 32 bits hold when they have no value.
_FILL_VALUES = (2**16 - 1, 2**31 - 1, 2**32 - 1)
_MOST_USERS = 1e12
_FARTHEST_DAYS = 5 * 365


def read_traffic(data: bytes, options: ReadingOptions) -> TrafficHistory:
    """Reads the `history` file. Raises ProblemError if it is faulty or leaves a choice open."""
    log, named = Log("history"), options.columns
    source = open_source(data, options, [named.time, named.users], vocabulary.is_user_count, log)
    source = unfolded(source, options, log)
    frame = source.frame
    layout = find_times(frame, named, log)
    _check_has_times(frame, layout, log)
    offered = name_columns(frame, named.cell, layout.columns, log)
    counts = _count_columns(frame, named, layout.columns + offered, log)
    offered = [column for column in offered if column not in counts]
    taken = layout.columns + counts

    rows = Rows(source, layout.columns + offered, counts, options.where, log)
    times = _read_times(rows, layout, options)
    users, mark = _read_users(rows, counts, options.decimal_mark)
    if named.cell is None:
        cells = found_cells(rows, offered, taken, times, users)
    else:
        cells = named_cells(rows, offered)
    line = place_times(rows, times, cells.labels.codes, options.timezone, options.file_timezone)
    if times.has_dates:
        _settle_repeats(rows, cells, taken, line.instant, users, named.cell == [])

    names, index = cells.in_order(rows)
    order = in_order(rows, index, line.instant)
    cell_names = names_of(cells.columns)
    chosen = ChosenColumns(
        cell=cell_names[0] if len(cell_names) == 1 else cell_names or None,
        users=counts[0].name,
        divide_by=counts[1].name if counts[1:] else None,
    )
    index, instant = index[order], line.instant[order]
    history = TrafficHistory(
        cells=names,
        cell_index=index,
        instant=instant,
        local=line.local[order],
        values=users[order],
        has_dates=times.has_dates,
        interval_s=usual_step(index, instant),
        report=make_report(rows, chosen, mark, times, line.zone),
        warnings=log.warnings,
    )
    if vocabulary.is_end(layout.columns[0].words) and times.spelling != "hh":
        history = _from_interval_starts(history, times.time_name, log)
    check_counts(history, rows.row_numbers[order], log)
    return history


def _check_has_times(frame: Frame, layout: TimeLayout, log: Log) -> None:
    if not layout.columns:
        cause = "No column of the history file holds times, such as 18:00 or 2024-03-31 18:00."
        raise log.choice("columns.time", cause, frame.names)
    slots = [column for column in frame.columns if vocabulary.SLOT.search(column.words)]
    if not layout.time and (
        slots := [column for column in slots if column.probes[1:] and column not in layout.date]
    ):
        cause = "The history file has dates, but no column is clearly the time of day."
        raise log.choice("columns.time", cause, names_of(slots), "Whole numbers count as hours.")


def _count_columns(
    frame: Frame, named: TrafficColumns, taken: list[Column], log: Log
) -> list[Column]:
    """The column with the counts, and then the one to divide it by, if there is one."""
    by_words = {column.words: column for column in frame.columns}

    def samples_of(name_words: str) -> Column | None:
        is_sum = vocabulary.USERS.search(name_words) and re.search(r"\bsum\b", name_words)
        return by_words.get(re.sub(r"\bsum\b", "samp", name_words)) if is_sum else None

    users = find_value_column(
        frame,
        "users",
        named.users,
        taken,
        log,
        is_wanted=lambda name: vocabulary.is_user_count(name) or samples_of(name) is not None,
        unlike=vocabulary.NOT_A_COUNT,
        second_best=(vocabulary.SUBSET, vocabulary.PEAK),
        otherwise="If each of them is a cell, set `column_per_cell`.",
    )
    if named.divide_by:
        return [users, frame.named(named.divide_by, "columns.divide_by", log)]
    if samples := samples_of(users.words):
        log.notes.append(f"{quote(users.name)} is a sum, and was divided by {quote(samples.name)}.")
        return [users, samples]
    if vocabulary.PEAK.search(users.words):
        log.warn(f"{quote(users.name)} seems to be each interval's extreme, not its usual count.")
    elif vocabulary.SUBSET.search(users.words) and not named.users:
        log.warn(f"{quote(users.name)} may not count the users who are active at one time.")
    return [users]


def _read_times(rows: Rows, layout: TimeLayout, options: ReadingOptions) -> WrittenTimes:
    times = read_times(rows, layout, options.date_order)
    if not times.has_dates:
        rows.log.warn("the times have no dates, so all days of the week are taken to be alike.")
    elif np.ptp(walls := times.wall[rows.kept]) > _FARTHEST_DAYS * DAY:
        far = np.abs(times.wall - np.quantile(walls, 0.5, method="higher")) > _FARTHEST_DAYS * DAY
        rows.drop(far, "a date more than five years from the others")
    return times


def _read_users(rows: Rows, columns: list[Column], mark: str | None) -> tuple[Values, str]:
    users, found_mark = read_values(rows, columns[0], "users", mark)
    if len(columns) > 1:
        samples, _ = read_values(rows, columns[1], "divide_by", mark)
        rows.drop(samples < 1, "no samples to divide by")
        users /= np.maximum(samples, 1)
    rows.drop(users < 0, "a negative count")
    rows.drop(np.isin(users, _FILL_VALUES) | (users > _MOST_USERS), "a counter's fill value")
    return np.abs(users), found_mark


def _settle_repeats(
    rows: Rows, cells: Cells, taken: list[Column], instant: Seconds, users: Values, as_one: bool
) -> None:
    series = cells.labels.codes
    if not many_clash(rows, series, instant, users):
        drop_repeats(rows, series, instant, users)
        return
    if rows.source.if_they_clash:
        raise rows.source.if_they_clash
    telling = [] if as_one else telling_columns(rows, taken + cells.columns, series, instant, users)
    if telling:
        together = ", ".join(map(quote, names_of([*cells.columns, telling[0]])))
        raise rows.log.bad_option(
            "columns.cell",
            "Many rows have the same cell and time but different counts. They differ in "
            f"{listing(names_of(telling))}.",
            f"If they are different cells, set the option `columns.cell` to [{together}]. If only "
            f"some are user counts, pick them with `where`: {{{quote(telling[0].name)}: "
            f"{quote(telling[0].probes[0])}}}.",
            names_of(telling),
        )
    rows.log.warn(
        "many rows have the same cell and time but different counts. Each was kept as a sample, "
        "and none were added up. If they are different cells, set `columns.cell`."
    )


def _from_interval_starts(history: TrafficHistory, name: str, log: Log) -> TrafficHistory:
    step = round(history.interval_s or 0)
    log.warn(f"{quote(name)} is the end of each interval, so times were moved {step:,} s earlier.")
    instant, local = history.instant - step, history.local - step
    if history.has_dates:
        return replace(history, instant=instant, local=local)
    order = np.lexsort((local % DAY, history.cell_index))
    local = local[order] % DAY
    return replace(history, instant=local, local=local, values=history.values[order])
