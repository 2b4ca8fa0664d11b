"""The web server's side of the jobs: database calls that cannot hold it up, and waiting."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Annotated, TypeVar, TypeVarTuple

from fastapi import Depends, Request

from app.jobs.schemas import UNFINISHED
from app.jobs.store.database import OUTAGES, Database, describe_outage
from app.jobs.store.jobs import JobStore
from app.jobs.store.records import StoredJob, Submission
from app.jobs.store.roster import Roster
from app.jobs.worker.supervisor import Supervisor
from app.runtime.logs import fields
from app.schemas.errors import ProblemError
from app.settings import Settings

log = logging.getLogger(__name__)

T = TypeVar("T")
Args = TypeVarTuple("Args")

DATABASE_THREADS = 8
CALL_TIMEOUT_SECONDS = 15.0
UPLOAD_TIMEOUT_SECONDS = 300.0
WAIT_POLL_SECONDS = 0.05
WORKER_START_SECONDS = 30


class JobService:
    def __init__(self, settings: Settings, supervisor: Supervisor | None) -> None:
        self._database = Database(settings.database_url)
        self.store = JobStore(self._database)
        self.roster = Roster(self._database)
        self._max_queue_depth = settings.max_queue_depth
        self._supervisor = supervisor
        self._threads = ThreadPoolExecutor(DATABASE_THREADS, "database")
        self._waiters: dict[asyncio.Event, str] = {}
        self._news = asyncio.Event()
        self._is_stopping = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loop, supervisor = asyncio.get_running_loop(), self._supervisor
        watcher = asyncio.create_task(self._watch())
        try:
            if supervisor:
                supervisor.on_job_end = lambda: loop.call_soon_threadsafe(self._news.set)
                supervisor.start()
            with suppress(ProblemError):
                await self.call(lambda: self._database.dbos)
            if supervisor:
                await asyncio.to_thread(supervisor.has_started.wait, WORKER_START_SECONDS)
            yield
        finally:
            watcher.cancel()
            if supervisor:
                await asyncio.to_thread(supervisor.stop)
            self._threads.shutdown(wait=False, cancel_futures=True)
            self._database.engine.dispose()

    async def call(
        self, function: Callable[[*Args], T], *args: *Args, timeout: float = CALL_TIMEOUT_SECONDS
    ) -> T:
        """Run a database call on a thread. An outage becomes a 503."""

        def prepared() -> T:
            self._database.prepare()
            return function(*args)

        try:
            async with asyncio.timeout(timeout):
                return await asyncio.wrap_future(self._threads.submit(prepared))
        except OUTAGES as error:
            log.warning("database unavailable", extra=fields(reason=describe_outage(error)))
            raise ProblemError(
                None,
                "The job database is unavailable.",
                "Retry shortly; accepted jobs are safe. An Idempotency-Key prevents duplicates.",
                503,
            ) from None

    async def add(self, submission: Submission) -> str:
        timeout = UPLOAD_TIMEOUT_SECONDS if submission.files else CALL_TIMEOUT_SECONDS
        job_id = await self.call(self.store.add, submission, self._max_queue_depth, timeout=timeout)
        if self._supervisor:
            self._supervisor.announce_job(submission.lane)
        return job_id

    async def get(self, owner: str, job_id: str) -> StoredJob:
        return await self.call(self.store.get, owner, job_id)

    async def when_ended(self, owner: str, job: StoredJob, wait: float) -> StoredJob:
        """The job, as soon as it has ended or after `wait` seconds."""
        if not wait or job.summary.status not in UNFINISHED or self._is_stopping:
            return job
        ended = asyncio.Event()
        self._waiters[ended] = job.summary.id
        self._news.set()
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), wait)
        finally:
            del self._waiters[ended]
        return await self.get(owner, job.summary.id)

    def release_waiters(self) -> None:
        """Answer every `?wait=` now, because the server is stopping."""
        self._is_stopping = True
        for ended in self._waiters:
            ended.set()

    async def _watch(self) -> None:
        """One query serves all waiters. The embedded worker's news cuts the pause short."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(WAIT_POLL_SECONDS if self._waiters else None):
                    await self._news.wait()
            self._news.clear()
            if not (waiters := dict(self._waiters)):
                continue
            try:
                unfinished = await self.call(self.store.unfinished_among, set(waiters.values()))
            except ProblemError:
                await asyncio.sleep(1)
                continue
            for ended, job_id in waiters.items():
                if job_id not in unfinished:
                    ended.set()


async def _job_service(request: Request) -> JobService:
    service: JobService = request.app.state.jobs
    return service


async def _caller(request: Request) -> str:
    return str(request.scope["caller"])


Jobs = Annotated[JobService, Depends(_job_service)]
Caller = Annotated[str, Depends(_caller)]
