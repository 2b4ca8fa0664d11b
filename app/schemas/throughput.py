"""What users get for the money."""

from typing import Self

from pydantic import Field

from app.schemas.base import Schema
from solver import valuation

_BPS_PER_MBPS = 1e6


class Throughput(Schema):
    """Of one active user in one session."""

    mean_mbps: float = Field(description="The mean, in Mbit/s.")
    p5_mbps: float = Field(description="What 19 users in 20 get at least, in Mbit/s.")

    @classmethod
    def of(cls, found: valuation.Throughput | None) -> Self | None:
        if found is None:
            return None
        return cls(
            mean_mbps=found.mean_bps / _BPS_PER_MBPS,
            p5_mbps=found.fifth_percentile_bps / _BPS_PER_MBPS,
        )
