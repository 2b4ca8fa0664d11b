"""The sweep job: one reservation for each value of a parameter."""

import math
from functools import partial
from itertools import accumulate

from app.features.reservations.job import deciding_seconds, sampling_seconds
from app.features.reservations.remarks import reservation_warnings
from app.features.studies.requests import SweepRequest
from app.features.studies.sweep_result import Sweep, SweepPoint
from app.jobs.contract import JobContext, JobKind, Json
from solver import InputError
from solver.leasing import scoring_seconds
from solver.model import part_of

_MOST_SECONDS = 600


def check_time(request: SweepRequest) -> None:
    """Refuse a new sweep that would run long. It is no validator, as stored ones must open."""
    values, base = request.values or [], request.to_scenario()
    each = (scoring_seconds(request.point(base, v), request.sampling_effort) for v in values)
    affordable = max(sum(total <= _MOST_SECONDS for total in accumulate(each)), 1)
    if affordable < len(values):
        raise InputError(
            "values",
            f"With this utility and traffic, {len(values)} points would take more than about "
            f"{_MOST_SECONDS // 60} minutes.",
            f"Send the first {affordable} values, or lower sampling_effort.",
        )


def run_sweep(request: SweepRequest, context: JobContext) -> Sweep:
    values, base = request.values or [], request.to_scenario()
    # One seed for all points keeps sampling error out of the shape of the curves.
    reserver = request.reserver()

    def solve(index: int) -> Json:
        progress = part_of(context.progress, index / len(values), (index + 1) / len(values))
        with request.blaming(index), request.naming_budget():
            scenario = request.point(base, values[index])
            best = reserver.solve(scenario, progress)
        return {
            "point": SweepPoint.of(request, values[index], scenario, best).model_dump(),
            "warnings": reservation_warnings(request, scenario, best),
        }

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
                f"Users and PRBs come in whole numbers, so {parameter} {', '.join(missed)}. Plot "
                f"against each point's {parameter}, not its value."
            )
    if parameter == "alpha" or len({(each.scale, each.unserved_price) for each in points}) > 1:
        warnings.append(
            "The points put different values on service, so compare surpluses within a point, "
            "not between points."
        )
    return warnings


def _work_seconds(request: SweepRequest) -> float:
    values, base = request.values or [], request.to_scenario()
    points = [request.point(base, value) for value in values]
    sampled = points if request.parameter.startswith(("traffic", "alpha")) else points[:1]
    seconds = sum(sampling_seconds(request, point) for point in sampled)
    return seconds + sum(deciding_seconds(request, point) for point in points)


SWEEP = JobKind("sweep", SweepRequest, Sweep, run_sweep, _work_seconds)
