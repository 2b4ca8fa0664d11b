"""POST /v1/on-demand and its batch."""

from typing import Annotated

from fastapi import APIRouter, Response

from app.features.dra.routes import (
    EXAMPLE_NR_CELL,
    EXAMPLE_USERS,
    EXAMPLE_USERS_BY_CQI,
    EXAMPLE_USERS_WITH_FLOOR,
)
from app.features.dra.work import work_of_session
from app.features.on_demand.batch import purchase_each, work_of_batch
from app.features.on_demand.purchases import purchase
from app.features.on_demand.schemas import BatchRequest, BatchResult, OnDemandRequest, Purchase
from app.http.body_route import BodyRoute
from app.http.examples import body_with_examples
from app.http.json_body import JsonBody
from app.runtime.offload import Work

router = APIRouter(prefix="/v1/on-demand", tags=["On-demand"], route_class=BodyRoute)

_TERMS = {"utility": {"alpha": 1, "scale": 5}, "reserved": 10, "price": 1.3}
_BY_DEMAND = {"demand": 52, "reserved": 38, "price": 0.04, "capacity": 106}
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
        "PRBs wanted now": _BY_DEMAND,
        "From a user count": _BY_COUNT,
        "From users with the policy": _BY_USERS,
        "An NR cell": {
            "users": EXAMPLE_USERS_BY_CQI,
            "cell": EXAMPLE_NR_CELL,
            **_TERMS,
            "reserved": 4,
        },
        "A guaranteed rate": {"users": EXAMPLE_USERS_WITH_FLOOR, **_TERMS, "reserved": 2},
        "The exponential utility": {
            "users": EXAMPLE_USERS,
            **_TERMS,
            "utility": {"kind": "exponential", "scale": 50},
            "reserved": 2,
        },
    }
)
_BATCH_EXAMPLES = body_with_examples(
    {"Three cells": {"sessions": [_BY_DEMAND, _BY_COUNT, _BY_USERS]}}
)


@router.post("", summary="How many sub-channels to buy for this session", response_model=Purchase)
async def on_demand(body: Annotated[JsonBody[OnDemandRequest], _EXAMPLES]) -> Response:
    """Buys while one more sub-channel is worth more than its price, within the supply limits,
    and at least enough to meet the users' rate floors.
    """
    return await body.answer(purchase, work=_work_of_purchase)


@router.post("/batch", summary="The same for many sessions or cells", response_model=BatchResult)
async def on_demand_batch(body: Annotated[JsonBody[BatchRequest], _BATCH_EXAMPLES]) -> Response:
    """A bad session gets a problem document in its place; the others are still answered."""
    return await body.answer(purchase_each, work=work_of_batch)


def _work_of_purchase(request: OnDemandRequest) -> Work:
    if not request.users:
        return Work.INSTANT
    return work_of_session(request.users, request.utility, request.cell)
