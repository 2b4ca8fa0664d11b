"""The sweeps and SGD runs behind the figures, through the same code as the API."""

import math
from dataclasses import dataclass
from typing import Any

from app.features.reservations.examples import PAPER_SCENARIO
from app.features.reservations.job import reserve
from app.features.reservations.request import ReservationRequest
from app.features.reservations.result import Reservation
from app.features.studies.requests import SweepRequest
from app.features.studies.sweep import run_sweep
from app.features.studies.sweep_result import SweepPoint
from app.jobs.contract import LocalContext

ALPHAS = (1.0, 0.8)
PRICE_MEANS = (1.2, 1.3)
TRAFFIC_MEANS = (9, 11)
_FAIRER_AND_DEARER = PAPER_SCENARIO | {
    "utility": {"alpha": 2, "scale": 50},
    "on_demand_price": {"kind": "uniform", "low": 1.8, "high": 2.8},
}

Curves = dict[tuple[float, float], list[SweepPoint]]  # By alpha and mean.


@dataclass(frozen=True)
class Descents:
    optimum: float
    paper: Reservation
    adaptive: Reservation


@dataclass(frozen=True)
class Results:
    price: Curves
    traffic: Curves
    other_traffic: list[SweepPoint]  # With a utility and prices that the paper does not plot.
    sgd: dict[float, Descents]


def compute(*, stride: int = 1, sgd_steps: int = 100_000) -> Results:
    """A `stride` above 1 leaves out points."""
    return Results(
        price={(a, mean): _price_sweep(a, mean, stride) for a in ALPHAS for mean in PRICE_MEANS},
        traffic={
            (a, mean): _traffic_sweep(_scenario(a), mean, stride)
            for a in ALPHAS
            for mean in TRAFFIC_MEANS
        },
        other_traffic=_traffic_sweep(_FAIRER_AND_DEARER, TRAFFIC_MEANS[0], stride=3),
        sgd={alpha: _descents(alpha, sgd_steps) for alpha in ALPHAS},
    )


def _scenario(alpha: float, **changes: Any) -> dict[str, Any]:
    return PAPER_SCENARIO | {"utility": PAPER_SCENARIO["utility"] | {"alpha": alpha}} | changes


def _sweep(request: dict[str, Any], parameter: str, values: list[float]) -> list[SweepPoint]:
    sweep = SweepRequest(**request, parameter=parameter, values=values)
    return run_sweep(sweep, LocalContext()).points


def _price_sweep(alpha: float, mean: float, stride: int) -> list[SweepPoint]:
    request = _scenario(alpha, on_demand_price={"kind": "constant", "value": mean})
    return _sweep(request, "price_cv", [step / 20 for step in range(0, 11, stride)])


def _traffic_sweep(request: dict[str, Any], mean: int, stride: int) -> list[SweepPoint]:
    """Users are uniform on the mean plus or minus 0 to 9."""
    cvs = [math.sqrt(reach * (reach + 1) / 3) / mean for reach in range(0, 10, stride)]
    return _sweep(request | {"traffic": {"kind": "constant", "value": mean}}, "traffic_cv", cvs)


def _descents(alpha: float, steps: int) -> Descents:
    def solved(**options: Any) -> Reservation:
        return reserve(ReservationRequest(**_scenario(alpha, **options)), LocalContext())

    return Descents(
        optimum=solved(sampling_effort=4).reserved_continuous,
        paper=solved(method="sgd", sgd={"step": "paper", "iterations": steps}),
        adaptive=solved(method="sgd", sgd={"start": 1}),
    )
