"""Many on-demand requests at once, each with its own result or problem."""

from collections.abc import Sequence

from pydantic import ValidationError

from app.features.on_demand.purchases import purchase
from app.features.on_demand.schemas import BatchResult, OnDemandRequest, Purchase
from app.schemas.errors import Problem, problem_from
from app.schemas.faults import faults_from
from app.schemas.users import rate_floors
from solver import InputError, SolverError

MAX_BATCH_USERS = 100_000
_LEAST_USERS = 10  # A solve has this much overhead, however few its users.
_SEARCH_SOLVES = 25  # What a session with no closed form takes in place of one solve.
_QUICK_SESSIONS = 50


def is_quick_batch(sessions: Sequence[object]) -> bool:
    return len(sessions) <= _QUICK_SESSIONS and all(
        isinstance(session, dict) and not session.get("users") and not session.get("cell")
        for session in sessions
    )


def purchase_each(sessions: Sequence[object]) -> BatchResult:
    requests = [_validated(session) for session in sessions]
    if sum(_work(each) for each in requests if isinstance(each, OnDemandRequest)) > MAX_BATCH_USERS:
        raise InputError(
            "sessions",
            f"They come to more than {MAX_BATCH_USERS:,} users. A list of users counts as at least "
            f"{_LEAST_USERS}, and {_SEARCH_SOLVES} times over with rate floors or a utility other "
            "than alpha_fair.",
            "Split the batch.",
        )
    results = [each if isinstance(each, Problem) else _answered(each) for each in requests]
    refused = sum(isinstance(result, Problem) for result in results)
    warnings = [f"{refused} of {len(results)} sessions have a problem."] if refused else []
    return BatchResult(results=results, warnings=warnings)


def _validated(session: object) -> OnDemandRequest | Problem:
    try:
        return OnDemandRequest.model_validate(session)
    except ValidationError as error:
        return Problem.of(422, faults_from(error))


def _work(request: OnDemandRequest) -> int:
    if not request.users:
        return 0
    searches = request.utility.alpha is None or rate_floors(request.users)
    return max(len(request.users), _LEAST_USERS) * (_SEARCH_SOLVES if searches else 1)


def _answered(request: OnDemandRequest) -> Purchase | Problem:
    try:
        return purchase(request)
    except SolverError as error:
        return problem_from(error)
