"""The base classes of every request and result."""

from pydantic import BaseModel, ConfigDict, Field


class Schema(BaseModel):
    """Refuses unknown fields, NaN and infinity, on the way in and on the way out."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Result(Schema):
    warnings: list[str] = Field(
        default_factory=list, description="What to know before acting on this result."
    )
