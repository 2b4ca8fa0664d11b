"""POST /v1/dra/policy and /v1/dra/allocation."""

from typing import Annotated

from fastapi import APIRouter

from app.features.dra.schemas import (
    Allocation,
    AllocationRequest,
    Assignment,
    Policy,
    PolicyRequest,
)
from app.http.examples import body_with_examples
from app.runtime.offload import run_apart
from app.schemas.users import User, mean_snrs_db, rate_floors
from app.schemas.utility import Utility
from solver import allocate_slot, solve_policy

router = APIRouter(prefix="/v1/dra", tags=["Scheduling"])

_QUICK_USERS = 32
_QUICK_SLOT_SNRS = 20_000

EXAMPLE_USERS = [
    {"id": "edge", "snr_db": -6},
    {"id": "street", "distance_m": 450},
    {"id": "square", "x_m": 120, "y_m": -160},
]
EXAMPLE_USERS_WITH_FLOOR = [{"id": "edge", "snr_db": -6, "min_rate_bps": 400_000}, {"snr_db": 24}]

_POLICY_EXAMPLES = body_with_examples(
    {
        "Proportional fairness": {"users": EXAMPLE_USERS, "subchannels": 10},
        "A guaranteed rate": {"users": EXAMPLE_USERS_WITH_FLOOR, "subchannels": 10},
        "A link budget and the log1p utility": {
            "users": EXAMPLE_USERS,
            "cell": {"link_budget": {"tx_power_dbm": 20, "reference_loss_db": 36}},
            "utility": {"kind": "log1p"},
            "subchannels": 10,
        },
    }
)
_ALLOCATION_EXAMPLES = body_with_examples(
    {"Two users": {"weights": [2.5, 1], "snr_db": [[3, -8, 1], [9, 12, 2]]}}
)


def is_quick(users: list[User], utility: Utility) -> bool:
    """Whether solving takes about as long as handing the work to another process would."""
    return len(users) <= _QUICK_USERS and utility.alpha is not None and not rate_floors(users)


@router.post("/policy", summary="Scheduling weights and throughputs")
async def dra_policy(request: Annotated[PolicyRequest, _POLICY_EXAMPLES]) -> Policy:
    """The weights that maximise the users' total utility under Rayleigh fading.

    If rate floors cannot be met, the problem's `required_subchannels` says what would meet them.
    """
    if is_quick(request.users, request.utility):
        return _policy(request)
    return await run_apart(_policy, request)


@router.post("/allocation", summary="Assign the sub-channels of one slot")
async def dra_allocation(request: Annotated[AllocationRequest, _ALLOCATION_EXAMPLES]) -> Allocation:
    """Each sub-channel goes to the largest weight times rate; a tie goes to the first user."""
    if sum(map(len, request.snr_db)) <= _QUICK_SLOT_SNRS:
        return _allocation(request)
    return await run_apart(_allocation, request)


def _policy(request: PolicyRequest) -> Policy:
    cell = request.cell.to_solver()
    snrs_db = mean_snrs_db(request.users, cell)
    policy = solve_policy(
        snrs_db,
        subchannels=request.subchannels,
        utility=request.utility.to_solver(),
        cell=cell,
        min_rate_bps=rate_floors(request.users),
    )
    return Policy.of(policy, request.users, snrs_db, request.cell)


def _allocation(request: AllocationRequest) -> Allocation:
    slot = allocate_slot(request.weights, request.snr_db, cell=request.cell.to_solver())
    winners = zip(slot.user.tolist(), slot.rate_bps.tolist(), strict=True)
    return Allocation(subchannels=[Assignment(user=user, rate_bps=rate) for user, rate in winners])
