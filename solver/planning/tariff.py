"""A price history as a few price levels, and their chances in each hour of the week."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.levels import brackets
from solver.planning.week import DAY_HOURS, DAY_S, HOUR_S, SAME_TYPE, WEEK_HOURS, slot_of

MAX_PRICE_LEVELS = 24
# A weekday has prices of its own once they have been seen in this many weeks.
_WEEKS_FOR_OWN_PRICES = 8


@dataclass(frozen=True)
class DatedPrices:
    """Each price, the wall-clock second at which it began (ascending), and how long it held."""

    price: Floats
    start: Integers
    held_s: Floats

    def between(self, first: float, end: float) -> "DatedPrices":
        start = np.maximum(self.start, first)
        held_s = np.minimum(self.start + self.held_s, end) - start
        inside: Flags = held_s > 0
        return DatedPrices(self.price[inside], start[inside].astype(np.intp), held_s[inside])

    def in_force(self, second: Integers) -> Floats:
        """The price at each moment; NaN where the history does not reach."""
        if not self.price.size:
            return np.full(second.shape, np.nan)
        latest = np.searchsorted(self.start, second, side="right") - 1
        since = second - self.start[latest]
        return np.where((since >= 0) & (since < self.held_s[latest]), self.price[latest], np.nan)


_NO_PRICES = DatedPrices(np.empty(0), np.empty(0, np.intp), np.empty(0))


@dataclass(frozen=True)
class Tariff:
    """`chances[weekday, hour]` is a distribution over `levels`; `dated` can be paired with load.

    With no levels there is a single column, which stands for a distribution that never changes.
    """

    levels: Floats
    chances: Floats
    dated: DatedPrices = _NO_PRICES

    @classmethod
    def steady(cls) -> Self:
        return cls(np.empty(0), np.ones((7, DAY_HOURS, 1)))

    @classmethod
    def from_sample(cls, price: Floats) -> Self:
        """Prices with no times: every hour is alike."""
        weeks = np.full(price.size, float(WEEK_HOURS * HOUR_S))
        tariff = cls.from_history(DatedPrices(price, np.zeros(price.size, np.intp), weeks))
        return replace(tariff, dated=_NO_PRICES)

    @classmethod
    def from_day(cls, price: Floats, second: Integers) -> Self:
        """Prices by time of day. The last holds over midnight; those of one time share it."""
        times, index, ties = np.unique(second, return_inverse=True, return_counts=True)
        held_s = np.diff(times, append=times[0] + DAY_S)[index].astype(np.float64)
        levels = _price_levels(price, held_s / ties[index])
        seconds = _seconds_at(levels, DatedPrices(price, second, held_s), 1 / ties[index]).sum(
            axis=0
        )
        return cls(levels, np.tile(seconds / seconds.sum(axis=1, keepdims=True), (7, 1, 1)))

    @classmethod
    def from_history(cls, prices: DatedPrices) -> Self:
        """Each hour takes the prices of the most similar hours that the history covers."""
        levels = _price_levels(prices.price, prices.held_s)
        own = _seconds_at(levels, prices, np.ones(prices.price.size))
        seconds = own * (own.sum(axis=2, keepdims=True) >= _WEEKS_FOR_OWN_PRICES * HOUR_S)
        for wider in np.tensordot(SAME_TYPE, own, 1), own.sum(axis=0), own.sum(axis=(0, 1)):
            seconds = np.where(seconds.any(axis=2, keepdims=True), seconds, wider)
        return cls(levels, seconds / seconds.sum(axis=2, keepdims=True), prices)

    def without(self, start: int, end: int) -> "Tariff | None":
        """What is known from before a stretch of time or, failing that, from after it."""
        if not self.dated.price.size:
            return self
        for prices in self.dated.between(-math.inf, start), self.dated.between(end, math.inf):
            if prices.price.size:
                return Tariff.from_history(prices)
        return None


def _price_levels(price: Floats, held_s: Floats) -> Floats:
    distinct, index = np.unique(price, return_inverse=True)
    if distinct.size <= MAX_PRICE_LEVELS:
        return distinct
    # Half of the levels go where prices are common, half where they are far apart in ratio.
    rank = np.cumsum(np.bincount(index, held_s))
    ratio = np.arcsinh(distinct / (0.05 * np.median(np.abs(distinct))))
    position = (rank - rank[0]) / rank[-1] + (ratio - ratio[0]) / (ratio[-1] - ratio[0])
    return np.interp(np.linspace(0, position[-1], MAX_PRICE_LEVELS), position, distinct)


def _seconds_at(levels: Floats, prices: DatedPrices, share: Floats) -> Floats:
    """Time spent at each level, by weekday and hour."""
    weeks, rest_s = np.divmod(prices.held_s, WEEK_HOURS * HOUR_S)
    first_hour, into_hour = np.divmod(prices.start, HOUR_S)
    seconds = np.zeros((WEEK_HOURS, levels.size))
    for level, weight in zip(*brackets(levels, prices.price), strict=True):
        weight *= share
        seconds += np.bincount(level, weight * weeks * HOUR_S, levels.size)
        running = np.flatnonzero(rest_s)
        for later in range(WEEK_HOURS + 1):
            begin = into_hour[running] - later * HOUR_S
            end = begin + rest_s[running]
            inside = np.minimum(end, HOUR_S) - np.maximum(begin, 0)
            where = slot_of(first_hour[running] + later), level[running]
            np.add.at(seconds, where, weight[running] * inside)
            running = running[end > HOUR_S]
    return seconds.reshape(7, DAY_HOURS, -1)
