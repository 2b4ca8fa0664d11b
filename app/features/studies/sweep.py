"""The sweep job: one reservation for each value of a parameter."""

import math
from functools import partial

from app.features.reservations.job import RESERVATION, reservation_warnings
from app.features.studies.requests import SweepRequest
from app.features.studies.sweep_result import Sweep, SweepPoint
from app.jobs.contract import JobContext, JobKind, Json
from solver.model import part_of
from solver.simulation import varied

_SHORT_WORK = 1_000
_SHORT_POINTS = 20


def run_sweep(request: SweepRequest, context: JobContext) -> Sweep:
    values, base = request.values or [], request.to_scenario()

    def solve(index: int) -> Json:
        with request.blaming(index):
            scenario = varied(base, request.parameter, values[index])
            # One seed for all points keeps sampling error out of the shape of the curves.
            best = request.solve(
                scenario,
                progress=part_of(context.progress, index / len(values), (index + 1) / len(values)),
            )
        point = SweepPoint.of(values[index], scenario, best)
        return {"point": point.model_dump(), "warnings": reservation_warnings(scenario, best)}

    points: list[SweepPoint] = []
    warned_at: dict[str, list[str]] = {}
    for index, value in enumerate(values):
        solved = context.checkpoint(partial(solve, index))
        points.append(SweepPoint(**solved["point"]))
        for warning in solved["warnings"]:
            warned_at.setdefault(warning, []).append(f"{value:g}")
    warnings = _sweep_warnings(request, points) + [
        f"At {request.parameter} {', '.join(where)}: {text}" for text, where in warned_at.items()
    ]
    return Sweep(parameter=request.parameter, points=points, warnings=warnings)


def _sweep_warnings(request: SweepRequest, points: list[SweepPoint]) -> list[str]:
    warnings, parameter = [], request.parameter
    if parameter.startswith("traffic"):
        missed = [
            f"{point.value:g} became {achieved:.6g}"
            for point in points
            if not math.isclose(achieved := getattr(point, parameter), point.value, rel_tol=1e-6)
        ]
        if missed:
            warnings.append(
                f"Users come in whole numbers, so {parameter} {', '.join(missed)}. Plot against "
                f"each point's {parameter}, not its value."
            )
    if parameter == "alpha" or len({point.scale for point in points}) > 1:
        warnings.append(
            "The points put different values on throughput, so compare surpluses within a point, "
            "not between points."
        )
    return warnings


def _is_long(request: SweepRequest) -> bool:
    values, base = request.values or [], request.to_scenario()
    if RESERVATION.is_long(request) or len(values) > _SHORT_POINTS:
        return True
    largest = varied(base, request.parameter, max(values))
    return request.point_work(largest) * len(values) > _SHORT_WORK


SWEEP = JobKind("sweep", SweepRequest, Sweep, run_sweep, _is_long)
