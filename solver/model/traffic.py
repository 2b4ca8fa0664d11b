"""Laws for the number of users in a session (the paper's K)."""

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

_NEGLIGIBLE_CHANCE = 1e-14
_ALLOWED_LOSS = 1e-7  # The share of the mean that may lie beyond the largest session.


@dataclass(frozen=True)
class Traffic(ABC):
    def __post_init__(self) -> None:
        _ = self._table  # Building the table checks the parameters.

    @abstractmethod
    def _chances(self) -> tuple[Floats, Floats]:
        """User counts and their probabilities, in any order."""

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


@dataclass(frozen=True)
class ConstantTraffic(Traffic):
    value: int

    def _chances(self) -> tuple[Floats, Floats]:
        check_whole("value", self.value, 0, MAX_SESSION_USERS)
        return np.full(1, float(self.value)), np.ones(1)


@dataclass(frozen=True)
class UniformTraffic(Traffic):
    """Whole numbers from `low` to `high`, inclusive.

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


@dataclass(frozen=True)
class PoissonTraffic(Traffic):
    mean: float

    def _chances(self) -> tuple[Floats, Floats]:
        check_range("mean", self.mean, 0, MAX_SESSION_USERS)
        return _counting_law("mean", self.mean, 0.0)


@dataclass(frozen=True)
class NegativeBinomialTraffic(Traffic):
    """Burstier than Poisson: `std` is at least the square root of `mean`."""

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
                f"Give a std above {math.sqrt(self.mean):g}, or use a uniform or empirical law.",
            )
        return _counting_law("std", self.mean, max(excess, 0.0))


@dataclass(frozen=True, eq=False)
class EmpiricalTraffic(Traffic):
    samples: ArrayLike
    weights: ArrayLike | None = None

    def _chances(self) -> tuple[Floats, Floats]:
        counts = checked_counts("samples", self.samples, MAX_SESSION_USERS)
        return counts, normalised_weights(self.weights, counts.size)


def _counting_law(field: str, mean: float, excess: float) -> tuple[Floats, Floats]:
    """Variance mean (1 + excess). The recurrence stays accurate as the law nears Poisson."""
    if mean < _NEGLIGIBLE_CHANCE:
        return np.zeros(1), np.ones(1)
    reach = mean + 10 * math.sqrt(mean * (1 + excess)) + 35 * (1 + excess)
    counts = np.arange(min(reach, MAX_SESSION_USERS) + 1)
    log_idle = -mean * (math.log1p(excess) / excess if excess else 1)
    ratios = (mean + excess * counts[:-1]) / ((1 + excess) * counts[1:])
    probability = np.exp(np.cumsum(np.append(log_idle, np.log(ratios))))
    if counts @ probability < mean * (1 - _ALLOWED_LOSS):
        raise InputError(
            field,
            f"This law gives sessions of more than {MAX_SESSION_USERS:,} users.",
            "Lower it: count the users that are active at once in one cell.",
        )
    return counts, np.where(probability > _NEGLIGIBLE_CHANCE * min(mean, 1), probability, 0)
