"""The reservation job."""

import solver
from app.features.reservations.request import ReservationRequest
from app.features.reservations.result import Reservation
from app.jobs.contract import JobContext, JobKind
from app.schemas.common import WIDEST_CARRIER

_SHORT_USERS = 1_000


def reserve(request: ReservationRequest, context: JobContext) -> Reservation:
    scenario = request.to_scenario()
    best = request.solve(
        scenario,
        progress=context.progress,
        checkpoint=context.checkpoint,
    )
    return Reservation.of(best, reservation_warnings(scenario, best))


def reservation_warnings(scenario: solver.Scenario, best: solver.Reservation) -> list[str]:
    warnings = []
    low, high = best.confidence_interval
    cost, total = best.expected.cost, best.reserved + best.expected.on_demand
    if best.descent and not best.descent.converged:
        warnings.append(
            f"SGD has not converged after {best.descent.iterations:,} steps: the optimum lies "
            f"between {low:.4g} and {high:.4g}. Do not act on this result; use the method auto, "
            "or the adaptive step with no iteration count."
        )
    elif high - low > max(0.02 * best.reserved_continuous, 1):
        warnings.append(
            f"Sampling places the optimum only between {low:.4g} and {high:.4g}. A larger "
            "sampling_effort narrows that."
        )
    if best.surplus_error > 0.005 * cost > 0:
        warnings.append(
            f"Surpluses share a sampling error of up to {best.surplus_error:.2g}; differences "
            "between them are more accurate. A larger sampling_effort reduces it."
        )
    if scenario.budget and cost < 0.99 * scenario.budget:
        warnings.append(
            f"Sub-channels are whole, so the highest spend within the budget is {cost:.6g}."
        )
    if not scenario.traffic_distribution.expected:
        warnings.append("The traffic has no users, so nothing is worth leasing.")
    if scenario.limits.capacity is None and total > WIDEST_CARRIER:
        warnings.append(
            f"A session would use {total:,.0f} sub-channels on average, and the widest 5G carrier "
            f"has {WIDEST_CARRIER} resource blocks. Set capacity to what the network can sell."
        )
    return warnings


def _is_long(request: ReservationRequest) -> bool:
    scenario = request.to_scenario()
    work = scenario.traffic_distribution.counts[-1] * request.sampling_effort
    work *= 20 if scenario.observations and scenario.budget else 1
    return bool(request.sgd or scenario.alpha is None or work > _SHORT_USERS)


RESERVATION = JobKind("reservation", ReservationRequest, Reservation, reserve, _is_long)
