"""Limits, units and the base of shapes that stand for a solver object."""

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from app.schemas.base import WHOLE, Number, Schema
from app.schemas.carrier import MAX_PRBS
from solver import SupplyLimits
from solver.model import MAX_PRICE, MAX_SESSION_USERS, MAX_SNR_DB, MAX_SUBCHANNELS, MIN_SNR_DB

MAX_SAMPLES = 100_000
PRICE_UNIT = "money per sub-channel (PRB) per `price_per`"

Money = Annotated[Number, Field(ge=0, le=MAX_PRICE)]
SnrDb = Annotated[Number, Field(ge=MIN_SNR_DB, le=MAX_SNR_DB)]
Subchannels = Annotated[StrictInt, Field(ge=0, le=MAX_SUBCHANNELS), WHOLE]
Capacity = Annotated[StrictInt, Field(ge=1, le=MAX_SUBCHANNELS), WHOLE]
UserCount = Annotated[StrictInt, Field(ge=0, le=MAX_SESSION_USERS), WHOLE]
Seed = Annotated[StrictInt, Field(ge=0, le=2**64), WHOLE]
SampleWeight = Annotated[Number, Field(ge=0, le=1e100)]
SampleWeights = Annotated[
    list[SampleWeight] | None,
    Field(
        max_length=MAX_SAMPLES,
        description="How often each sample occurs, in any unit. Equal if left out.",
    ),
]


def beyond_widest_carrier(subchannels: float, capacity: int | None, advice: str) -> list[str]:
    """A warning, if nothing bounds a number that no carrier has. `advice` ends its remedy."""
    if capacity is not None or subchannels <= MAX_PRBS:
        return []
    return [
        f"A session would use {subchannels:,.0f} sub-channels, and the widest 5G carrier has "
        f"{MAX_PRBS} resource blocks (PRBs). Set `capacity` to your carrier's PRBs; "
        f"{advice}."
    ]


class Shape(Schema):
    """Valid just when the solver object that it describes can be built."""

    @abstractmethod
    def to_solver(self) -> object: ...

    @model_validator(mode="after")
    def _builds(self) -> Self:
        self.to_solver()
        return self


class WithSupplyLimits(Schema):
    capacity: Capacity | None = Field(
        default=None,
        description="Most sub-channels, reserved and on-demand together. No limit if left out.",
    )
    max_on_demand: Subchannels | None = Field(
        default=None,
        description="Most sub-channels sold on demand in one session. No limit if left out.",
    )

    def supply_limits(self) -> SupplyLimits:
        return SupplyLimits(capacity=self.capacity, max_on_demand=self.max_on_demand)
