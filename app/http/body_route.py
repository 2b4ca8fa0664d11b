"""The class of every route that takes a body."""

from collections.abc import Callable, Coroutine
from inspect import signature
from typing import Any, get_args, get_origin

from fastapi import Request, Response, params
from fastapi.routing import APIRoute

from app.http.body_limits import JSON, MULTIPART, has_body, media_type
from app.http.json_body import JsonBody
from app.http.uploads import file_fields, read_form
from app.schemas.errors import ProblemError

Handler = Callable[[Request], Coroutine[Any, Any, Response]]

REMEDIES = {
    JSON: f"Send the header `Content-Type: {JSON}`.",
    MULTIPART: f"Send {MULTIPART}, as `curl -F` does.",
}


class BodyRoute(APIRoute):
    """Reads the body in FastAPI's place: a form with its uploads, or a `JsonBody` left unparsed."""

    def get_route_handler(self) -> Handler:
        general = super().get_route_handler()
        if self.body_field is None:
            return general
        declared = self.body_field.field_info
        if isinstance(declared, params.Form):
            return self._form_handler(general, declared.annotation)
        if get_origin(declared.annotation) is not JsonBody:
            raise TypeError(f"Declare the body of {self.path} as a JsonBody.")
        return self._json_handler(general, *get_args(declared.annotation))

    def _form_handler(self, general: Handler, form: Any) -> Handler:
        files = file_fields(form)

        async def handle(request: Request) -> Response:
            if _carries(request, MULTIPART):
                request = _ReadRequest(request, await read_form(request, files))
            return await general(request)

        return handle

    def _json_handler(self, general: Handler, schema: Any) -> Handler:
        declared = signature(self.endpoint)
        needs_only_the_body = (
            len(declared.parameters) == 1 and declared.return_annotation is Response
        )

        async def handle(request: Request) -> Response:
            content = await request.body() if _carries(request, JSON) else b""
            # FastAPI's general handler costs more than a purchase by count does.
            if content and needs_only_the_body:
                response: Response = await self.endpoint(JsonBody(schema, content))
                return response
            return await general(_ReadRequest(request, content))

        return handle


class _ReadRequest(Request):
    """Hands FastAPI what was read already, however it asks for it."""

    def __init__(self, request: Request, content: Any) -> None:
        super().__init__(request.scope, request.receive)
        self._content = content

    async def body(self) -> Any:
        return self._content

    async def json(self) -> Any:
        return self._content

    def form(self, **_: object) -> Any:
        return self.body()


def _carries(request: Request, wanted: str) -> bool:
    """Whether there is a body. One of another media type is refused."""
    headers = dict(request.scope["headers"])
    if not has_body(headers):
        return False
    if media_type(headers) != wanted:
        cause = "This route does not read that media type."
        raise ProblemError("Content-Type", cause, REMEDIES[wanted], 415)
    return True
