"""A weekly reservation schedule for every cell of a network, from its history."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.model.errors import InputError
from solver.model.progress import Progress, ignore_progress
from solver.model.utility import Utility
from solver.planning import arguments
from solver.planning.backtest import summarise
from solver.planning.batching import Batches
from solver.planning.fitting import Fitted, Fitting
from solver.planning.forecast import Forecasts
from solver.planning.guides import Guides
from solver.planning.levels import DEFAULT_BURSTINESS
from solver.planning.network import Network
from solver.planning.orders import Orders
from solver.planning.outages import Availability, with_outages
from solver.planning.rates import throughput_of
from solver.planning.results import Backtest, NetworkPlan
from solver.planning.risk import cost_p95
from solver.planning.stretch import Stretch
from solver.planning.tariff import Tariff
from solver.planning.tasks import Spreader, one_by_one
from solver.planning.terms import Rules, Terms
from solver.planning.totals import against, total_of
from solver.planning.week import DAY_S, HOUR_S

# Progress once the backtest's plan is fitted, and once the whole is fitted and forecast.
_EARLIER_FITTED, _FITTED, _FORECAST = 0.35, 0.65, 0.98
_FEW_PRICE_LEVELS = 4


class _NoBacktestError(Exception):
    """The held-out days leave nothing to plan from, or nothing to score; the text says why."""


def plan_network(
    network: Network,
    terms: Terms | Sequence[Terms],
    *,
    utility: Utility | None = None,
    scale: float | None = None,
    demand: bool = False,
    unserved_price: float | None = None,
    budget: float | None = None,
    tariff: Tariff | None = None,
    availability: Availability | None = None,
    averages: bool | None = None,
    burstiness: float = DEFAULT_BURSTINESS,
    period_hours: int = 1,
    holdout_days: int | None = None,
    current: Mapping[int, ArrayLike] | None = None,
    target_utilisation: float | None = None,
    target_coverage: float | None = None,
    seed: int = 0,
    progress: Progress = ignore_progress,
    spread: Spreader | None = None,
) -> NetworkPlan:
    """Plan what each cell reserves in each hour of the week, and test that on the last days.

    Each hour is expected to be a weighted mixture of the hours that its cell has seen, and gets
    the reservation that `solve_reservation` would choose for that mixture. Money is per session.

    Parameters
    ----------
    network : Network
        The history: each row's cell, time and load.
    terms : Terms, or one for each cell
        Prices, supply limits, holdings and radio.
    utility : Utility, optional
        U, where the load is active users (K). Proportionally fair by default.
    scale : float, optional
        u_g. A utility needs either this or a `budget`.
    demand : bool
        Whether the load is sub-channels wanted (D), to be served at least cost.
    unserved_price : float, optional
        v, what a sub-channel of a demand costs if it is left unserved. By default all that the
        supply allows is served.
    budget : float, optional
        The most that all cells together may be expected to spend.
    tariff : Tariff, optional
        A history of c_s, for the cells whose terms have no `on_demand_price`.
    availability : Availability, optional
        When cells were on. Nothing is reserved where one is regularly off, and other outages are
        left out of its history.
    averages : bool, optional
        Whether each load is its interval's mean, and not one session's. By default, whether any
        is fractional. Users are taken to be Poisson about a mean.
    burstiness : float
        The standard deviation of a session's demand, as a share of its interval's mean.
    period_hours : int
        Hours for which a reservation holds: a divisor of 24, or 168.
    holdout_days : int, optional
        The last days, for the backtest; 0 for none. By default 7, or a third of fewer than 14.
    current : mapping, optional
        Today's reservations by cell, each a number or 7 by 24 of them, those held included. A cell
        that is left out reserves nothing.
    target_utilisation, target_coverage : float, optional
        Size every cell to one of these in place of the optimum.
    seed : int
        Seeds the sampling of users' channels and the resampling of days.
    progress : callable, optional
        Is told the share of the work that is done, unless `spread` is given.
    spread : callable, optional
        `spread(tasks, (start, end))` returns `task.run(progress)` for each of the tasks, from any
        process, while its own progress goes from `start` to `end`. The same arguments always lead
        to the same calls.

    Returns
    -------
    NetworkPlan

    Examples
    --------
    One cell that wants 10 sub-channels by night and 40 from 08:00 to 20:00, for two weeks:

    >>> from solver import Network, Terms, UniformPrice, plan_network
    >>> hour = np.arange(14 * 24)
    >>> wanted = np.where((hour % 24 >= 8) & (hour % 24 < 20), 40, 10)
    >>> history = Network(cell=0 * hour, second=3600 * hour, load=wanted)
    >>> terms = Terms(reservation_price=1, on_demand_price=UniformPrice(0.8, 1.8))
    >>> plan = plan_network(history, terms, demand=True)
    >>> plan.cells[0].schedule[0, [3, 12]].tolist(), round(plan.expected.saving, 2)
    ([10, 40], 7.5)
    """
    network = network.checked()
    rules = Rules(
        arguments.checked_utility(utility, scale, demand, unserved_price, budget),
        burstiness,
        period_hours,
        arguments.checked_target(target_utilisation, target_coverage, demand),
        network.dated,
        seed,
    )
    if demand:
        scale = math.inf if unserved_price is None else unserved_price
    tariff = tariff or Tariff.steady()
    by_cell = arguments.terms_by_cell(terms, network, rules, tariff)
    today = arguments.checked_current(current, by_cell)
    if availability is not None:
        network = with_outages(network, availability)
    days = arguments.checked_holdout_days(holdout_days, network)
    start = network.end - days * DAY_S

    many_prices = tariff.levels.size > _FEW_PRICE_LEVELS
    orders = Orders(spread or one_by_one(progress))
    batches = Batches(network, by_cell, today, start, many_prices, orders)
    if (all_days := Stretch.of(batches, rules, math.inf, averages)) is None:
        cause = "Every cell is down in every hour that has a sample."
        raise InputError("availability", cause, "Check its column, or leave it out.")
    whole = Fitting(batches, rules, all_days, tariff)
    arguments.check_well_posed(whole, budget)
    sessions_by_radio = whole.samples
    if scale is not None:
        whole.order_validation(scale)  # It then runs beside the backtest's.
    backtest = no_backtest = None
    try:
        if days:
            backtest = _begin_backtest(whole, scale, budget, averages, days)
        elif holdout_days is None:
            raise _NoBacktestError("that takes samples from three dates or more")
    except _NoBacktestError as reason:
        no_backtest = str(reason)

    fitted = whole.fit(scale, budget, _FITTED)
    found, rationing = fitted.setting.scale, fitted.setting.rationing
    forecasts = _forecasts(whole, fitted, _FORECAST)
    cells = batches.by_cell(each.plans for each in forecasts)
    if rules.target and fitted.budget_binds:
        # Without the target, the same budget has another scale.
        free = replace(whole, rules=replace(rules, target=None))
        best = free.fit(scale, budget, _FORECAST)
        optima = batches.by_cell(each.plans for each in _forecasts(free, best, 1.0))
        cells = [
            against(cell, optimum.expected, found, best.setting.scale)
            for cell, optimum in zip(cells, optima, strict=True)
        ]
    surprises, sessions = [f.surprises for f in forecasts], [f.sessions for f in forecasts]
    return NetworkPlan(
        **vars(total_of(cells)),
        cells=cells,
        averages=all_days.averages,
        scale=None if demand else found,
        unserved_price=found if demand and math.isfinite(found) else None,
        rationed_share=rationing.share if rationing else None,
        budget_binds=fitted.budget_binds,
        cost_p95=cost_p95(surprises, seed) if network.dated else None,
        rates=throughput_of(
            sessions, [pack.radio for pack in batches.packs], sessions_by_radio, found
        ),
        backtest=backtest() if backtest else None,
        no_backtest=no_backtest,
        guides=Guides.joined([each.guides for each in forecasts], batches.places),
    )


def _begin_backtest(
    whole: Fitting, scale: float | None, budget: float | None, averages: bool | None, days: int
) -> Callable[[], Backtest]:
    """Fits the earlier days. Their scoring runs beside the next step of the whole."""
    batches = whole.batches
    network, start = batches.network, batches.start
    known = Stretch.of(batches, whole.rules, start, averages)
    later = np.bincount(network.cell[(network.second >= start) & ~np.isnan(network.load)])
    if known is None or not np.isin(known.cells, np.flatnonzero(later)).any():
        raise _NoBacktestError("no cell has samples both before and in the held-out days")
    if (prices := whole.tariff.without(start, start + days * DAY_S + HOUR_S)) is None:
        raise _NoBacktestError("all the prices are from the held-out days")
    if budget is not None and scale is None and not known.peak:
        raise _NoBacktestError("the earlier days have no users to spend the budget on")

    fitted = Fitting(batches, whole.rules, known, prices).fit(scale, budget, _EARLIER_FITTED)
    found = fitted.setting.scale
    scoring = whole.setting(found)
    if fitted.setting.rationing:
        scoring = replace(scoring, rationing=fitted.setting.rationing)
    scores = batches.order("score", fitted.setting, fitted.poolings, scoring)
    return lambda: summarise(
        [*filter(None, batches.orders.collect(scores, _FORECAST))],
        holdout_days=days,
        start=start,
        scale=None if whole.rules.utility is None else found,
        must_serve=math.isinf(found),
    )


def _forecasts(whole: Fitting, fitted: Fitted, until: float) -> list[Forecasts]:
    order = whole.batches.order("forecast", fitted.setting, fitted.poolings)
    return whole.batches.orders.collect(order, until)
