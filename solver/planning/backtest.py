"""Scores a plan from the earlier days, and its rivals, on the days that were held out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.search import TIE
from solver.planning.network import Network
from solver.planning.next_period.deciding import replay
from solver.planning.next_period.learning import Learner
from solver.planning.outages import chance_of_being_on
from solver.planning.planner import Planner
from solver.planning.pooling import Poolings
from solver.planning.results import Backtest, CellBacktest, SchemeScore
from solver.planning.week import DAY_HOURS, periods_with

_SIMPLER = ("flat", "reservation_only", "on_demand_only", "current")
# A scheme clearly beats the plan if it captures this much more of hindsight's gain.
_CLEAR_LEAD = 0.03


@dataclass(frozen=True, eq=False)
class HeldOut:
    """How some `cells` did in the held-out `hours`, which count from 1970.

    Each scheme's `means` are [cell, attribute of `Means`], over the cell's `own_hours` among them.
    """

    cells: Integers
    hours: Integers
    own_hours: Integers
    schedule: Integers
    means: dict[str, Floats]


def score_cells(
    planner: Planner,
    scorer: Planner,
    network: Network,
    poolings: Poolings,
    current: Integers | None,
) -> HeldOut | None:
    """`planner` knows only the earlier days, and `scorer` all. None where either is lacking."""
    known, held_out = network.split(planner.setting.until)
    if not known.cell.size or not held_out.cell.size:
        return None
    earlier, later = planner.hours(known), scorer.hours(held_out)
    outlook = planner.outlook(earlier, poolings)
    schedule = planner.schedule(outlook)
    usual = earlier.actual.by_cell(earlier.counted(outlook.off).sum(axis=(1, 2)))
    flat = planner.tables.best(usual.as_mixtures(len(planner.states.prices)))

    off = chance_of_being_on(scorer.hours(network)) < 1 if later.down.any() else outlook.off
    counted, slot = later.counted(off).reshape(later.cells, -1), later.slot.ravel()
    hours = (later.day[:, None] * DAY_HOURS + np.arange(DAY_HOURS)).ravel()
    actual, tables = later.actual, scorer.tables
    guides = Learner(planner).guides(earlier, poolings, outlook, schedule)
    replayed = np.zeros(counted.shape, np.intp)
    if (due := counted.any(axis=0)).any():
        replayed[:, due] = replay(guides, network, hours[due], planner.setting.rules.period_hours)
    reservations = {
        "plan": schedule[:, slot],
        "next_period": replayed,
        "flat": flat[:, None].repeat(slot.size, axis=1),
        "on_demand_only": np.full(counted.shape, tables.held),
        "hindsight": tables.best(actual).reshape(counted.shape),
    } | ({} if current is None else {"current": current[:, slot]})
    means = {
        name: tables.means(each, tables.by_row(each, actual), counted)
        for name, each in reservations.items()
    }
    alone, reserved = scorer.tables_without_on_demand, planner.without_on_demand(outlook)[:, slot]
    by_row = alone.by_row(reserved, actual.whatever_the_price())
    means["reservation_only"] = alone.means(reserved, by_row, counted)
    return HeldOut(network.cells, hours[due], counted.sum(axis=1), schedule, means)


def summarise(
    parts: Sequence[HeldOut],
    *,
    holdout_days: int,
    start: int,
    scale: float | None,
    must_serve: bool,
) -> Backtest:
    """With `must_serve`, a scheme that serves less than the plan is no rival to it."""
    hours = periods_with(np.concatenate([part.hours for part in parts]), 1).size
    cells = np.concatenate([part.cells for part in parts])
    own_hours = np.concatenate([part.own_hours for part in parts])
    scored = np.argsort(cells)
    scored = scored[own_hours[scored] > 0]
    # A cell adds nothing in the hours that it lacks.
    share = own_hours[scored, None] / hours
    means = {
        name: share * np.concatenate([part.means[name] for part in parts])[scored]
        for name in parts[0].means
    }
    [schemes] = _scores(
        {name: np.array([[*map(math.fsum, each.T.tolist())]]) for name, each in means.items()}
    )
    weeks = np.concatenate([part.schedule for part in parts]).reshape(-1, 7, DAY_HOURS)
    return Backtest(
        holdout_days=holdout_days,
        start=start,
        hours=hours,
        scale=scale,
        schemes=schemes,
        cells=[
            CellBacktest(
                cell=int(cells[at]), hours=int(own_hours[at]), schedule=weeks[at], schemes=its
            )
            for at, its in zip(scored.tolist(), _scores(means), strict=True)
        ],
        beaten_by=_clear_winners(schemes, must_serve=must_serve),
    )


def _scores(means: Mapping[str, Floats]) -> list[dict[str, SchemeScore]]:
    """One for each row of the schemes' `means`."""
    tables = np.array([*means.values()])
    *_, reservation_cost, on_demand_cost, surplus = np.moveaxis(tables, -1, 0)
    on_demand_only, hindsight = map([*means].index, ("on_demand_only", "hindsight"))
    finite = np.where(np.isfinite(surplus), surplus, np.nan)
    gain = finite - finite[on_demand_only]
    can_gain = gain[hindsight] > TIE * (reservation_cost + on_demand_cost)[hindsight]
    share_captured = np.minimum(gain / np.where(can_gain, gain[hindsight], np.nan), 1)
    by_scheme = map(SchemeScore.each, np.dstack([tables, gain, share_captured]))
    return [dict(zip(means, its, strict=True)) for its in zip(*by_scheme, strict=True)]


def _clear_winners(schemes: Mapping[str, SchemeScore], *, must_serve: bool) -> tuple[str, ...]:
    plan, hindsight = schemes["plan"], schemes["hindsight"]
    # Where there is little or nothing to gain, a lead is measured against the spend.
    clear = _CLEAR_LEAD * max(hindsight.gain or 0.0, _CLEAR_LEAD * plan.cost)
    most_unserved = plan.unserved + TIE * plan.used if must_serve else math.inf
    leads = {
        name: rival.surplus - plan.surplus
        for name, rival in schemes.items()
        if name in _SIMPLER and rival.unserved <= most_unserved
    }
    winners = [name for name, lead in leads.items() if lead > clear]
    return tuple(sorted(winners, key=lambda name: -leads[name]))
