"""The whole service inside the test's own process, with no socket. Its jobs really run."""

from contextlib import contextmanager

import httpx
from anyio.from_thread import start_blocking_portal

from app.main import create_app
from app.settings import Settings


class _Transport(httpx.BaseTransport):
    def __init__(self, app, portal):
        self._asgi, self._portal = httpx.ASGITransport(app), portal

    def handle_request(self, request):
        request.read()
        return self._portal.call(self._answer, request)

    async def _answer(self, request):
        response = await self._asgi.handle_async_request(request)
        body = b"".join([chunk async for chunk in response.aiter_raw()])
        return httpx.Response(response.status_code, headers=response.headers, content=body)


@contextmanager
def service_client(folder, **settings):
    """Keyword arguments are settings; the database is in `folder`."""
    defaults = {"database_url": f"sqlite:///{folder}/jobs.sqlite", "job_niceness": 0}
    app = create_app(Settings(**defaults | settings))
    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(app.router.lifespan_context(app)),
        httpx.Client(transport=_Transport(app, portal), base_url="http://localhost") as client,
    ):
        yield client
