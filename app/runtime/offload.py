"""Heavy stateless solves, run in child processes so that cheap calls never wait for them."""

import asyncio
import traceback
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from multiprocessing.connection import Connection
from typing import Any, TypeVar, TypeVarTuple, cast

from app.runtime.processes import ChildDiedError, Pool
from app.schemas.errors import ProblemError
from app.settings import Settings
from solver import SolverError

T = TypeVar("T")
Args = TypeVarTuple("Args")

# Below request handling, above jobs.
NICENESS = 5


class Solvers:
    def __init__(self, settings: Settings) -> None:
        size = settings.solve_processes
        self._pool = Pool(keep=size, niceness=NICENESS, log_level=settings.log_level)
        self._threads = ThreadPoolExecutor(size, "solve")
        self._room = size + settings.max_waiting_solves
        self._timeout = settings.solve_timeout_seconds

    def warm_up(self) -> Awaitable[None]:
        return asyncio.wrap_future(self._threads.submit(self._pool.warm_up))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._pool.close()

    async def run(self, function: Callable[..., T], args: tuple[object, ...]) -> T:
        if not self._room:
            raise ProblemError(
                None, "Too many large solves are waiting.", "Retry in a few seconds.", 429
            )
        self._room -= 1
        try:
            return cast(
                T, await asyncio.wrap_future(self._threads.submit(self._run, function, args))
            )
        finally:
            self._room += 1

    def _run(self, function: Callable[..., object], args: tuple[object, ...]) -> Any:
        finished = False
        try:
            child = self._pool.take()
            try:
                child.begin(_solve, function, args)
                if not child.has_news(self._timeout):
                    raise ProblemError(
                        None,
                        f"The solve took more than {self._timeout:g} seconds.",
                        "Send fewer users or sessions, or raise SUBLEASE_SOLVE_TIMEOUT_SECONDS.",
                    )
                value, error = child.receive()
                finished = True
            finally:
                self._pool.release(child, finished=finished)
        except ChildDiedError:
            raise ProblemError(
                None, "The process solving this request was stopped.", "Send it again.", 503
            ) from None
        if error:
            raise error
        return value


# Set for each request, so that handlers need no dependency and each app has its own processes.
current_solvers: ContextVar[Solvers] = ContextVar("current_solvers")


async def run_apart(function: Callable[[*Args], T], *args: *Args) -> T:
    """Return `function(*args)` from a child process.

    The function must be defined at module level; its arguments and result must be picklable.
    """
    return await current_solvers.get().run(function, args)


def _solve(connection: Connection, function: Callable[..., object], args: tuple[object]) -> None:
    try:
        connection.send((function(*args), None))
    except (ProblemError, SolverError) as error:
        connection.send((None, error))
    except Exception:
        connection.send((None, RuntimeError(traceback.format_exc())))
