"""POST /v1/simulations and /v1/sweeps."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from app.features.reservations.examples import EXAMPLES, PAPER_SCENARIO, PRB_DEMAND
from app.features.studies.requests import SimulationRequest, SweepRequest
from app.features.studies.simulation import SIMULATION
from app.features.studies.sweep import SWEEP, check_time
from app.features.studies.sweep_result import Sweep
from app.http.body_route import BodyRoute
from app.http.downloads import CSV_ROUTE, csv_download
from app.http.examples import body_with_examples
from app.http.json_body import JsonBody
from app.jobs.api.submit import Results, Submitter, job_route
from app.runtime.offload import Work

router = APIRouter(tags=["Studies"], route_class=BodyRoute)

_SIMULATIONS = body_with_examples(
    {
        "PRBs against the reservation of today": PRB_DEMAND | {"evaluate": [70]},
        "Against your own reservations": PAPER_SCENARIO | {"evaluate": [15, 40], "sessions": 5000},
        "With fading slots": PAPER_SCENARIO | {"sessions": 1000, "slots": 2000, "slot_sessions": 2},
        "Price and load together": EXAMPLES["Price and load together"] | {"sessions": 2000},
        "A budget and a contract": EXAMPLES["From a budget"] | {"held": 10, "sessions": 2000},
        "The log1p utility": EXAMPLES["The log1p utility"] | {"sessions": 500},
    }
)
_SWEEPS = body_with_examples(
    {
        "The monthly bill as demand grows": PRB_DEMAND
        | {"parameter": "traffic_mean", "values": [30, 40, 50, 60]},
        "Price variation": PAPER_SCENARIO
        | {"parameter": "price_cv", "values": [0, 0.1, 0.2, 0.3, 0.4, 0.5]},
        "Traffic growth": PAPER_SCENARIO
        | {"parameter": "traffic_mean", "values": [4, 8, 12, 16], "evaluate": [25]},
        "Budgets": EXAMPLES["From a budget"] | {"parameter": "budget", "values": [30, 60, 90]},
    }
)


@router.post("/v1/simulations", summary="Play a period session by session", **job_route(SIMULATION))
async def create_simulation(
    body: Annotated[JsonBody[SimulationRequest], _SIMULATIONS], submit: Submitter
) -> Response:
    """Starts a job that plays the recommended reservation, each stage alone, and any reservations
    in `evaluate`, all on the same random sessions. Any reservation request will do.

    Set `wait` to get the result in this response.
    """
    return await submit(SIMULATION, body)


@router.post("/v1/sweeps", summary="Vary one input of a reservation", **job_route(SWEEP))
async def create_sweep(
    body: Annotated[JsonBody[SweepRequest], _SWEEPS], submit: Submitter
) -> Response:
    """Starts a job that solves the reservation at each of `values`.

    Set `wait` to get the result in this response. It is also at `/v1/sweeps/{id}/points.csv`.
    """
    # Validating a sweep builds each of its points, for which purchases must not wait.
    await body.run(check_time, work=Work.SMALL)
    return await submit(SWEEP, body, reading=Work.SMALL)


@router.get("/v1/sweeps/{id}/points.csv", summary="Download a sweep as CSV", **CSV_ROUTE)
async def get_sweep_points(
    job_id: Annotated[str, Path(alias="id", description="The `id` of a sweep that has succeeded.")],
    results: Results,
) -> Response:
    """One row for each point, with the columns named as in JSON. A null is an empty field."""
    return await results.render(SWEEP, job_id, _points_download)


def _points_download(sweep: Sweep) -> Response:
    return csv_download(sweep.to_csv(), f"sweep-{sweep.parameter}.csv")
