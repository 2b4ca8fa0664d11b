"""The terms on which a cell leases, and the rules that all the cells of a plan share."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Literal, TypeVar

import numpy as np

from solver.model.arrays import Integers, check_range, coded
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import MAX_SESSION_USERS, NO_LIMITS, SupplyLimits, check_price
from solver.model.prices import Price
from solver.model.progress import Progress, ignore_progress
from solver.model.utility import AlphaFair, Utility
from solver.valuation.by_count import SessionsByCount
from solver.valuation.demand import demand_sessions
from solver.valuation.sampling import check_sampling, sample_sessions

T = TypeVar("T")

MAX_BURSTINESS = 1.0
_PERIODS = (1, 2, 3, 4, 6, 8, 12, 24, 168)
_CROWD = 1000


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What one cell pays and can get. Money is per sub-channel and per session.

    Parameters
    ----------
    reservation_price : float
        c_r.
    on_demand_price : Price, optional
        The distribution of c_s. Leave it out where the plan's `tariff` gives the prices.
    limits : SupplyLimits
        The cell's capacity, and the most that it can buy on demand.
    held : int
        Sub-channels that are already paid for. Schedules include them.
    share : float
        Multiplies the cell's load: the part of it that is to be served.
    cell : Cell
        Its radio and its users' channels. They play no part where the load is a demand.
    """

    reservation_price: float
    on_demand_price: Price | None = None
    limits: SupplyLimits = NO_LIMITS
    held: int = 0
    share: float = 1.0
    cell: Cell = field(default_factory=Cell)

    def __post_init__(self) -> None:
        check_price("reservation_price", self.reservation_price)
        self.limits.check_reservation("held", self.held)
        check_range("share", self.share, 0, 1e6)


@dataclass(frozen=True)
class Target:
    """With `may_idle`, a utilisation is met even by sub-channels that do not pay."""

    kind: Literal["utilisation", "coverage"]
    share: float
    may_idle: bool


@dataclass(frozen=True)
class Rules:
    """`utility` is None where the load is a demand in sub-channels."""

    utility: Utility | None
    burstiness: float
    period_hours: int
    target: Target | None
    dated: bool
    seed: int

    def __post_init__(self) -> None:
        check_range("burstiness", self.burstiness, 0, MAX_BURSTINESS)
        if self.period_hours not in _PERIODS:
            cause = f"Periods of {self.period_hours} hours do not fill a day."
            raise InputError("period_hours", cause, f"Give one of {_PERIODS}.")

    @property
    def needs_a_subchannel(self) -> bool:
        """Whether a user with no throughput has a utility of minus infinity."""
        return self.utility is not None and bool(np.isinf(self.utility.value(np.zeros(1))[0]))

    def check(self, busiest: int, radios: Sequence[Cell]) -> None:
        """Refuse a count that is too large to sample."""
        if busiest > MAX_SESSION_USERS:
            cause = f"Sessions reach {busiest:,}, and the limit is {MAX_SESSION_USERS:,}."
            raise InputError("network.load", cause, "Check its unit, or lower the share.")
        if self.utility is not None:
            for cell in radios:
                check_sampling(busiest, self.utility, cell)

    def sample(
        self, cell: Cell, counts: Integers, effort: float = 1, progress: Progress = ignore_progress
    ) -> SessionsByCount:
        """Sessions of each of these sizes, at scale 1. Prices and limits play no part."""
        if self.utility is None:
            return demand_sessions(counts)
        importance = 1 / (counts + 5)
        if isinstance(self.utility, AlphaFair):
            # Crowds are slow to solve. Where smaller sizes show the trend, it is followed.
            shows_trend = ((counts > _CROWD / 8) & (counts < _CROWD / 2)).any()
            importance[1:][shows_trend & (counts[:-1] >= _CROWD)] = 0
        else:
            effort /= 2
        return sample_sessions(
            counts,
            importance,
            utility=self.utility,
            cell=cell,
            seed=self.seed,
            effort=effort,
            progress=progress,
        )


def distinct(values: Sequence[T]) -> tuple[list[T], Integers]:
    """The values that differ in their contents, and each value's place among them."""
    numbers: dict[Hashable, int] = {}
    # Thousands of cells can share one list of SNRs, which is then looked into only once.
    known: dict[int, tuple[int]] = {}

    def label_of(value: object) -> Hashable:
        if value is None or isinstance(value, float | int | str | np.generic):
            return value
        if id(value) not in known:
            contents: Hashable = value
            if is_dataclass(value):
                contents = type(value), *[label_of(getattr(value, f.name)) for f in fields(value)]
            elif isinstance(value, np.ndarray):
                contents = value.dtype, value.tobytes()
            elif isinstance(value, list | tuple):
                contents = tuple(map(label_of, value))
            # In a tuple, so that it never equals a plain number.
            known[id(value)] = (numbers.setdefault(contents, len(numbers)),)
        return known[id(value)]

    _, place = coded([*map(label_of, values)])
    return [values[first] for first in np.unique(place, return_index=True)[1]], place
