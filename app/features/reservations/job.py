"""The reservation job."""

from app.features.reservations.remarks import reservation_warnings
from app.features.reservations.request import ReservationRequest
from app.features.reservations.result import Reservation
from app.jobs.contract import JobContext, JobKind

_SHORT_USERS = 1_000
_PAIRED_BUDGET_WORK = 20  # Each try of a budget then sums over every user count apart.


def reserve(request: ReservationRequest, context: JobContext) -> Reservation:
    scenario = request.to_scenario()
    with request.naming_budget():
        best = request.reserver().solve(scenario, context.progress, context.checkpoint)
    return Reservation.of(request, best, reservation_warnings(request, scenario, best))


def _is_long(request: ReservationRequest) -> bool:
    scenario = request.to_scenario()
    work = scenario.traffic_distribution.counts[-1] * request.sampling_effort
    work *= _PAIRED_BUDGET_WORK if scenario.observations and scenario.budget else 1
    return bool(request.sgd or scenario.is_tabulated or work > _SHORT_USERS)


RESERVATION = JobKind("reservation", ReservationRequest, Reservation, reserve, _is_long)
