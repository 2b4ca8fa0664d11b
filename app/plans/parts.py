"""The work on a batch of cells that any worker can do. All that goes in or comes out is JSON."""

import base64
import io
import math
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.base import Schema
from app.jobs.contract import JobContext, Json
from app.plans.network import Network
from app.plans.options import PlanOptions
from solver.planning.history import Samples
from solver.planning.planner import Planner, Schedules
from solver.planning.pooling import Pooling
from solver.planning.tables import Outcome
from solver.planning.tariff import Prices, Tariff


class Setting(Schema):
    """What a worker needs to build the same `Planner` as every other."""

    options: PlanOptions
    scale: float
    tariff: list[str]
    counts: list[float]
    averages: bool
    interval_s: float
    dated: bool


def pack(*arrays: NDArray[Any]) -> list[str]:
    packed = []
    for array in arrays:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        packed.append(base64.b64encode(zlib.compress(buffer.getbuffer(), 1)).decode())
    return packed


def validate_cells(batch: Json, context: JobContext) -> Json:
    return [vars(planner.evidence(samples)) for planner, samples, _ in _cells(batch, context)]


def plan_cells(batch: Json, context: JobContext) -> Json:
    plans = (
        planner.plan(samples, Pooling(**pooling))
        for planner, samples, pooling in _cells(batch, context)
    )
    return [{"schedule": plan.tolist(), "expected": _figures(outcome)} for plan, outcome in plans]


def plan_rivals(batch: Json, context: JobContext) -> Json:
    return [
        pack(np.array(list(vars(planner.schedules(samples, Pooling(**pooling))).values())))
        for planner, samples, pooling in _cells(batch, context)
    ]


def score_cells(batch: Json, context: JobContext) -> Json:
    scores = []
    for planner, samples, given in _cells(batch, context):
        schedules = Schedules(*_unpack(given["schedules"])[0])
        outcomes = planner.score(samples, schedules, given["hours_in_all"])
        figures = {scheme: _figures(outcome) for scheme, outcome in outcomes.items()}
        scores.append({"schedule": schedules.plan.tolist(), "schemes": figures})
    return scores


PARTS = (validate_cells, plan_cells, plan_rivals, score_cells)


def _unpack(packed: list[str]) -> list[NDArray[Any]]:
    raw = (zlib.decompress(base64.b64decode(text)) for text in packed)
    return [np.load(io.BytesIO(data), allow_pickle=False) for data in raw]


def _cells(batch: Json, context: JobContext) -> Iterator[tuple[Planner, Samples, Json]]:
    planner = _planner(batch["setting"])
    cells = Network(*_unpack(batch["samples"])).by_cell()
    for done, (samples, given) in enumerate(zip(cells, batch["given"], strict=True)):
        context.progress(done / len(cells))
        yield planner, samples, given


# Batches of one plan share their tables.
@lru_cache(maxsize=2)
def _planner(setting_json: str) -> Planner:
    setting = Setting.model_validate_json(setting_json)
    levels, chances, *dated = _unpack(setting.tariff)
    return Planner(
        terms=setting.options.terms(setting.scale),
        tariff=Tariff(levels, chances, Prices(*dated)),
        counts=np.array(setting.counts),
        averages=setting.averages,
        interval_s=setting.interval_s,
        dated=setting.dated,
        period_hours=setting.options.period_hours,
    )


def _figures(outcome: Outcome) -> Json:
    surplus = None if outcome.surplus == -math.inf else outcome.surplus
    return vars(outcome) | {"cost": outcome.cost, "surplus": surplus}
