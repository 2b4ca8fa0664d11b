"""What users get for the money."""

from typing import Self

from pydantic import Field

from app.schemas.base import Schema

_BPS_PER_MBPS = 1e6


class Throughput(Schema):
    """Of one active user in one session."""

    mean_mbps: float = Field(description="The mean, in Mbit/s.")
    p5_mbps: float = Field(description="What 19 users in 20 get at least, in Mbit/s.")

    @classmethod
    def of(cls, mean_bps: float, fifth_percentile_bps: float) -> Self:
        return cls(mean_mbps=mean_bps / _BPS_PER_MBPS, p5_mbps=fifth_percentile_bps / _BPS_PER_MBPS)
