"""A quicker way through FastAPI for the calls that are made every session."""

from collections.abc import Callable, Coroutine
from typing import Any, get_type_hints

from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic import ValidationError


class DirectRoute(APIRoute):
    """For an async handler whose one parameter, `request`, is the body, and which returns a schema.

    FastAPI's general handler costs more than the decision does. It still answers every body that
    is not plainly valid, so that errors are the same as on other routes.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        general = super().get_route_handler()
        endpoint, schema = self.endpoint, get_type_hints(self.endpoint)["request"]

        async def handle(request: Request) -> Response:
            if request.headers.get("content-type") != "application/json":
                return await general(request)
            try:
                body = schema.model_validate_json(await request.body())
            except ValidationError:
                return await general(request)
            result = await endpoint(body)
            return Response(result.model_dump_json(), media_type="application/json")

        return handle
