"""Distributions of a session's size: its users (the paper's K), or the sub-channels it wants."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import (
    Floats,
    Integers,
    check_order,
    check_range,
    check_whole,
    checked_counts,
    normalised_weights,
    pick,
    tally,
)
from solver.model.errors import InputError
from solver.model.limits import MAX_SESSION_USERS
from solver.model.spread import Move, Spread, moved_counts, too_wide

_NEGLIGIBLE_CHANCE = 1e-14
_ALLOWED_LOSS = 1e-7  # The share of the mean that may lie beyond the largest session.
_ROUNDED_CV = 0.005  # A CV copied from a table, and so rounded up, still means the widest range.


@dataclass(frozen=True)
class Traffic(ABC):
    """A new distribution needs only `_chances`."""

    def __post_init__(self) -> None:
        _ = self._table  # Building the table checks the parameters.

    @abstractmethod
    def _chances(self) -> tuple[Floats, Floats]:
        """Counts and their probabilities, in any order."""

    @cached_property
    def _table(self) -> tuple[Integers, Floats]:
        counts, probability = tally(*self._chances())
        return counts.astype(np.intp), probability / probability.sum()

    @property
    def counts(self) -> Integers:
        return self._table[0]

    @property
    def probability(self) -> Floats:
        return self._table[1]

    @property
    def expected(self) -> float:
        return float(self.counts @ self.probability)

    def quantile(self, level: Floats) -> Integers:
        return self.counts[pick(self.probability, level)]

    @cached_property
    def spread(self) -> Spread:
        return Spread.of(self.counts.astype(np.float64), self.probability)

    def moved(self, move: Move) -> "Traffic":
        """About the same shape, with another mean or coefficient of variation."""
        counts = self.counts.astype(np.float64)
        return EmpiricalTraffic(*moved_counts(counts, self.probability, move))


@dataclass(frozen=True)
class ConstantTraffic(Traffic):
    """Always the same number.

    Parameters
    ----------
    value : int
        K, or a demand D.
    """

    value: int

    def _chances(self) -> tuple[Floats, Floats]:
        check_whole("value", self.value, 0, MAX_SESSION_USERS)
        return np.full(1, float(self.value)), np.ones(1)

    def moved(self, move: Move) -> Traffic:
        if move.mean is None:
            return UniformTraffic(self.value, self.value).moved(move)
        return ConstantTraffic(math.floor(move.mean + 0.5))


@dataclass(frozen=True)
class UniformTraffic(Traffic):
    """Each whole number in a range is as likely, as in the paper's numerical results.

    Parameters
    ----------
    low, high : int
        The least and the greatest K, or demand D, inclusive.

    Examples
    --------
    >>> round(UniformTraffic(0, 16).expected, 9)
    8.0
    """

    low: int
    high: int

    def _chances(self) -> tuple[Floats, Floats]:
        check_whole("low", self.low, 0, MAX_SESSION_USERS)
        check_whole("high", self.high, 0, MAX_SESSION_USERS)
        check_order(self.low, self.high)
        counts = np.arange(self.low, self.high + 1.0)
        return counts, np.ones(counts.size)

    def moved(self, move: Move) -> Traffic:
        """The nearest range. Its ends add up to twice the mean, and it is widest from zero."""
        mean, cv = move.target(self.spread)
        ends = math.floor(2 * mean + 0.5)
        widths = np.arange(ends % 2, ends + 1, 2)
        stds = np.sqrt(widths * (widths + 2) / 12)
        widest = float(stds[-1]) / (ends / 2) if ends else 0.0
        if move.cv is not None and cv > widest + _ROUNDED_CV:
            raise too_wide("uniform traffic of this mean", widest, "negative binomial")
        width = int(widths[np.abs(stds - cv * ends / 2).argmin()])
        return UniformTraffic((ends - width) // 2, (ends + width) // 2)


@dataclass(frozen=True)
class PoissonTraffic(Traffic):
    """Users who come and go independently.

    Parameters
    ----------
    mean : float
        E[K], or the mean of a demand D.
    """

    mean: float

    def _chances(self) -> tuple[Floats, Floats]:
        check_range("mean", self.mean, 0, MAX_SESSION_USERS)
        return _counting_chances("mean", self.mean, 0.0)

    def moved(self, move: Move) -> Traffic:
        """A new mean stays Poisson, and so changes the coefficient of variation too."""
        mean, cv = move.target(self.spread)
        if move.cv is None:
            return PoissonTraffic(mean)
        return (
            NegativeBinomialTraffic(mean, cv * mean) if cv * cv * mean > 1 else super().moved(move)
        )


@dataclass(frozen=True)
class NegativeBinomialTraffic(Traffic):
    """Burstier than Poisson.

    Parameters
    ----------
    mean, std : float
        Of K, or of a demand D. `std` is at least the square root of `mean`.
    """

    mean: float
    std: float

    def _chances(self) -> tuple[Floats, Floats]:
        check_range("mean", self.mean, 1e-9, MAX_SESSION_USERS)
        check_range("std", self.std, 0, MAX_SESSION_USERS)
        excess = self.std**2 / self.mean - 1
        if excess < -1e-9:
            raise InputError(
                "std",
                "A negative binomial's variance cannot be below its mean.",
                f"Give `std` above {math.sqrt(self.mean):g}, or use another distribution.",
            )
        return _counting_chances("std", self.mean, max(excess, 0.0))

    def moved(self, move: Move) -> Traffic:
        mean, cv = move.target(self.spread)
        if cv * cv * mean > 1:
            return NegativeBinomialTraffic(mean, cv * mean)
        return PoissonTraffic(mean).moved(move)


@dataclass(frozen=True, eq=False)
class EmpiricalTraffic(Traffic):
    """As in your own observations.

    Parameters
    ----------
    samples : array_like of int
        Values of K, or of a demand D, seen in single sessions.
    weights : array_like, optional
        How often each occurs, in any unit. Equal by default.
    """

    samples: ArrayLike
    weights: ArrayLike | None = None

    def _chances(self) -> tuple[Floats, Floats]:
        counts = checked_counts("samples", self.samples, MAX_SESSION_USERS)
        return counts, normalised_weights(self.weights, counts.size)


def _counting_chances(field: str, mean: float, excess: float) -> tuple[Floats, Floats]:
    """Variance mean (1 + excess). The recurrence stays accurate near Poisson."""
    if mean < _NEGLIGIBLE_CHANCE:
        return np.zeros(1), np.ones(1)
    # Ten standard deviations, and 35 lengths of the geometric tail, leave a negligible chance.
    reach = mean + 10 * math.sqrt(mean * (1 + excess)) + 35 * (1 + excess)
    counts = np.arange(min(reach, MAX_SESSION_USERS) + 1)
    log_idle = -mean * (math.log1p(excess) / excess if excess else 1)
    ratios = (mean + excess * counts[:-1]) / ((1 + excess) * counts[1:])
    probability = np.exp(np.cumsum(np.append(log_idle, np.log(ratios))))
    if counts @ probability < mean * (1 - _ALLOWED_LOSS):
        raise InputError(
            field,
            f"This distribution gives sessions of more than {MAX_SESSION_USERS:,} users or PRBs.",
            "Lower it: count those that are active at once in one cell.",
        )
    return counts, np.where(probability > _NEGLIGIBLE_CHANCE * min(mean, 1), probability, 0)
