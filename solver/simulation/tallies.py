"""Running summaries whose size does not grow with the number of sessions."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats
from solver.model.intervals import t_factor

_BIN_WIDTH = 0.005  # In logs, so this is the relative error of a percentile.
_DOMINANT_SHARE = 0.1  # Of the variance. One draw this far out means the tail is barely sampled.


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A mean with its 95% t interval, which is `shaky` if a few draws account for its width."""

    mean: float
    low: float
    high: float
    shaky: bool


@dataclass(frozen=True)
class Moments:
    """`spread` is the root of the summed squared deviations, as the squares could overflow."""

    count: int
    mean: float
    spread: float
    least: float
    most: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        least, most = float(values.min()), float(values.max())
        if not math.isfinite(least + most):
            return cls(values.size, math.nan, math.nan, math.nan, math.nan)
        mean = min(max(float(values.mean()), least), most)
        unit = most - least or 1.0
        spread = unit * math.sqrt(np.square((values - mean) / unit).sum())
        return cls(values.size, mean, spread, least, most)

    def __add__(self, other: Self) -> Self:
        count, shift = self.count + other.count, other.mean - self.mean
        between = shift * math.sqrt(self.count * other.count / count)
        return type(self)(
            count,
            self.mean + shift * (other.count / count),
            math.hypot(self.spread, other.spread, between),
            min(self.least, other.least),
            max(self.most, other.most),
        )

    def estimate(self) -> Estimate | None:
        """None if any value was infinite."""
        if math.isnan(self.mean):
            return None
        reach = t_factor(self.count) * self.spread / math.sqrt(self.count - 1)
        farthest = max(self.most - self.mean, self.mean - self.least)
        return Estimate(
            mean=self.mean,
            low=self.mean - reach,
            high=self.mean + reach,
            shaky=farthest > math.sqrt(_DOMINANT_SHARE) * self.spread,
        )

    def to_json(self) -> list[float | None]:
        return [None if math.isnan(number) else number for number in vars(self).values()]

    @classmethod
    def from_json(cls, stored: list[float | None]) -> Self:
        count, *rest = (math.nan if number is None else number for number in stored)
        return cls(int(count), *rest)


@dataclass(frozen=True)
class Histogram:
    """Values from zero up, in narrow logarithmic bins. Each bin is known by its least value."""

    least: Floats
    count: Floats

    @classmethod
    def of(cls, values: Floats, count: Floats | None = None) -> Self:
        order = np.argsort(values)
        values = values[order]
        bins = np.floor(np.log(np.maximum(values, 1e-300)) / _BIN_WIDTH)
        starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
        weights = np.ones(values.size) if count is None else count[order]
        return cls(values[starts], np.add.reduceat(weights, starts))

    def __add__(self, other: Self) -> Self:
        return self.of(np.append(self.least, other.least), np.append(self.count, other.count))

    def percentiles(self, percents: ArrayLike) -> list[float] | None:
        """None if there were no values."""
        if not self.count.size:
            return None
        below = np.cumsum(self.count)
        ranks = np.asarray(percents) * below[-1] / 100
        return [float(value) for value in self.least[np.searchsorted(below, ranks)]]

    def to_json(self) -> list[list[float]]:
        return [self.least.tolist(), self.count.tolist()]

    @classmethod
    def from_json(cls, stored: list[list[float]]) -> Self:
        return cls(*np.array(stored, dtype=np.float64))
