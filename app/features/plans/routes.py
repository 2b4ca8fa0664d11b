"""The routes under /v1/plans."""

from typing import Annotated

from fastapi import APIRouter, File, Path, Response
from pydantic import ValidationError

from app.features.plans.example import example_history
from app.features.plans.export import schedule_csv
from app.features.plans.forms import PlanForm
from app.features.plans.inputs import check_plan
from app.features.plans.job import PLAN
from app.features.plans.options import PlanOptions, PreviewOptions
from app.features.plans.preview import preview
from app.features.plans.results import PlanPreview
from app.http.downloads import CSV_ROUTE, csv_download
from app.http.problems import problem_response
from app.jobs.api.submit import Results, Submitter, job_route
from app.runtime.offload import run_apart
from app.schemas.errors import Problem
from app.schemas.faults import faults_from

router = APIRouter(tags=["Plans"])

Form = Annotated[PlanForm, File()]


@router.post("/v1/plans", summary="Plan a network from its traffic export", **job_route(PLAN))
async def create_plan(form: Form, submit: Submitter) -> Response:
    """Starts a job that gives each cell a weekly schedule, and backtests it on the last days.

    Set `wait` to get the result in this response.
    """
    try:
        options = PlanOptions.model_validate_json(await form.options_json())
    except ValidationError as error:
        return _refusal(error)
    uploads = await form.uploads()
    derived = await run_apart(check_plan, options, uploads)
    return await submit(PLAN, options, uploads, derived)


@router.post("/v1/plans/preview", summary="See how files would be read", response_model=PlanPreview)
async def preview_plan(form: Form) -> PlanPreview | Response:
    """The columns and formats that a plan would use. Prices and scale may be left out.

    Where a file leaves a choice open, the problem document lists the `candidates`.
    """
    try:
        options = PreviewOptions.model_validate_json(await form.options_json())
    except ValidationError as error:
        return _refusal(error)
    return await run_apart(preview, options, await form.uploads())


@router.get("/v1/plans/example.csv", summary="A generated traffic export", **CSV_ROUTE)
async def get_example_history() -> Response:
    """Hourly average users in three cells for three weeks. No real network is behind it."""
    return csv_download(example_history(), "generated-traffic.csv")


@router.get("/v1/plans/{id}/schedule.csv", summary="Download a plan's schedule", **CSV_ROUTE)
async def get_plan_schedule(
    job_id: Annotated[str, Path(alias="id", description="The `id` of a plan that has succeeded.")],
    results: Results,
) -> Response:
    """Columns `cell`, `weekday`, `hour` and `reserved` (sub-channels)."""
    plan = await results.of(PLAN, job_id)
    return csv_download(await run_apart(schedule_csv, plan.cells), "schedule.csv")


def _refusal(error: ValidationError) -> Response:
    return problem_response(Problem.of(422, faults_from(error, prefix="options")))
