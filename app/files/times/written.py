"""Reads the time columns into the clock times that the file shows."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from app.files import vocabulary
from app.files.options import DateOrder
from app.files.tables.frame import Column
from app.files.tables.rows import Mask, Rows, Texts
from app.files.text import is_missing, quote
from app.files.times.dates import NO_DAY, check_not_swapped, day_numbers, find_order
from app.files.times.spelling import describe
from app.files.times.stamps import DAY, NO_OFFSET, Kind, parse_stamps
from app.files.times.time_columns import TimeLayout, minute_of

Seconds = NDArray[np.int64]

TOTAL_ROW = "a total"
_NO_TIME = -(1 << 60)
_SPREADSHEET_DAY_ZERO = -25_566  # A time of day, saved as a date, falls before this day in 1900.


@dataclass(frozen=True)
class WrittenTimes:
    wall: Seconds
    offset: NDArray[np.int32]
    """Seconds ahead of UTC, or NO_OFFSET."""
    has_dates: bool
    time_name: str
    date_name: str | None
    spelling: str


@dataclass(frozen=True)
class _Parsed:
    """One entry for each distinct text."""

    day: Seconds
    seconds: Seconds
    offset: NDArray[np.int32]
    spelling: str


def read_times(rows: Rows, layout: TimeLayout, order: DateOrder | None) -> WrittenTimes:
    time = _texts(rows, layout.time[:1] or layout.date)
    date = _texts(rows, layout.date) if layout.time and layout.date else None
    clock = _parse(time, rows, order, is_hourly=False)
    calendar = _parse(date, rows, order, is_hourly=True) if date else clock
    is_undated = (calendar.day == NO_DAY)[(date or time).codes]
    has_dates = date is not None or bool(rows.share(is_undated) < 0.5)
    wall = clock.seconds[time.codes]
    _drop_unreadable(rows, time, wall == _NO_TIME, "time")
    spelling = clock.spelling
    for minute in map(rows.texts, layout.time[1:]):
        minutes = np.array([minute_of(text) for text in minute.distinct])[minute.codes]
        _drop_unreadable(rows, minute, minutes < 0, "minute")
        rows.log.notes.append(f"{quote(minute.name)} was read as the minute.")
        wall += 60 * minutes
        spelling = "hh:mm" if spelling == "hh" else spelling
    if has_dates:
        _drop_unreadable(rows, date or time, is_undated, "date" if date else "time")
        wall += (calendar.day * DAY)[(date or time).codes]
    else:
        wall %= DAY
    wall[~rows.kept] = 0
    offsets = clock.offset
    if vocabulary.UTC.fullmatch(layout.columns[0].words.rpartition(" ")[2]):
        offsets[offsets == NO_OFFSET] = 0
    return WrittenTimes(
        wall=wall,
        offset=offsets[time.codes] if np.ptp(offsets) else np.broadcast_to(offsets[0], wall.shape),
        has_dates=has_dates,
        time_name=layout.time[0].name if layout.time else time.name,
        date_name=date.name if date and len(layout.date) == 1 else None,
        spelling=f"{calendar.spelling} {spelling}" if date else spelling,
    )


def _texts(rows: Rows, columns: list[Column]) -> Texts:
    first, *rest = map(rows.texts, columns)
    if rest:
        rows.log.notes.append(f"{'-'.join(column.name for column in columns)} was read as one.")
    padded = (part.mapped(lambda text: text.strip().zfill(2)) for part in rest)
    return reduce(lambda left, right: left.joined(right, "-"), padded, first)


def _drop_unreadable(rows: Rows, texts: Texts, unreadable: Mask, role: str) -> None:
    if not (unreadable & rows.kept).any():
        return
    suspects = texts.used(unreadable & rows.kept)
    totals = {text for text in suspects[:1000] if vocabulary.is_total(text)}
    missing = set(filter(is_missing, suspects))
    rows.drop(texts.where(totals.__contains__), TOTAL_ROW, expected=True)
    if rows.share(unreadable) > 0.25 and np.count_nonzero(unreadable & rows.kept) > 2:
        place = rows.first(unreadable)
        raise rows.log.bad_option(
            f"columns.{role}",
            f"{rows.share(unreadable):.0%} of the column {quote(texts.name)} cannot be read as a "
            f"{role}, such as {quote(texts.at(place))} in row {rows.row_numbers[place]}.",
            "Write each row's time like 2024-03-31 18:00, or name another column in "
            f"{rows.log.option(f'columns.{role}')}.",
            rows.source.frame.names,
        )
    rows.drop(texts.where(missing.__contains__), f"no {role}")
    rows.drop(unreadable, f"a {role} that cannot be read")


def _parse(texts: Texts, rows: Rows, order: DateOrder | None, *, is_hourly: bool) -> _Parsed:
    stamps = np.fromiter(parse_stamps(texts.distinct), (np.int64, 4), len(texts.distinct))
    kind, packed, seconds, offset = stamps.T
    uses = np.bincount(texts.codes[rows.kept], minlength=len(kind))
    kind[uses == 0] = Kind.UNREADABLE
    usual = Kind(int(np.argmax(np.bincount(kind, uses * (kind > 0)))))
    # Spreadsheets leave out the time of day at midnight.
    example = texts.distinct[np.argmax((kind == usual) * (1 + (seconds > 0)))]
    day = np.full(len(kind), NO_DAY)
    plain, undecided, elapsed = kind == Kind.DATE, kind == Kind.OPEN_DATE, kind == Kind.ELAPSED
    day[plain] = day_numbers(packed[plain], None)
    day[elapsed], seconds[elapsed] = np.divmod(seconds[elapsed], DAY)
    if undecided.any():
        order = find_order(
            np.repeat(packed[undecided], uses[undecided]),
            order,
            texts.distinct[np.argmax(undecided)],
            is_hourly or bool(seconds[undecided].any()),
            rows.log,
        )
        day[undecided] = day_numbers(packed[undecided], order)
        if plain.any():
            check_not_swapped(packed[plain], day[undecided], rows.log)
    unreadable = (kind == Kind.UNREADABLE) | ((plain | undecided) & (day == NO_DAY))
    day[day < _SPREADSHEET_DAY_ZERO] = NO_DAY
    small = kind == Kind.SMALL_NUMBER
    spelling = describe(example, usual, order)
    if usual == Kind.CLOCK and not (seconds[small] > 1).any():  # Whole days among fractions.
        seconds[small] *= DAY
    elif small.any():
        seconds[small], as_hours = _hours(seconds[small], uses[small], texts.name, rows)
        spelling = as_hours if usual == Kind.SMALL_NUMBER else spelling
    seconds[unreadable] = _NO_TIME
    return _Parsed(day, seconds, offset.astype(np.int32), spelling)


def _hours(values: Seconds, uses: Seconds, name: str, rows: Rows) -> tuple[Seconds, str]:
    beyond = values > 24
    if uses[beyond].sum() > max(1, uses.sum() // 50):
        # Anything but hhmm, such as a count of intervals or of hours, is no time of day.
        is_clock = values.max() >= 100 and bool((values % 100 < 60).all())
        return np.where(is_clock, values // 100 * 3600 + values % 100 * 60, _NO_TIME), "hhmm"
    if values.min() == 1 and 24 in values:
        rows.log.warn(f"{quote(name)} runs from 1 to 24, so hour 1 was read as 00:00 to 01:00.")
        values = values - 1
    return np.where(beyond, _NO_TIME, values * 3600), "hh"
