"""The solver's plan as the service's result."""

from collections.abc import Mapping, Sequence

from app.features.plans.network import as_text
from app.features.plans.results import (
    Backtest,
    CellBacktest,
    CellPlan,
    PlanExpectation,
    PlanTotals,
    PoolingWeights,
    SchemeScore,
)
from app.schemas.base import finite_or_none
from solver import planning


def cells_of(plan: planning.NetworkPlan, names: Sequence[str]) -> list[CellPlan]:
    return [
        CellPlan(
            cell=name,
            samples=cell.samples,
            mean_users=cell.mean_load,
            schedule=cell.schedule.tolist(),
            expected=_expectation(cell.expected),
            pooling=PoolingWeights(**vars(cell.pooling)),
        )
        for name, cell in zip(names, plan.cells, strict=True)
    ]


def totals_of(plan: planning.NetworkPlan) -> PlanTotals:
    return PlanTotals(
        cells=len(plan.cells),
        samples=sum(cell.samples for cell in plan.cells),
        mean_users=sum(cell.mean_load for cell in plan.cells),
        expected=_expectation(plan.expected),
    )


def backtest_of(backtest: planning.Backtest, names: Sequence[str]) -> Backtest:
    cells = [
        CellBacktest(
            cell=names[cell.cell],
            hours=cell.hours,
            schedule=cell.schedule.tolist(),
            **_scores(cell.schemes),
        )
        for cell in backtest.cells
    ]
    return Backtest(
        holdout_days=backtest.holdout_days,
        start=as_text(backtest.start),
        hours=backtest.hours,
        scale=backtest.scale,
        cells=cells,
        **_scores(backtest.schemes),
    )


def _expectation(means: planning.Bill) -> PlanExpectation:
    return PlanExpectation(
        reserved=means.reserved,
        on_demand=means.on_demand,
        reservation_cost=means.reservation_cost,
        on_demand_cost=means.on_demand_cost,
        cost=means.cost,
        surplus=finite_or_none(means.surplus),
    )


def _scores(schemes: Mapping[str, planning.SchemeScore]) -> dict[str, SchemeScore]:
    return {
        name: SchemeScore(
            reserved=score.reserved,
            spend=score.cost,
            surplus=finite_or_none(score.surplus),
            gain=score.gain,
            share_captured=score.share_captured,
        )
        for name, score in schemes.items()
    }
