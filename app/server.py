"""Runs the web application until it is told to stop."""

import logging
import socket
from types import FrameType

import uvicorn

from app.main import create_app
from app.settings import Settings

log = logging.getLogger(__name__)

# Below the ten seconds that Docker allows between SIGTERM and SIGKILL.
DRAIN_SECONDS = 6
# Above the minute for which load balancers keep an idle connection.
KEEP_ALIVE_SECONDS = 75


class Server(uvicorn.Server):
    def __init__(self, settings: Settings) -> None:
        self._app = create_app(settings)
        self._root_path = settings.root_path
        super().__init__(
            uvicorn.Config(
                self._app,
                host=settings.host,
                port=settings.port,
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                ws="none",
                lifespan="on",
                timeout_keep_alive=KEEP_ALIVE_SECONDS,
                timeout_graceful_shutdown=DRAIN_SECONDS,
            )
        )

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started:
            host, port = self.servers[0].sockets[0].getsockname()[:2]
            url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            url += self._root_path
            log.info("Serving on %s with the API reference at %s/docs", url, url)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._app.state.jobs.release_waiters()
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, this does not raise the signal again: a clean stop exits with 0."""
        self.should_exit = True
