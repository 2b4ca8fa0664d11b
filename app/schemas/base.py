"""The base classes of every request and result."""

import math
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict


def _whole_float_as_int(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# Strict, so that `true` or "5" is refused and not read as a number.
Number = Annotated[float, Strict()]
# Lets 5.0 be a StrictInt, as JSON Schema does. Bounds reach OpenAPI only if they come before it.
WHOLE = BeforeValidator(_whole_float_as_int)


class Schema(BaseModel):
    """Refuses unknown fields, NaN and infinity, on the way in and on the way out."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Result(Schema):
    warnings: list[str] = Field(
        default_factory=list, description="What to know before acting on this result."
    )


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None
