"""A JSON body that is checked, parsed and answered wherever its size allows.

router = APIRouter(route_class=BodyRoute)

@router.post("/v1/on-demand", response_model=Purchase)
async def on_demand(body: JsonBody[OnDemandRequest]) -> Response:
    return await body.answer(purchase, work=work_of_purchase)
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar, TypeVarTuple, cast, get_args

from fastapi import Response
from pydantic import BaseModel, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema, core_schema

from app.http.json_checks import checked_text
from app.http.problems import FaultsError
from app.runtime.offload import Work, run_apart
from app.schemas.errors import ProblemError
from app.schemas.faults import REMEDIES, faults_from

T = TypeVar("T")
Args = TypeVarTuple("Args")
RequestT = TypeVar("RequestT", bound=BaseModel)

# The largest bodies that the server reads itself, and that count as small work.
INSTANT_BYTES = 32 << 10
SMALL_BYTES = 512 << 10


class JsonBody(Generic[RequestT]):
    """A request as it was sent. In OpenAPI, `JsonBody[Schema]` appears as `Schema`."""

    def __init__(self, schema: type[RequestT], content: bytes, field: str = "") -> None:
        """`field` is the form field that holds the JSON, if that is not the whole body."""
        self.schema, self.content, self.field = schema, content, field

    async def answer(
        self,
        function: Callable[[RequestT, *Args], BaseModel],
        *args: *Args,
        work: Work | Callable[[RequestT], Work] = Work.INSTANT,
    ) -> Response:
        """As `run`, with the result written as JSON in the same place."""
        content = await self.run(_as_json, function, args, work=work)
        return Response(content, media_type="application/json")

    async def run(
        self,
        function: Callable[[RequestT, *Args], T],
        *args: *Args,
        work: Work | Callable[[RequestT], Work] = Work.INSTANT,
    ) -> T:
        """Return `function(request, *args)`, or raise the request's faults.

        `work` is what reading and the function cost, or tells that from the request. A large body
        is read in a child process whatever it says, so the functions must suit `run_apart`.
        """
        call = partial(self._call, function, args)
        if work in (Work.LARGE, Work.FILES):
            return await run_apart(call, work=cast(Work, work))
        if len(self.content) <= INSTANT_BYTES and work is not Work.SMALL:
            request = self.read()
            if (needed := _work_of(request, work)) is Work.INSTANT:
                return function(request, *args)
            return await run_apart(call, work=needed)
        if len(self.content) <= SMALL_BYTES and (
            results := await run_apart(self._call_if_small, function, args, work, work=Work.SMALL)
        ):
            return cast(T, results[0])
        return await run_apart(call, work=Work.LARGE)

    def read(self) -> RequestT:
        """The request, validated here and now."""
        text = checked_text(self.content)
        with suppress(ValidationError):
            return self.schema.model_validate_json(text)
        # Python's parser is slower, and says better what is wrong.
        try:
            return self.schema.model_validate(self._parsed(text), from_attributes=True)
        except ValidationError as error:
            raise FaultsError(faults_from(error, prefix=self.field)) from None

    def _parsed(self, text: str) -> object:
        field, subject = self.field or None, "This" if self.field else "The body"
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            cause = f"{subject} is not JSON: {error.msg} at character {error.pos}."
            raise ProblemError(field, cause, REMEDIES["json"]) from None
        except ValueError:
            cause = f"{subject} holds a number of thousands of digits."
            raise ProblemError(field, cause, "Send an ordinary number.", 400) from None

    def _call(self, function: Callable[..., T], args: tuple[object, ...]) -> T:
        return function(self.read(), *args)

    def _call_if_small(
        self,
        function: Callable[..., object],
        args: tuple[object, ...],
        work: Work | Callable[[RequestT], Work],
    ) -> list[object]:
        request = self.read()
        is_small = _work_of(request, work) in (Work.INSTANT, Work.SMALL)
        return [function(request, *args)] if is_small else []

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        (schema,) = get_args(source)

        def unread(content: object, _: object) -> JsonBody[Any]:
            if not isinstance(content, bytes):
                raise TypeError("A route with a JsonBody needs route_class=BodyRoute.")
            return cls(schema, content)

        return core_schema.no_info_wrap_validator_function(unread, handler.generate_schema(schema))


def _work_of(request: RequestT, work: Work | Callable[[RequestT], Work]) -> Work:
    return work if isinstance(work, Work) else work(request)


def _as_json(
    request: BaseModel, function: Callable[..., BaseModel], args: tuple[object, ...]
) -> bytes:
    return function(request, *args).model_dump_json(by_alias=True).encode()
