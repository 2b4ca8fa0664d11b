"""Finds every column that a traffic history is read from."""

from dataclasses import dataclass

from app.files import counters
from app.files.columns.cells import name_columns
from app.files.columns.conditions import availability_columns, cqi_columns
from app.files.columns.labels import label_values
from app.files.columns.measures import Demand, Measures
from app.files.columns.values import number_columns
from app.files.log import Log
from app.files.options import ReadingOptions
from app.files.results import ReadReport
from app.files.tables.frame import Column, Frame
from app.files.text import quote
from app.files.times.periods import period_column
from app.files.times.time_columns import TimeLayout, find_times, require_times


@dataclass(frozen=True)
class HistoryColumns:
    times: TimeLayout
    names: list[Column]
    """Those that may name a cell. The rows show which are needed."""
    measures: Measures
    demand: Demand
    availability: list[Column]
    cqi: list[Column]
    period: Column | None

    @property
    def taken(self) -> list[Column]:
        return self.times.columns + self.demand.columns

    @property
    def texts(self) -> list[Column]:
        return self.times.columns + self.names + ([self.period] if self.period else [])

    @property
    def radio(self) -> list[Column]:
        """Those with the CQI and the carrier's size."""
        return self.cqi + ([self.measures.prbs_available] if self.measures.prbs_available else [])

    @property
    def numbers(self) -> list[Column]:
        return self.demand.columns + self.availability + self.radio


def history_columns(frame: Frame, options: ReadingOptions, log: Log) -> HistoryColumns:
    named = options.columns
    times = find_times(frame, named, log)
    require_times(frame, times, named, log)
    names = name_columns(frame, named.cell, times.columns, log)
    label_values(frame, options, log)
    measures = Measures(frame, times.columns + names)
    demand = measures.choose(options, log)
    taken = times.columns + demand.columns
    free = number_columns(frame, taken + names)
    availability = availability_columns(frame, named.availability, free, log)
    needs_period = availability or demand.measure == "volume"
    return HistoryColumns(
        times=times,
        names=[column for column in names if column not in demand.columns],
        measures=measures,
        demand=demand,
        availability=availability,
        cqi=cqi_columns(frame, named.cqi, free, log),
        period=period_column(frame, taken) if needs_period else None,
    )


def advise_on_users(report: ReadReport, columns: HistoryColumns, log: Log) -> None:
    """Adds to the report what would be better to plan from."""
    report.recommended = columns.measures.recommendation()
    users, active = columns.demand.column, columns.measures.active_users()
    is_connected = active or counters.CONNECTED.search(users.meaning)
    if counters.ACTIVE.search(users.meaning) or not is_connected:
        return
    report.is_connected_users = True
    report.active_users_column = active.name if active else None
    better = (
        f"{quote(active.name)} counts the active ones: name it in `columns.users`"
        if active
        else "Plan from PRBs if you can, or set `user_scale` to the share that is active"
    )
    log.warn(
        f"{quote(users.label)} counts connected users, who were taken for active ones. Most have "
        f"no data waiting, so the plan may reserve many times too much. {better}."
    )
