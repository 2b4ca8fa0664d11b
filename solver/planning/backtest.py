"""Scores a plan from the earlier days, and its rivals, on the days that were held out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Integers
from solver.model.search import TIE
from solver.planning.network import Network
from solver.planning.next_period.deciding import replay
from solver.planning.next_period.learning import Learner
from solver.planning.outages import chance_of_being_on
from solver.planning.planner import Planner
from solver.planning.pooling import Poolings
from solver.planning.results import Backtest, CellBacktest, Means, SchemeScore
from solver.planning.week import DAY_HOURS, periods_with

_SIMPLER = ("flat", "reservation_only", "on_demand_only", "current")
# A scheme clearly beats the plan if it captures this much more of hindsight's gain.
_CLEAR_LEAD = 0.03


@dataclass(frozen=True, eq=False)
class CellScore:
    """Each scheme's means over the held-out `hours`, which count from 1970."""

    hours: Integers
    schedule: Integers
    means: dict[str, Means]


def score_cells(
    planner: Planner,
    scorer: Planner,
    network: Network,
    poolings: Poolings,
    current: Integers | None,
) -> list[CellScore | None]:
    """`planner` knows only the earlier days, and `scorer` all. None where either is lacking."""
    known, held_out = network.split(planner.setting.until)
    if not known.cell.size or not held_out.cell.size:
        return [None] * network.cells.size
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
    means = {name: tables.outcomes(each, actual, counted) for name, each in reservations.items()}
    means["reservation_only"] = scorer.tables_without_on_demand.outcomes(
        planner.without_on_demand(outlook)[:, slot], actual.whatever_the_price(), counted
    )
    return [
        CellScore(hours[its], week, {name: each[cell] for name, each in means.items()})
        if its.any()
        else None
        for cell, (its, week) in enumerate(
            zip(counted, schedule.reshape(-1, 7, DAY_HOURS), strict=True)
        )
    ]


def summarise(
    scores: Mapping[int, CellScore],
    *,
    holdout_days: int,
    start: int,
    scale: float | None,
    must_serve: bool,
) -> Backtest:
    """With `must_serve`, a scheme that serves less than the plan is no rival to it."""
    hours = periods_with(np.concatenate([score.hours for score in scores.values()]), 1).size
    # A cell adds nothing in the hours that it lacks.
    parts = {
        cell: {name: means.times(score.hours.size / hours) for name, means in score.means.items()}
        for cell, score in scores.items()
    }
    names = next(iter(parts.values()))
    schemes = _scores(
        {name: Means.total([part[name] for part in parts.values()]) for name in names}
    )
    return Backtest(
        holdout_days=holdout_days,
        start=start,
        hours=hours,
        scale=scale,
        schemes=schemes,
        cells=[
            CellBacktest(
                cell=cell,
                hours=score.hours.size,
                schedule=score.schedule,
                schemes=_scores(parts[cell]),
            )
            for cell, score in scores.items()
        ],
        beaten_by=_clear_winners(schemes, must_serve=must_serve),
    )


def _scores(schemes: Mapping[str, Means]) -> dict[str, SchemeScore]:
    def gain_of(name: str) -> float | None:
        gain = schemes[name].surplus - schemes["on_demand_only"].surplus
        return gain if math.isfinite(gain) else None

    possible = gain_of("hindsight") or 0.0
    can_gain = possible > TIE * schemes["hindsight"].cost
    return {
        name: SchemeScore(
            **vars(means),
            gain=(gain := gain_of(name)),
            share_captured=min(gain / possible, 1) if can_gain and gain is not None else None,
        )
        for name, means in schemes.items()
    }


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
