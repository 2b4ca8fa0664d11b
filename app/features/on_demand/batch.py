"""Many on-demand requests at once, each with its own result or problem."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from pydantic import ValidationError

from app.features.dra.work import LEAST_USERS, SEARCH_SOLVES, SMALL_USERS, counted_users
from app.features.on_demand.purchases import Order, fill
from app.features.on_demand.schemas import BatchRequest, BatchResult, OnDemandRequest
from app.runtime.offload import Work
from app.schemas.errors import Problem, problem_from
from app.schemas.faults import faults_from
from solver import InputError, SolverError
from solver.scheduling import solve_together

MAX_BATCH_USERS = 100_000
_INSTANT_SESSIONS = 50
_SMALL_SESSIONS = 1000

_In = TypeVar("_In")
_Out = TypeVar("_Out")


def work_of_batch(batch: BatchRequest) -> Work:
    sessions: list[object] = list(batch.sessions)
    if len(sessions) <= _INSTANT_SESSIONS and all(
        isinstance(session, dict) and not session.get("users") and not session.get("cell")
        for session in sessions
    ):
        return Work.INSTANT
    if len(sessions) <= _SMALL_SESSIONS and _users(list(map(_validated, sessions))) <= SMALL_USERS:
        return Work.SMALL
    return Work.LARGE


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A batch makes many objects and no cycles. Looking for cycles took a quarter of its time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
def purchase_each(batch: BatchRequest) -> BatchResult:
    requests = [_validated(session) for session in batch.sessions]
    if _users(requests) > MAX_BATCH_USERS:
        raise InputError(
            "sessions",
            f"They come to more than {MAX_BATCH_USERS:,} users. A list of users counts as at least "
            f"{LEAST_USERS}, and {SEARCH_SOLVES} times over with rate floors or a utility other "
            "than alpha_fair on the paper's radio.",
            "Split the batch.",
        )
    orders = [_unless_refused(Order.of, request) for request in requests]
    solve_together(each.scheduler for each in orders if isinstance(each, Order) and each.scheduler)
    results = [_unless_refused(fill, order) for order in orders]
    refused = sum(isinstance(result, Problem) for result in results)
    warnings = [f"{refused} of {len(results)} sessions have a problem."] if refused else []
    return BatchResult(results=results, warnings=warnings)


def _validated(session: object) -> OnDemandRequest | Problem:
    try:
        return OnDemandRequest.model_validate(session)
    except ValidationError as error:
        return Problem.of(422, faults_from(error))


def _users(requests: list[OnDemandRequest | Problem]) -> int:
    return sum(
        counted_users(each.users, each.utility, each.cell)
        for each in requests
        if isinstance(each, OnDemandRequest) and each.users
    )


def _unless_refused(step: Callable[[_In], _Out], session: _In | Problem) -> _Out | Problem:
    if isinstance(session, Problem):
        return session
    try:
        return step(session)
    except SolverError as error:
        return problem_from(error)
