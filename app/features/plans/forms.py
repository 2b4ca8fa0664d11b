"""The multipart body of a plan or its preview."""

import json
from typing import Annotated

from fastapi import UploadFile
from pydantic import BeforeValidator, Field, WithJsonSchema
from starlette.datastructures import UploadFile as ReceivedFile

from app.features.plans.options import PAPER_OPTIONS
from app.http.json_body import JsonBody, RequestT
from app.schemas.base import Schema
from app.schemas.errors import ProblemError

_MAX_OPTIONS_BYTES = 8 << 20
_EXAMPLE = json.dumps({"example": True, **PAPER_OPTIONS})


def _chosen_file(part: object) -> object:
    """Browsers and Swagger UI send a placeholder for a file that was not chosen."""
    if isinstance(part, ReceivedFile):
        return part if part.filename or part.size else None
    if part in ("", "string", None):
        return None
    raise ValueError("This is text, not a file; attach the file, as curl does with -F name=@path")


OptionalFile = Annotated[
    UploadFile | None,
    BeforeValidator(_chosen_file),
    WithJsonSchema({"type": "string", "format": "binary"}),
]


class PlanForm(Schema):
    history: OptionalFile = Field(
        default=None,
        description="The traffic export: a row for each cell and time, with a user count. CSV, "
        "TSV, xlsx, JSON or JSON Lines, plain or gzipped. Required, unless `options.example`.",
    )
    prices: OptionalFile = Field(
        default=None, description="On-demand prices over time, in place of `on_demand_price`."
    )
    snr: OptionalFile = Field(
        default=None, description="Measured SNRs in dB, in place of the cell's geometry."
    )
    options: Annotated[str | UploadFile, WithJsonSchema({"type": "string"})] = Field(
        default="{}",
        description="A JSON object, as text or as a file. Its fields are those of PlanOptions.",
        examples=[_EXAMPLE],
    )

    async def uploads(self) -> dict[str, bytes]:
        files = {"history": self.history, "prices": self.prices, "snr": self.snr}
        return {name: await file.read() for name, file in files.items() if file is not None}

    async def options_as(self, schema: type[RequestT]) -> JsonBody[RequestT]:
        if isinstance(self.options, str):
            text = self.options.encode(errors="replace")
        else:
            text = await self.options.read(_MAX_OPTIONS_BYTES + 1)
        if len(text) > _MAX_OPTIONS_BYTES:
            cause = f"They are larger than {_MAX_OPTIONS_BYTES:,} bytes."
            raise ProblemError("options", cause, "Send samples as `prices` and `snr` files.", 413)
        return JsonBody(schema, text, "options")
