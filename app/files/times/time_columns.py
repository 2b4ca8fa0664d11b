"""Finds the columns that say when each row was measured."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from app.files import vocabulary
from app.files.log import Log
from app.files.options import TimeColumns
from app.files.tables.frame import Column, Frame, names_of
from app.files.text import listing
from app.files.times.stamps import DAY, Kind, parse_stamps

_CALENDAR_PARTS = ("year|yyyy|jahr|annee|ano", "month|monat|mois|mes", "day|tag|jour|dia")
_MINUTE = "minutes?|min|minuto"


class _Holds(Enum):
    NO_TIMES = auto()
    DATES = auto()
    CLOCKS = auto()
    BOTH = auto()


@dataclass(frozen=True)
class TimeLayout:
    time: list[Column]
    """One column, or the hour and the minute. Empty if the rows have only dates, or no times."""
    date: list[Column]
    """None, one column, or the year, month and day."""

    @property
    def columns(self) -> list[Column]:
        return self.time + self.date


def has_times(frame: Frame) -> bool:
    return any(_holds(column) != _Holds.NO_TIMES for column in frame.columns)


def has_times_of_day(frame: Frame) -> bool:
    return any(
        _holds(column) in (_Holds.CLOCKS, _Holds.BOTH) and len(column.probes) > 1
        for column in frame.columns
    )


def find_times(frame: Frame, named: TimeColumns, log: Log) -> TimeLayout:
    holds = {column: _holds(column) for column in frame.columns}

    def holding(kind: _Holds) -> list[Column]:
        return [column for column in frame.columns if holds[column] == kind]

    date = [frame.named(named.date, "columns.date", log)] if named.date else []
    both, clocks, dates = map(holding, (_Holds.BOTH, _Holds.CLOCKS, _Holds.DATES))
    if named.time:
        time = [frame.named(named.time, "columns.time", log)]
        if holds[time[0]] == _Holds.DATES and not date:
            time, date = _best(clocks, "time", log), time
    elif clocks and (date or not any(map(_is_telling, both))):
        time = _best(clocks, "time", log)
    elif any(map(_is_telling, both)) or not dates:
        time = _best(both, "time", log)
    else:
        time = []
    if not date and not (time and holds[time[0]] == _Holds.BOTH):
        dated = [column for column in dates or both if column not in time]
        if time:  # The day of the export is not the day of the rows.
            dated = [column for column in dated if not vocabulary.BOOKKEEPING.search(column.words)]
        date = _best(dated, "date", log) or _parts(frame, _CALENDAR_PARTS)
    if time and time[0].is_numeric and holds[time[0]] == _Holds.CLOCKS:
        time += _parts(frame, (_MINUTE,))
    return TimeLayout(time, date)


def require_times(frame: Frame, layout: TimeLayout, named: TimeColumns, log: Log) -> None:
    if not layout.columns:
        cause = f"No column of the {log.file} file holds times, such as 18:00 or 2024-03-31 18:00."
        raise log.choice("columns.time", cause, frame.names)
    if layout.time or named.time:
        return
    slots = [
        column
        for column in frame.columns
        if vocabulary.SLOT.search(column.words) and column not in layout.date
        if column.probes[1:] and all(text.strip()[0].isdigit() for text in column.probes)
    ]
    if slots:
        raise log.choice(
            "columns.time",
            f"The {log.file} file has dates, but no column is clearly the time of day. Whole "
            "numbers would count as hours.",
            names_of(slots),
            [log.answer("Read one sample a day", {"columns.time": layout.date[0].name})],
        )


def _holds(column: Column) -> _Holds:
    is_hour = vocabulary.HOUR.fullmatch(column.words) is not None
    is_named = is_hour or vocabulary.TIME.search(column.words) is not None
    if not is_named and (vocabulary.is_known(column.name) or (column.place and column.is_numeric)):
        return _Holds.NO_TIMES
    stamps = [stamp for stamp in parse_stamps(column.probes) if stamp.kind]
    if 2 * len(stamps) < len(column.probes) or not stamps:
        return _Holds.NO_TIMES
    kind = Counter(stamp.kind for stamp in stamps).most_common(1)[0][0]
    is_clock = kind in (Kind.CLOCK, Kind.SMALL_NUMBER)
    has_clock = any(stamp.seconds % DAY for stamp in stamps)
    holds = _Holds.CLOCKS if is_clock else _Holds.BOTH if has_clock else _Holds.DATES
    if not column.is_numeric:
        # An id such as 12-3 could be an interval of hours.
        is_id = is_clock and not is_named and not any(":" in text for text in column.probes)
        return _Holds.NO_TIMES if is_id else holds
    # Most numbers could be a time of some sort, so the name or the place has to say that they are.
    fits = is_hour if is_clock else is_named or has_clock
    return holds if fits and not vocabulary.MEASURE.search(column.words) else _Holds.NO_TIMES


def _is_telling(column: Column) -> bool:
    return len(column.probes) > 1 and not vocabulary.BOOKKEEPING.search(column.words)


def _best(columns: list[Column], role: str, log: Log) -> list[Column]:
    preferences: list[Callable[[Column], object]] = [
        lambda column: not vocabulary.BOOKKEEPING.search(column.words),
        lambda column: len(column.probes) > 1,
        lambda column: vocabulary.TIME.search(column.words),
        lambda column: not column.is_numeric,
        lambda column: not vocabulary.END.search(column.words),
        lambda column: not vocabulary.UTC.search(column.words),
        lambda column: vocabulary.START.search(column.words),
    ]
    left = columns
    for prefer in preferences:
        left = list(filter(prefer, left)) or left
    minutes = {
        tuple((stamp.date, stamp.seconds // 60) for stamp in parse_stamps(column.sample[:100]))
        for column in left
    }
    if len(minutes) > 1:
        cause = f"Several columns of the {log.file} file could be the {role}."
        raise log.choice(f"columns.{role}", cause, names_of(left))
    if others := [column.name for column in columns if column is not left[0]]:
        log.notes.append(f"The {role} is from {listing([left[0].name])}, not {listing(others)}.")
    return left[:1]


def _parts(frame: Frame, patterns: tuple[str, ...]) -> list[Column]:
    found = [
        column
        for pattern in patterns
        for column in frame.columns
        if re.fullmatch(pattern, column.words)
    ]
    return found if len(found) == len(patterns) else []
