"""What a plan's reader should be told: what was assumed, and what to be wary of."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.features.plans.export import WEEKDAY_NAMES
from app.features.plans.inputs import Inputs, kind_of_counts
from app.features.plans.options import PlanOptions
from app.features.plans.results import PlanResult
from app.schemas.common import WIDEST_CARRIER
from solver.planning import (
    BUDGET_TOLERANCE,
    DAY_HOURS,
    DAY_S,
    HOUR_S,
    MAX_DAYS,
    periods_with,
    weekday_of,
)

_NAMES_SHOWN = 5


def assumptions(inputs: Inputs) -> Iterator[str]:
    options, network = inputs.options, inputs.network
    if kind_of_counts(network, options) == "average":
        reason = "" if options.counts else ", as some are fractional"
        yield (
            f"The counts are interval averages{reason}. The users in each session are taken to be "
            "Poisson about the average, in the plan and in the backtest."
        )
    else:
        hint = (
            "" if options.counts else ' If they are interval averages, set `counts` to "average".'
        )
        yield f"The counts are snapshots: each is the number of users in one session.{hint}"
        if (np.round(network.load * options.user_scale, 9) % 1).any():
            yield "A fractional count is a mix of its neighbours: 2.25 is 3 a quarter of the time."
    if inputs.files.prices:
        known = ~np.isnan(inputs.tariff.dated.in_force(network.second))
        if inputs.files.traffic.has_dates and known.any():
            yield (
                f"{known.mean():.0%} of the samples are paired with the price then in force. Any "
                "others meet the usual prices of their hour."
            )
        else:
            yield (
                "The prices do not overlap the traffic in time, so within each hour price and "
                "load are taken to be independent."
            )
    if not inputs.files.traffic.has_dates:
        yield "The history has no dates, so every weekday has the same schedule."
    if periods_with(network.second, DAY_S).size > MAX_DAYS:
        yield f"Each cell is planned from its latest {MAX_DAYS} days."


def warnings(inputs: Inputs, asked: PlanOptions, result: PlanResult) -> Iterator[str]:
    yield from _about_history(inputs)
    yield from _about_prices(inputs, asked)
    peak = max(max(map(max, cell.schedule)) for cell in result.cells)
    if asked.capacity is None and peak > WIDEST_CARRIER:
        yield (
            f"Up to {peak:,} sub-channels are reserved, and no single carrier has more than "
            f"{WIDEST_CARRIER}. Set `capacity`, and check `user_scale` and the scale."
        )
    spend = result.totals.expected.cost
    if asked.budget and spend < asked.budget * (1 - BUDGET_TOLERANCE):
        yield f"The plan spends {spend:.6g}: the next whole sub-channels would pass the budget."
    if backtest := result.backtest:
        scored = {cell.cell for cell in backtest.cells}
        if left_out := [cell.cell for cell in result.cells if cell.cell not in scored]:
            yield (
                "The backtest leaves out cells that lack samples either before or in the held-out "
                f"days: {_listed(left_out)}."
            )
        if (backtest.plan.gain or 0) < 0:
            yield "On the held-out days the plan did worse than reserving nothing."
        if backtest.on_demand_only.surplus is None:
            yield "With nothing on demand there is no on-demand-only baseline: compare `surplus`."


def _about_history(inputs: Inputs) -> Iterator[str]:
    network, traffic = inputs.network, inputs.files.traffic
    hours = periods_with(network.second, HOUR_S)
    if unseen := DAY_HOURS - np.unique(hours % DAY_HOURS).size:
        yield f"{unseen} of the day's 24 hours have no sample, and follow the nearest that do."
    if not traffic.has_dates:
        return
    seen = set(weekday_of(hours // DAY_HOURS).tolist())
    if missing := [name for day, name in enumerate(WEEKDAY_NAMES) if day not in seen]:
        yield f"The history has no {', '.join(missing)}: those schedules follow the other days."
    thin, silent = [], []
    for name, cell in zip(traffic.cells, network.by_cell(), strict=True):
        if periods_with(cell.second, HOUR_S).size < min(2 * DAY_HOURS, hours.size / 2):
            thin.append(name)
        if cell.second.max() < network.end - 7 * DAY_S:
            silent.append(name)
    if thin:
        yield f"These cells are planned from less than two days of samples: {_listed(thin)}."
    if silent:
        yield f"These cells have no sample in the last week, and may be gone: {_listed(silent)}."


def _about_prices(inputs: Inputs, asked: PlanOptions) -> Iterator[str]:
    prices, traffic = inputs.files.prices, inputs.files.traffic
    if prices is None:
        return
    if asked.on_demand_price:
        yield "The `prices` file was used, and `on_demand_price` was not."
    if negative := np.count_nonzero(prices.prices < 0):
        yield f"{negative:,} negative prices were taken as zero: being paid to buy is not counted."
    usual = float(np.average(prices.prices, weights=prices.duration_s))
    if not asked.reservation_price / 10 < usual < asked.reservation_price * 10:
        yield (
            f"The file's prices average {usual:.4g} and `reservation_price` is "
            f"{asked.reservation_price:.4g}. Check that they are in the same unit."
        )
    if prices.local is not None and prices.instant is not None and not asked.timezone:
        offsets = np.unique(prices.local - prices.instant)
        if not np.isin(offsets, traffic.local - traffic.instant).any():
            yield (
                "The two files write their times with different UTC offsets, and were matched by "
                "the clock that each shows. Set `timezone` to put them on one clock."
            )


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
