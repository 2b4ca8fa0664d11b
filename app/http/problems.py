"""Turns every error of a request into a problem document."""

from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException

from app.http.root_path import route_path
from app.schemas.errors import Fault, Problem, ProblemError, problem_from
from app.schemas.faults import MAX_FAULTS, fault_from, first_of_each_field, printable
from solver import SolverError

MEDIA_TYPE = "application/problem+json"
STATUS_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "2"},
    503: {"Retry-After": "2"},
}
ROUTING_FAULTS = {
    404: ("There is nothing at this path.", "See /docs for the routes."),
    405: ("This path does not take this method.", "Use a method from the Allow header."),
}


class FaultsError(ProblemError):
    """Every fault of an invalid request."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults[0].field, faults[0].cause, faults[0].remedy)
        # Unpickling calls the class with `args`.
        self.args, self.faults = (faults,), faults


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    all_headers = {**STATUS_HEADERS.get(problem.status, {}), **(headers or {})}
    return Response(problem.model_dump_json(), problem.status, all_headers, MEDIA_TYPE)


def answer_errors_with_problems(app: FastAPI) -> None:
    @app.exception_handler(ProblemError)
    @app.exception_handler(SolverError)
    async def refusal(_: Request, error: ProblemError | SolverError) -> Response:
        return problem_response(problem_from(error))

    @app.exception_handler(FaultsError)
    async def invalid_body(_: Request, error: FaultsError) -> Response:
        return problem_response(Problem.of(error.status, error.faults))

    @app.exception_handler(RequestValidationError)
    async def invalid_request(request: Request, error: RequestValidationError) -> Response:
        body = getattr(request.scope.get("route"), "body_field", None)
        root = body.field_info.annotation if body else Any
        faults = [_request_fault(detail, root) for detail in error.errors()[:MAX_FAULTS]]
        return problem_response(Problem.of(422, first_of_each_field(faults)))

    @app.exception_handler(HTTPException)
    async def http_error(request: Request, error: HTTPException) -> Response:
        cause, remedy = ROUTING_FAULTS.get(error.status_code) or (
            printable(error.detail).rstrip(".") + ".",
            "Follow the example in /docs.",
        )
        fault = Fault(field=None, cause=cause, remedy=remedy)
        headers = dict(error.headers or {})
        if error.status_code == 405 and (methods := _methods_at(app, route_path(request.scope))):
            headers["Allow"] = ", ".join(sorted(methods))
        return problem_response(Problem.of(error.status_code, [fault]), headers)


def _methods_at(app: FastAPI, path: str) -> set[str]:
    """Those of every route with this path; the router names only the first route's."""
    routes = iter_route_contexts(app.routes)
    return {
        method for route in routes for method in route.methods or () if route.path_regex.match(path)
    }


def _request_fault(detail: Mapping[str, Any], body_type: Any) -> Fault:
    source, *location = detail["loc"]
    if detail["type"] == "missing" and not location:
        return Fault(field=None, cause="The request has no body.", remedy="Send a JSON object.")
    return fault_from({**detail, "loc": location}, body_type if source == "body" else Any)
