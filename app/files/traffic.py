"""Reads a history of users, PRBs or volume."""

from dataclasses import replace
from functools import cache

import numpy as np

from app.files import counters, units, vocabulary
from app.files.columns import conditions
from app.files.columns.cells import found_cells, name_columns, named_cells, settle_repeats
from app.files.columns.demand import read_demand
from app.files.columns.measures import QUANTITIES, Demand, Measures, describe_values
from app.files.columns.plausibility import check_history
from app.files.columns.values import number_columns
from app.files.columns.wide import unfolded
from app.files.formats.unpacking import Uploads
from app.files.log import Log
from app.files.opening import open_source
from app.files.options import ReadingOptions
from app.files.report import make_report, one_or_all
from app.files.results import Availability, ChosenColumns, ReadReport, TrafficHistory
from app.files.tables.rows import Codes, Rows
from app.files.text import quote
from app.files.times.periods import interval_lengths, period_column
from app.files.times.repeats import Places, Values, in_order, usual_step
from app.files.times.stamps import DAY
from app.files.times.time_columns import TimeLayout, find_times, require_times
from app.files.times.written import WrittenTimes, read_times
from app.files.times.zones import Timeline, place_times

_FARTHEST_DAYS = 5 * 365


def read_traffic(data: Uploads, options: ReadingOptions) -> TrafficHistory:
    """Reads the `history` file. Raises ProblemError if it is faulty or leaves a choice open."""
    log, named, mark = Log("history"), options.columns, options.decimal_mark
    is_wanted = QUANTITIES[options.measure].is_named
    source = open_source(data, options, [named.time, named.demand or named.users], is_wanted, log)
    source = unfolded(source, options, log)
    frame = source.frame
    layout = find_times(frame, named, log)
    require_times(frame, layout, named, log)
    offered = name_columns(frame, named.cell, layout.columns, log)
    describe_values(frame, options, log)
    measures = Measures(frame, layout.columns + offered)
    demand = measures.choose(options, log)
    offered = [column for column in offered if column not in demand.columns]
    taken = layout.columns + demand.columns

    free = number_columns(frame, taken + offered)
    on_columns = conditions.availability_columns(frame, named.availability, free, log)
    cqi_columns = conditions.cqi_columns(frame, named.cqi, free, log)
    sizes = [measures.prbs_available] if measures.prbs_available else []
    period = period_column(frame, taken) if on_columns or demand.measure == "volume" else None
    texts = layout.columns + offered + ([period] if period else [])
    rows = Rows(
        source, texts, demand.columns + on_columns + cqi_columns + sizes, options.where, log
    )
    times = _read_times(rows, layout, options)
    timed = rows.aside()
    readings = read_demand(rows, demand, measures, options)
    values = readings.values
    if named.cell is None:
        cells = found_cells(rows, offered, taken, times, values)
    else:
        cells = named_cells(rows, offered)
    series = cells.labels.codes
    line = place_times(rows, times, series, options.timezone, options.file_timezone)
    if times.has_dates:
        settle_repeats(rows, cells, taken, line.instant, values, named.cell == [])

    @cache
    def seconds() -> Values:
        return interval_lengths(rows, period, options.interval_seconds, series, line.instant)

    if readings.unit and demand.measure == "volume" and not units.is_rate(readings.unit):
        values = values / seconds()
    on = conditions.read_availability(timed, on_columns, named.availability, mark, seconds)
    cqi = conditions.read_cqi(rows, cqi_columns, named.cqi, mark)
    log.notes += timed.log.notes

    names, index = cells.in_order(rows)
    order = in_order(rows, index, line.instant)
    step = usual_step(index[order], line.instant[order])
    lag = _lag(layout, times, step, log)
    if lag:
        line, order = _earlier(rows, index, line, lag, times.has_dates)
    chosen = ChosenColumns(
        cell=one_or_all(cells.columns),
        users=demand.column.name if demand.measure == "users" else None,
        demand=None if demand.measure == "users" else demand.column.name,
        divide_by=demand.divisor.name if demand.divisor else None,
        availability=None if on is None else one_or_all(on_columns),
        cqi=None if cqi is None else one_or_all(cqi_columns),
    )
    report = make_report(rows, chosen, readings.decimal_mark, times, line.zone)
    history = TrafficHistory(
        cells=names,
        cell_index=index[order],
        instant=line.instant[order],
        local=line.local[order],
        values=values[order],
        has_dates=times.has_dates,
        interval_s=step,
        report=_with_demand(report, demand, readings.unit, measures, log),
        warnings=log.warnings,
        cqi=None if cqi is None else cqi[order],
    )
    if on is not None:
        history = replace(
            history, availability=_availability(timed, times, index, on, lag, options)
        )
    if sizes:
        prbs = conditions.read_carrier_prbs(rows, sizes[0], mark, history.cell_index, order)
        history = replace(history, carrier_prbs=prbs)
    check_history(history, rows.row_numbers[order], log)
    return history


def _read_times(rows: Rows, layout: TimeLayout, options: ReadingOptions) -> WrittenTimes:
    times = read_times(rows, layout, options.date_order)
    if not times.has_dates:
        rows.log.warn("the times have no dates, so all days of the week are taken to be alike.")
    elif np.ptp(walls := times.wall[rows.kept]) > _FARTHEST_DAYS * DAY:
        far = np.abs(times.wall - np.quantile(walls, 0.5, method="higher")) > _FARTHEST_DAYS * DAY
        rows.drop(far, "a date more than five years from the others")
    return times


def _lag(layout: TimeLayout, times: WrittenTimes, step: float | None, log: Log) -> int:
    """How many seconds the written times are after the starts of their intervals."""
    if not vocabulary.is_end(layout.columns[0].words) or times.spelling == "hh":
        return 0
    lag, name = round(step or 0), quote(times.time_name)
    log.warn(f"{name} is the end of each interval, so times were moved {lag:,} s earlier.")
    return lag


def _earlier(
    rows: Rows, index: Codes, line: Timeline, lag: int, has_dates: bool
) -> tuple[Timeline, Places]:
    instant, local = line.instant - lag, line.local - lag
    if not has_dates:
        instant = local = local % DAY
    return Timeline(instant, local, line.zone), in_order(rows, index, instant)


def _availability(
    timed: Rows, times: WrittenTimes, index: Codes, on: Values, lag: int, options: ReadingOptions
) -> Availability | None:
    """`timed` still has the rows without a count, whose times are placed here."""
    timed.kept &= (index >= 0) & ~np.isnan(on)
    if not timed.kept.any():
        return None
    line = place_times(timed, times, index, options.timezone, options.file_timezone)
    line, order = _earlier(timed, index, line, lag, times.has_dates)
    return Availability(index[order], line.local[order], on[order])


def _with_demand(
    report: ReadReport, demand: Demand, unit: str | None, measures: Measures, log: Log
) -> ReadReport:
    report.measure, report.unit, report.is_average = demand.measure, unit, demand.is_average
    if demand.measure != "users":
        return report
    report.recommended = measures.recommendation()
    name, active = demand.column.meaning, measures.active_users()
    if not counters.ACTIVE.search(name) and (active or counters.CONNECTED.search(name)):
        report.is_connected_users = True
        report.active_users_column = active.name if active else None
        better = (
            f"{quote(active.name)} counts the active ones: name it in `columns.users`"
            if active
            else "Plan from PRBs if you can, or set `user_scale` to the share that is active"
        )
        log.warn(
            f"{quote(demand.column.label)} counts connected users, who were taken for active ones. "
            f"Most have no data waiting, so the plan may reserve many times too much. {better}."
        )
    return report
