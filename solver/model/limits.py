"""What the network operator will sell, and the ranges that the solver accepts."""

import math
from dataclasses import dataclass

from solver.model.arrays import check_range, check_whole
from solver.model.errors import InputError, UnboundedError

MIN_SNR_DB = -60.0
MAX_SNR_DB = 150.0
MAX_ALPHA = 10.0
MAX_SUBCHANNELS = 10**9
MAX_SESSION_USERS = 20_000
MAX_TABULATED_USERS = 2_000
MAX_EFFORT = 16.0
MAX_SGD_ITERATIONS = 2_000_000
MAX_SGD_USERS = 20_000_000
MAX_PRICE = 1e15
# The scale offsets n^alpha, so it needs a far wider range than a price.
MIN_SCALE = 1e-60
MAX_SCALE = 1e60


@dataclass(frozen=True, kw_only=True)
class SupplyLimits:
    """`capacity` bounds reserved plus on-demand sub-channels; `max_on_demand` (M) the latter."""

    capacity: int | None = None
    max_on_demand: int | None = None

    def __post_init__(self) -> None:
        if self.capacity is not None:
            check_whole("capacity", self.capacity, 1, MAX_SUBCHANNELS)
        if self.max_on_demand is not None:
            check_whole("max_on_demand", self.max_on_demand, 0, MAX_SUBCHANNELS)

    @property
    def unlimited(self) -> bool:
        return self.capacity is None and self.max_on_demand is None

    @property
    def most_in_total(self) -> float:
        return math.inf if self.capacity is None else self.capacity

    @property
    def most_on_demand(self) -> float:
        return math.inf if self.max_on_demand is None else self.max_on_demand

    def check_reservation(self, field: str, reserved: int) -> None:
        check_whole(field, reserved, 0, MAX_SUBCHANNELS)
        if reserved > self.most_in_total:
            raise InputError(
                field,
                f"A reservation of {reserved} is above the capacity of {self.capacity}.",
                "Lower it, or raise capacity.",
            )


NO_LIMITS = SupplyLimits()


def unbounded(field: str, reason: str, limit: str = "capacity or max_on_demand") -> InputError:
    return UnboundedError(field, f"Demand is unbounded: {reason}.", f"Set a supply limit: {limit}.")


def beyond_any_carrier(limit: str = "capacity or max_on_demand") -> InputError:
    reason = f"more than {MAX_SUBCHANNELS:,} sub-channels would be worth their price"
    return unbounded("capacity", reason, limit)


def check_price(field: str, price: float) -> None:
    check_range(field, price, 0, MAX_PRICE)


def check_scale(scale: float, field: str = "utility.scale") -> None:
    check_range(field, scale, MIN_SCALE, MAX_SCALE)
