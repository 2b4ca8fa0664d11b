"""Plans from the earlier days alone, and scores that plan and its rivals on the last days."""

import math
from collections.abc import Sequence

import numpy as np

from app.features.plans.fitting import Fit
from app.features.plans.inputs import Inputs
from app.features.plans.network import as_text, as_week, tariff_without
from app.features.plans.parts import plan_rivals, score_cells
from app.features.plans.results import Backtest, CellBacktest, SchemeScore, SchemeScores
from app.jobs.contract import Json
from solver.planning import DAY_S, HOUR_S, periods_with

# A gain below this share of the spend is rounding error.
_NO_GAIN = 1e-9


class NoBacktestError(Exception):
    """The held-out days leave nothing to plan from, or nothing to score; the text says why."""


def run_backtest(inputs: Inputs, whole: Fit, until: float) -> Backtest:
    network, runner = inputs.network, whole.runner
    start = network.end - inputs.holdout_days * DAY_S
    earlier = network.where(network.second < start)
    held_out = network.where((network.second >= start) & np.isin(network.cell, earlier.cells))
    tariff = tariff_without(inputs.tariff, start, network.end + HOUR_S)
    if not held_out.cell.size:
        raise NoBacktestError("no cell has samples both before and in the held-out days")
    if tariff is None:
        raise NoBacktestError("all the prices are from the held-out days")
    if inputs.options.budget and not earlier.users.any():
        raise NoBacktestError("the earlier days have no users to spend the budget on")

    fit = Fit(earlier, tariff, inputs.options, whole.dated, runner)
    scale = fit.scale(runner.share_of_way_to(until, 0.7))
    poolings = fit.poolings(scale, runner.share_of_way_to(until, 0.4))
    rivals = fit.run(plan_rivals, scale, poolings, runner.share_of_way_to(until, 0.5))

    hours = periods_with(held_out.second, HOUR_S).size
    given = [
        {"schedules": rivals[place], "hours_in_all": hours}
        for place in np.searchsorted(earlier.cells, held_out.cells)
    ]
    scored = whole.run(score_cells, scale, given, until, on=held_out)
    names = inputs.files.traffic.cells
    cells = [
        CellBacktest(
            cell=names[index],
            hours=periods_with(samples.second, HOUR_S).size,
            schedule=as_week(cell["schedule"]),
            **_scores(cell["schemes"]),
        )
        for index, samples, cell in zip(held_out.cells, held_out.by_cell(), scored, strict=True)
    ]
    totals = {
        scheme: total_of([cell["schemes"][scheme] for cell in scored])
        for scheme in SchemeScores.model_fields
    }
    return Backtest(
        holdout_days=inputs.holdout_days,
        start=as_text(start),
        hours=hours,
        scale=scale,
        cells=cells,
        **_scores(totals),
    )


def total_of(outcomes: Sequence[Json]) -> Json:
    """Each figure's sum, or None if any of its terms is."""
    columns = {name: [outcome[name] for outcome in outcomes] for name in outcomes[0]}
    return {name: None if None in terms else math.fsum(terms) for name, terms in columns.items()}


def _scores(outcomes: Json) -> dict[str, SchemeScore]:
    baseline = outcomes["on_demand_only"]["surplus"]

    def gain_of(scheme: str) -> float | None:
        surplus = outcomes[scheme]["surplus"]
        return None if surplus is None or baseline is None else float(surplus - baseline)

    possible = gain_of("hindsight") or 0.0
    can_gain = possible > _NO_GAIN * outcomes["hindsight"]["cost"]
    return {
        scheme: SchemeScore(
            reserved=outcome["reserved"],
            spend=outcome["cost"],
            surplus=outcome["surplus"],
            gain=(gain := gain_of(scheme)),
            share_captured=min(gain / possible, 1) if can_gain and gain is not None else None,
        )
        for scheme, outcome in outcomes.items()
    }
