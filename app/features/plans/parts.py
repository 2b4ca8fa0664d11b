"""The work on a batch of cells that any worker can do. All that goes in or comes out is JSON."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from app.features.plans.options import PlanOptions
from app.features.plans.packing import unpack
from app.jobs.contract import JobContext, Json
from app.schemas.base import Schema, finite_or_none
from solver.planning import CellHistory, Planner, Pooling, Schedules, SessionMeans


class Setting(Schema):
    """What a worker needs to build the same `Planner` as every other."""

    options: PlanOptions
    scale: float
    tariff: Json
    sessions: Json
    counts: list[float]
    averages: bool
    interval_s: float
    dated: bool


def validate_cells(batch: Json, context: JobContext) -> Json:
    return [vars(planner.evidence(samples)) for planner, samples, _ in _cells(batch, context)]


def plan_cells(batch: Json, context: JobContext) -> Json:
    plans = (
        planner.plan(samples, Pooling(**pooling))
        for planner, samples, pooling in _cells(batch, context)
    )
    return [{"schedule": plan.tolist(), "expected": _figures(outcome)} for plan, outcome in plans]


def plan_rivals(batch: Json, context: JobContext) -> Json:
    rivals = (
        planner.schedules(samples, Pooling(**pooling))
        for planner, samples, pooling in _cells(batch, context)
    )
    return [{name: week.tolist() for name, week in vars(each).items()} for each in rivals]


def score_cells(batch: Json, context: JobContext) -> Json:
    scores = []
    for planner, samples, given in _cells(batch, context):
        schedules = Schedules(**{name: np.array(week) for name, week in given["schedules"].items()})
        outcomes = planner.score(samples, schedules, given["hours_in_all"])
        figures = {scheme: _figures(outcome) for scheme, outcome in outcomes.items()}
        scores.append({"schedule": schedules.plan.tolist(), "schemes": figures})
    return scores


PARTS = {
    "validate_cells": validate_cells,
    "plan_cells": plan_cells,
    "plan_rivals": plan_rivals,
    "score_cells": score_cells,
}


def _cells(batch: Json, context: JobContext) -> Iterator[tuple[Planner, CellHistory, Json]]:
    planner = _planner(batch["setting"])
    cells = unpack(batch["samples"]).by_cell()
    for done, (samples, given) in enumerate(zip(cells, batch["given"], strict=True)):
        context.progress(done / len(cells))
        yield planner, samples, given


# Batches of one plan share their tables.
@lru_cache(maxsize=2)
def _planner(setting_json: str) -> Planner:
    setting = Setting.model_validate_json(setting_json)
    return Planner(
        terms=setting.options.terms(setting.scale),
        tariff=unpack(setting.tariff),
        sessions=unpack(setting.sessions),
        counts=np.array(setting.counts),
        averages=setting.averages,
        interval_s=setting.interval_s,
        dated=setting.dated,
        period_hours=setting.options.period_hours,
    )


def _figures(outcome: SessionMeans) -> Json:
    return vars(outcome) | {"cost": outcome.cost, "surplus": finite_or_none(outcome.surplus)}
