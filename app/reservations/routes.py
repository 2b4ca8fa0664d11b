"""POST /v1/reservations."""

from typing import Annotated

from fastapi import APIRouter, Response

from app.jobs.submit import Submitter, job_route
from app.reservations.examples import EXAMPLES
from app.reservations.job import RESERVATION
from app.reservations.request import ReservationRequest
from app.shapes.examples import body_with_examples

router = APIRouter(tags=["Reservations"])

_EXAMPLES = body_with_examples(EXAMPLES)


@router.post(
    "/v1/reservations", summary="How many sub-channels to reserve", **job_route(RESERVATION)
)
async def create_reservation(
    request: Annotated[ReservationRequest, _EXAMPLES], submit: Submitter
) -> Response:
    """Starts a job. Set `wait` to get its result in this response."""
    return await submit(RESERVATION, request)
