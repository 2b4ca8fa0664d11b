"""Builds the web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import JOB_KINDS_NAME, PRELOADED_MODULES, catalogue
from app.features.health.routes import router as health
from app.http import openapi
from app.http.access import Access
from app.http.body_limits import BodyLimits
from app.http.gateway import Gateway
from app.http.metrics import Metrics
from app.http.problems import answer_errors_with_problems
from app.jobs.api.routes import jobs_router
from app.jobs.api.service import JobService
from app.jobs.worker.supervisor import Supervisor
from app.runtime.offload import Offload
from app.runtime.processes import preload
from app.settings import Settings


def create_app(settings: Settings | None = None, supervisor: Supervisor | None = None) -> FastAPI:
    """The whole service. Nothing is started or opened until the app's lifespan begins.

    `supervisor` is the embedded worker's, for a caller that has started it ahead of time.
    """
    settings = settings or Settings()
    preload(PRELOADED_MODULES)
    if supervisor is None and settings.embedded_worker:
        supervisor = Supervisor(settings, JOB_KINDS_NAME)
    jobs, offload, metrics = JobService(settings, supervisor), Offload(settings), Metrics()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        try:
            offload_warm = offload.warm_up()
            async with jobs.running():
                await offload_warm
                yield
        finally:
            offload.close()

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
    for router in (*catalogue.ROUTERS, jobs_router(catalogue.JOB_KINDS), health):
        app.include_router(router)
    answer_errors_with_problems(app)

    @cache
    def document() -> dict[str, Any]:
        generated = FastAPI.openapi(app)
        openapi.complete(generated)
        return generated

    app.openapi = document  # type: ignore[method-assign]
    app.add_middleware(Gateway, Access(settings), BodyLimits(settings), metrics, offload)
    return app
