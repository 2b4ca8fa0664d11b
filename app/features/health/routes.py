"""Routes for probes and monitoring."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import Field

from app.jobs.api.service import Jobs
from app.schemas.base import Schema
from app.schemas.errors import ProblemError

router = APIRouter(tags=["Operations"])

PROBE_TIMEOUT_SECONDS = 3


class Health(Schema):
    status: Literal["ok"] = Field(description="Always `ok`.")


class Readiness(Health):
    workers: int = Field(description="Live workers. With none, jobs are accepted and wait.")


@router.get("/healthz")
async def check_health() -> Health:
    """Whether the server is up. The stateless routes need nothing more."""
    return Health(status="ok")


@router.get("/readyz")
async def check_readiness(jobs: Jobs) -> Readiness:
    """Whether jobs can be submitted and read: 503 while the database is down."""
    workers = await jobs.call(jobs.roster.count, timeout=PROBE_TIMEOUT_SECONDS)
    return Readiness(status="ok", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request, jobs: Jobs) -> Response:
    """Metrics in Prometheus's text format."""
    metrics = request.app.state.metrics
    try:
        counts, workers = await jobs.call(
            lambda: (jobs.store.count_by_status(), jobs.roster.count()),
            timeout=PROBE_TIMEOUT_SECONDS,
        )
        text = metrics.render(counts, workers, database_up=True)
    except ProblemError:
        text = metrics.render({}, 0, database_up=False)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
