"""POST /v1/reservations."""

from typing import Annotated

from fastapi import APIRouter, Response

from app.features.reservations.examples import EXAMPLES
from app.features.reservations.job import RESERVATION
from app.features.reservations.request import ReservationRequest
from app.http.body_route import BodyRoute
from app.http.examples import body_with_examples
from app.http.json_body import JsonBody
from app.jobs.api.submit import Submitter, job_route

router = APIRouter(tags=["Reservations"], route_class=BodyRoute)

_EXAMPLES = body_with_examples(EXAMPLES)


@router.post(
    "/v1/reservations", summary="How many sub-channels to reserve", **job_route(RESERVATION)
)
async def create_reservation(
    body: Annotated[JsonBody[ReservationRequest], _EXAMPLES], submit: Submitter
) -> Response:
    """Starts a job. Set `wait` to get its result in this response."""
    return await submit(RESERVATION, body)
