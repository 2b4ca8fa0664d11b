"""Holds the calls that wait for a job to end."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress

from app.schemas.errors import ProblemError

log = logging.getLogger(__name__)

POLL_SECONDS = 0.05
ERROR_PAUSE_SECONDS = 1.0


class Waiters:
    def __init__(self, unfinished_among: Callable[[set[str]], Awaitable[set[str]]]) -> None:
        self._unfinished_among = unfinished_among
        self._waiting: dict[asyncio.Event, str] = {}
        self._news = asyncio.Event()
        self._is_released = False

    async def wait(self, job_id: str, seconds: float) -> None:
        if self._is_released:
            return
        ended = asyncio.Event()
        self._waiting[ended] = job_id
        self.look_now()
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), seconds)
        finally:
            del self._waiting[ended]

    def look_now(self) -> None:
        self._news.set()

    def release(self) -> None:
        self._is_released = True
        for ended in self._waiting:
            ended.set()

    async def watch(self) -> None:
        """One query serves all waiters. Only cancelling ends this."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(POLL_SECONDS if self._waiting else None):
                    await self._news.wait()
            self._news.clear()
            try:
                await self._wake_those_ended()
            except Exception as error:
                # An outage has been logged already.
                if not isinstance(error, ProblemError):
                    log.exception("could not look for ended jobs")
                await asyncio.sleep(ERROR_PAUSE_SECONDS)

    async def _wake_those_ended(self) -> None:
        if waiting := dict(self._waiting):
            unfinished = await self._unfinished_among(set(waiting.values()))
            for ended, job_id in waiting.items():
                if job_id not in unfinished:
                    ended.set()
