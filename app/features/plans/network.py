"""A network's samples and prices as the planner takes them, and their split for a backtest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from app.files import PriceHistory
from solver.model import Flags, Floats, Integers
from solver.planning import DAY_HOURS, DAY_S, HOUR_S, CellHistory, DatedPrices, Tariff, periods_with


@dataclass(frozen=True)
class Network:
    """Samples in order of `cell`, which is each one's index into the list of cell names."""

    cell: Integers
    second: Integers
    users: Floats

    def where(self, chosen: Flags | slice) -> "Network":
        return replace(
            self, cell=self.cell[chosen], second=self.second[chosen], users=self.users[chosen]
        )

    @cached_property
    def bounds(self) -> Integers:
        """Where each cell's samples begin, and where the last cell's end."""
        return np.flatnonzero(np.diff(self.cell, prepend=-1, append=-1))

    @property
    def cells(self) -> Integers:
        return self.cell[self.bounds[:-1]]

    def by_cell(self) -> list[CellHistory]:
        return [CellHistory(self.second[a:b], self.users[a:b]) for a, b in pairwise(self.bounds)]

    @cached_property
    def interval_s(self) -> float:
        """The usual time between a cell's samples, up to an hour."""
        steps = np.diff(self.second)
        steps = steps[(steps > 0) & (np.diff(self.cell) == 0)]
        return min(float(np.median(steps)), HOUR_S) if steps.size else HOUR_S

    @property
    def end(self) -> int:
        """The end of the last sample's interval, rounded down to the hour."""
        return int(self.second.max() + self.interval_s) // HOUR_S * HOUR_S

    def default_holdout_days(self) -> int:
        """A week if that leaves a week, else a third of the days that have samples."""
        days = periods_with(self.second, DAY_S).size
        return 7 if days >= 14 else days // 3


def tariff_of(history: PriceHistory | None) -> Tariff:
    if history is None:
        return Tariff.steady()
    if history.local is None:
        return Tariff.from_sample(history.prices)
    if not history.has_dates:
        return Tariff.from_day(history.prices, history.local)
    # The wall clock runs back once a year.
    order = np.argsort(history.local, kind="stable")
    return Tariff.from_history(
        DatedPrices(history.prices[order], history.local[order], history.duration_s[order])
    )


def tariff_without(tariff: Tariff, start: int, end: int) -> Tariff | None:
    """The tariff without the held-out time: from before it, or failing that from after it."""
    if not tariff.dated.price.size:
        return tariff
    for prices in tariff.dated.between(-math.inf, start), tariff.dated.between(end, math.inf):
        if prices.price.size:
            return Tariff.from_history(prices)
    return None


def as_text(second: int) -> str:
    return str(np.datetime64(second, "s"))


def as_week(hours: list[int]) -> list[list[int]]:
    return [hours[start : start + DAY_HOURS] for start in range(0, len(hours), DAY_HOURS)]
