"""Deals with rows that have the same series and time."""

import re

import numpy as np
from numpy.typing import NDArray

from app.files import vocabulary
from app.files.tables.frame import Column
from app.files.tables.rows import Codes, Mask, Rows, Values
from app.files.text import clean
from app.files.times.written import Seconds
from app.schemas.wording import counted

Places = NDArray[np.intp]

_MANY = 0.2
_MOST_COLUMNS_TRIED = 12


def pair_keys(series: Codes, seconds: Seconds) -> Seconds:
    """Numbers that sort by series and then by time. 2**35 seconds exceed any span of dates."""
    keys = series.astype(np.int64)
    keys <<= 35
    keys += seconds
    return keys


def has_repeats(series: Codes, seconds: Seconds, among: Mask) -> bool:
    """Whether two of these rows have the same series and time. Most files have none."""
    keys = pair_keys(series, seconds)
    keys = keys if among.all() else keys[among]
    keys.sort(kind="stable")  # Quick on the long ordered runs that exports have.
    return bool((keys[1:] == keys[:-1]).any())


def in_order(kept: Mask, series: Codes, seconds: Seconds) -> Places:
    """The rows in use, by series, then by time, then as in the file."""
    if kept.all():
        return np.argsort(pair_keys(series, seconds), kind="stable")
    places = np.flatnonzero(kept)
    return places[np.argsort(pair_keys(series[places], seconds[places]), kind="stable")]


def many_clash(rows: Rows, series: Codes, seconds: Seconds, values: Values) -> bool:
    """Whether so many repeated rows disagree that they must be about different things."""
    if not has_repeats(series, seconds, rows.kept):
        return False
    order = in_order(rows.kept, series, seconds)
    repeats = np.diff(pair_keys(series, seconds)[order]) == 0
    clashes = np.bincount(series[order], np.append(False, repeats & (np.diff(values[order]) != 0)))
    # Idle cells agree on zero, which says nothing either way.
    busy = np.bincount(series[order], values[order] != 0)
    in_one_series = (clashes > np.maximum(12, 2 * _MANY * busy)).any()
    return bool(in_one_series or clashes.sum() > max(2, _MANY * busy.sum()))


def label_columns(rows: Rows, taken: list[Column]) -> list[Column]:
    """Other columns whose values recur, as names do and measurements seldom do."""
    found = [
        column
        for column in rows.source.frame.columns
        if column not in taken and len(column.probes) > 1 and _could_label(column)
    ]
    found = sorted(found, key=lambda column: column.is_numeric)[:_MOST_COLUMNS_TRIED]
    rows.fetch(found)
    return found


def _could_label(column: Column) -> bool:
    is_timely = vocabulary.PART_OF_HOUR.search(column.words) or vocabulary.MINUTE.fullmatch(
        column.words
    )
    if is_timely and all(re.fullmatch(r"\D?\d\d?", text.strip()) for text in column.probes):
        return False
    return not column.is_numeric or all(text.strip().isdigit() for text in column.probes)


def refined(rows: Rows, series: Codes, column: Column) -> Codes:
    labels = rows.texts(column).mapped(clean)
    keys: Seconds = series * np.int64(len(labels.distinct)) + labels.codes
    return np.unique(keys, return_inverse=True)[1].astype(np.int32)


def telling_columns(
    rows: Rows, taken: list[Column], series: Codes, seconds: Seconds, values: Values
) -> list[Column]:
    """The columns that tell clashing rows apart, each label having several times."""
    times = len(np.unique(seconds[rows.kept]))

    def tells(column: Column) -> bool:
        parts = refined(rows, series, column)
        sizes = np.bincount(parts[rows.kept])
        is_steady = np.median(sizes[sizes > 0]) >= (times / 2 if column.is_numeric else 2)
        return bool(is_steady) and not many_clash(rows, parts, seconds, values)

    return list(filter(tells, label_columns(rows, taken)))


def drop_repeats(rows: Rows, series: Codes, seconds: Seconds, values: Values) -> None:
    """Keeps the last of each, since a later export corrects an earlier one."""
    order = in_order(rows.kept, series, seconds)
    keys = pair_keys(series, seconds)[order]
    if not (keys[1:] == keys[:-1]).any():
        return
    last = order[np.searchsorted(keys, keys, side="right") - 1]
    earlier, differs = np.zeros_like(rows.kept), np.zeros_like(rows.kept)
    earlier[order], differs[order] = order != last, values[order] != values[last]
    if differs.any():
        rows.log.warn(
            f"{counted(int(differs.sum()), 'row')} had the time of a later row but another value, "
            f"the first being row {rows.row_numbers[rows.first(differs)]}. The later was used."
        )
    rows.drop(differs, "another value in a later row with the same time", expected=True)
    rows.drop(earlier, "the same time and value as another row", expected=True)


def usual_step(series: Codes, seconds: Seconds) -> float | None:
    """The median step between the times of a series. The rows must be in order."""
    steps = np.diff(seconds)
    steps[series[1:] != series[:-1]] = 0
    steps.sort()
    steps = steps[np.searchsorted(steps, 0, side="right") :]
    return float(np.median(steps, overwrite_input=True)) if len(steps) else None
