"""POST /v1/on-demand and its batch."""

from typing import Annotated

from fastapi import APIRouter

from app.features.dra.routes import EXAMPLE_USERS, EXAMPLE_USERS_WITH_FLOOR, is_quick
from app.features.on_demand.batch import is_quick_batch, purchase_each
from app.features.on_demand.direct_route import DirectRoute
from app.features.on_demand.purchases import purchase
from app.features.on_demand.schemas import BatchRequest, BatchResult, OnDemandRequest, Purchase
from app.http.examples import body_with_examples
from app.runtime.offload import run_apart

router = APIRouter(prefix="/v1/on-demand", tags=["On-demand"], route_class=DirectRoute)

_TERMS = {"utility": {"alpha": 1, "scale": 5}, "reserved": 10, "price": 1.3}
_BY_COUNT = {"user_count": 8, **_TERMS, "reserved": 25}
_BY_USERS = {
    "users": EXAMPLE_USERS,
    **_TERMS,
    "utility": {"alpha": 0.8, "scale": 5},
    "capacity": 100,
    "include_policy": True,
}
_EXAMPLES = body_with_examples(
    {
        "From a user count": _BY_COUNT,
        "From users with the policy": _BY_USERS,
        "A guaranteed rate": {"users": EXAMPLE_USERS_WITH_FLOOR, **_TERMS, "reserved": 2},
        "The exponential utility": {
            "users": EXAMPLE_USERS,
            **_TERMS,
            "utility": {"kind": "exponential", "scale": 50},
            "reserved": 2,
        },
    }
)
_BATCH_EXAMPLES = body_with_examples({"Two sessions": {"sessions": [_BY_COUNT, _BY_USERS]}})


@router.post("", summary="How many sub-channels to buy for this session")
async def on_demand(request: Annotated[OnDemandRequest, _EXAMPLES]) -> Purchase:
    """Buys while one more sub-channel is worth more than its price, within the supply limits,
    and at least enough to meet the users' rate floors.
    """
    if not request.users or is_quick(request.users, request.utility):
        return purchase(request)
    return await run_apart(purchase, request)


@router.post("/batch", summary="The same for many sessions or cells")
async def on_demand_batch(request: Annotated[BatchRequest, _BATCH_EXAMPLES]) -> BatchResult:
    """A bad session gets a problem document in its place; the others are still answered."""
    if is_quick_batch(request.sessions):
        return purchase_each(request.sessions)
    return await run_apart(purchase_each, request.sessions)
