"""Builds the web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import features, health, openapi
from app.access import Access
from app.body_limits import BodyLimits
from app.gateway import Gateway
from app.jobs.routes import jobs_router
from app.jobs.service import JobService
from app.jobs.supervisor import Supervisor
from app.metrics import Metrics
from app.offload import Solvers
from app.problems import answer_errors_with_problems
from app.settings import Settings


def create_app(settings: Settings | None = None, supervisor: Supervisor | None = None) -> FastAPI:
    """The whole service. Nothing is started or opened until the app's lifespan begins.

    `supervisor` is the embedded worker's, for a caller that has started it ahead of time.
    """
    settings = settings or Settings()
    if supervisor is None and settings.embedded_worker:
        supervisor = Supervisor(settings)
    jobs, solvers, metrics = JobService(settings, supervisor), Solvers(settings), Metrics()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        try:
            solvers_warm = solvers.warm_up()
            async with jobs.running():
                await solvers_warm
                yield
        finally:
            solvers.close()

    app = FastAPIOffline(
        title="Sublease",
        version=version("sublease"),
        description=openapi.DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        static_url="/static/swagger",
        # Without this Swagger UI asks an online validator for a badge.
        swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.jobs, app.state.metrics = jobs, metrics
    for router in (*features.ROUTERS, jobs_router(features.JOB_KINDS), health.router):
        app.include_router(router)
    answer_errors_with_problems(app)

    @cache
    def document() -> dict[str, Any]:
        generated = FastAPI.openapi(app)
        openapi.complete(generated)
        return generated

    app.openapi = document  # type: ignore[method-assign]
    limits = BodyLimits(settings, lambda: openapi.body_media_types(document()))
    app.add_middleware(Gateway, Access(settings), limits, metrics, solvers)
    return app
