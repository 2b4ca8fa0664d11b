"""The `cell.radio` and `user_mix` of a request."""

from typing import Annotated, Literal

from pydantic import Field

import solver
from app.schemas.base import Number
from app.schemas.carrier import ANY_CASE, Technology
from app.schemas.common import Shape
from solver.model import (
    MAX_CQI,
    MAX_LAYERS,
    MAX_OVERHEAD,
    MAX_RATE_BPS,
    MAX_USER_CLASSES,
    MIN_DOWNLINK_SHARE,
)

Cqi = Annotated[Number, Field(ge=0, le=MAX_CQI)]
Layers = Annotated[Number, Field(ge=1, le=MAX_LAYERS)]
Bps = Annotated[Number, Field(ge=0, le=MAX_RATE_BPS)]


class Radio(Shape):
    """An LTE or NR downlink: each user gets the 3GPP rate for their CQI and layers."""

    technology: Technology = Field(description="Sets the defaults of `cqi_table` and `overhead`.")
    cqi_table: Annotated[Literal["256qam", "64qam"], ANY_CASE] | None = Field(
        default=None,
        description="The 3GPP table that CQIs refer to; by default 256qam for NR, 64qam for LTE.",
    )
    layers: Layers = Field(
        default=1,
        description="MIMO layers of users who have no number of their own; may be a mean.",
    )
    overhead: Number | None = Field(
        default=None,
        ge=0,
        le=MAX_OVERHEAD,
        description="Share of symbols that carry no data; by default 0.14 for NR, 0.25 for LTE.",
    )
    downlink_share: Number = Field(
        default=1,
        ge=MIN_DOWNLINK_SHARE,
        le=1,
        description="Share of the time that is downlink: 1 for FDD, about 0.74 for TDD with DDDSU.",
    )

    def to_solver(self) -> solver.Radio:
        return solver.Radio(
            technology=self.technology,
            cqi_table=self.cqi_table,
            layers=self.layers,
            overhead=self.overhead,
            downlink_share=self.downlink_share,
        )


class UserClass(Shape):
    share: Number = Field(ge=0, le=1, description="Share of the active users, 0 to 1.")
    demand_bps: Bps | None = Field(
        default=None,
        description="The most that each wants, in bit/s. If null, all they can get: a full buffer.",
    )

    def to_solver(self) -> solver.UserClass:
        return solver.UserClass(self.share, self.demand_bps)


UserMix = Annotated[
    list[UserClass] | None,
    Field(
        min_length=1,
        max_length=MAX_USER_CLASSES,
        description="What active users want, as classes whose shares add up to 1. Needs "
        "`cell.radio`. If null, every user takes all they can get.",
    ),
]
