"""Distributions of the on-demand price of one sub-channel (the paper's c_s)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from solver.model.arrays import (
    Floats,
    check_order,
    check_range,
    checked_array,
    normalised_weights,
    tally,
)
from solver.model.limits import MAX_PRICE, check_price
from solver.model.spread import Move, Rescaling, Spread, price_rescaling, too_wide

# Far into the cheap tail, because demand there grows as fast as its chance falls.
_LOGNORMAL_SCORES = np.arange(-12, 8.6, 0.25)
_GAUSS_NODES = 32  # Between two knots.


@dataclass(frozen=True)
class Price(ABC):
    """A new distribution needs only `knots`, `below` and `quantile`."""

    @property
    @abstractmethod
    def knots(self) -> Floats:
        """Ascending prices that span the distribution, between which its CDF is smooth."""

    @abstractmethod
    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        """P(c < worth) and E[c; c < worth]: the chance and the expected cost of a purchase."""

    @abstractmethod
    def quantile(self, level: Floats) -> Floats:
        """The price that this share of sessions falls below."""

    @cached_property
    def expected(self) -> float:
        return float(self.below(np.full(1, np.inf))[1][0])

    def expected_minimum(self, worth: Floats) -> Floats:
        """E[min(c, worth)], equation (30)."""
        worth = np.minimum(worth, self.knots[-1])
        chance, cost = self.below(worth)
        return cost + worth * (1 - chance)

    @cached_property
    def spread(self) -> Spread:
        """The variance is the integral over t of E[mean - c; c < t], which never cancels."""
        knots, mean = self.knots, self.expected
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
        reach = np.diff(knots)[:, None] / 2
        chance, cost = self.below(knots[:-1, None] + reach * (nodes + 1))
        variance = float(((mean * chance - cost) * reach * weights).sum())
        return Spread(mean, math.sqrt(max(variance, 0)))

    def moved(self, move: Move) -> "Price":
        """The same shape, with another mean or coefficient of variation."""
        rescaling = price_rescaling(self.spread, float(self.knots[0]), move)
        return (
            _RescaledPrice(self, rescaling) if rescaling.factor else ConstantPrice(rescaling.shift)
        )


@dataclass(frozen=True)
class _RescaledPrice(Price):
    original: Price
    rescaling: Rescaling

    @cached_property
    def knots(self) -> Floats:
        return self.rescaling(self.original.knots)

    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        shift, factor = self.rescaling.shift, self.rescaling.factor
        with np.errstate(over="ignore"):
            chance, cost = self.original.below(np.maximum(worth - shift, 0) / factor)
        return chance, shift * chance + factor * cost

    def quantile(self, level: Floats) -> Floats:
        return self.rescaling(self.original.quantile(level))


@dataclass(frozen=True)
class ConstantPrice(Price):
    """Always the same price.

    Parameters
    ----------
    value : float
        c_s.
    """

    value: float

    def __post_init__(self) -> None:
        check_price("value", self.value)

    @cached_property
    def knots(self) -> Floats:
        return np.full(1, float(self.value))

    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        chance = (worth > self.value).astype(np.float64)
        return chance, chance * self.value

    def quantile(self, level: Floats) -> Floats:
        return np.full_like(level, self.value)

    def moved(self, move: Move) -> Price:
        return UniformPrice(self.value, self.value).moved(move)


@dataclass(frozen=True)
class UniformPrice(Price):
    """Any price in a range is as likely, as in the paper's numerical results.

    Parameters
    ----------
    low, high : float
        The least and the greatest c_s.

    Examples
    --------
    >>> UniformPrice(0.8, 1.8).expected
    1.3
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        check_price("low", self.low)
        check_price("high", self.high)
        check_order(self.low, self.high)

    @cached_property
    def knots(self) -> Floats:
        return np.array([self.low, self.high], dtype=np.float64)

    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        if self.low == self.high:
            return ConstantPrice(self.low).below(worth)
        dearest = np.minimum(np.maximum(worth, self.low), self.high)
        chance = (dearest - self.low) / (self.high - self.low)
        return chance, chance * (dearest + self.low) / 2

    def quantile(self, level: Floats) -> Floats:
        return self.low + level * (self.high - self.low)

    def moved(self, move: Move) -> Price:
        mean, cv = move.target(self.spread)
        reach = round(math.sqrt(3) * cv, 12)  # Rounding error must not pass the widest range.
        if reach > 1:
            raise too_wide("uniform prices", 1 / math.sqrt(3), "lognormal")
        return UniformPrice(mean * (1 - reach), mean * (1 + reach)) if cv else ConstantPrice(mean)


@dataclass(frozen=True)
class LognormalPrice(Price):
    """Mostly moderate, with occasional spikes.

    Parameters
    ----------
    mean, std : float
        Those of c_s itself, not of its logarithm.
    """

    mean: float
    std: float

    def __post_init__(self) -> None:
        check_range("mean", self.mean, 1 / MAX_PRICE, MAX_PRICE)
        check_range("std", self.std, 0, 10 * self.mean)

    @cached_property
    def _sigma(self) -> float:
        return math.sqrt(math.log1p((self.std / self.mean) ** 2))

    @cached_property
    def knots(self) -> Floats:
        return self._at_score(_LOGNORMAL_SCORES)

    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        if self._sigma == 0:
            return ConstantPrice(self.mean).below(worth)
        with np.errstate(divide="ignore", over="ignore"):
            score = np.log(worth / self.mean) / self._sigma + self._sigma / 2
        return ndtr(score), self.mean * ndtr(score - self._sigma)

    def quantile(self, level: Floats) -> Floats:
        return self._at_score(np.clip(ndtri(level), *_LOGNORMAL_SCORES[[0, -1]]))

    @cached_property
    def spread(self) -> Spread:
        return Spread(self.mean, self.std)

    def moved(self, move: Move) -> Price:
        mean, cv = move.target(self.spread)
        return LognormalPrice(mean, cv * mean) if cv else ConstantPrice(mean)

    def _at_score(self, score: Floats) -> Floats:
        return self.mean * np.exp(self._sigma * (score - self._sigma / 2))


@dataclass(frozen=True, eq=False)
class EmpiricalPrice(Price):
    """As in your own observations.

    Parameters
    ----------
    samples : array_like
        Values of c_s.
    weights : array_like, optional
        How often each occurs, in any unit. Equal by default.
    """

    samples: ArrayLike
    weights: ArrayLike | None = None

    def __post_init__(self) -> None:
        _ = self._table  # Building the table checks the samples.

    @cached_property
    def _chances(self) -> tuple[Floats, Floats]:
        prices = checked_array("samples", self.samples, 0, MAX_PRICE)
        return tally(prices, normalised_weights(self.weights, prices.size))

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """The prices; and the chance and the expected cost of all before each, then of all."""
        prices, probability = self._chances
        chance = np.cumsum(np.append(0, probability))
        return prices, chance / chance[-1], np.cumsum(np.append(0, prices * probability))

    @property
    def knots(self) -> Floats:
        return self._table[0]

    def below(self, worth: Floats) -> tuple[Floats, Floats]:
        prices, chance, cost = self._table
        cheaper = np.searchsorted(prices, worth)
        return chance[cheaper], cost[cheaper]

    def quantile(self, level: Floats) -> Floats:
        prices, chance, _ = self._table
        return prices[np.searchsorted(chance[1:-1], level, side="right")]

    @cached_property
    def spread(self) -> Spread:
        return Spread.of(*self._chances)

    def moved(self, move: Move) -> Price:
        prices, probability = self._chances
        return EmpiricalPrice(price_rescaling(self.spread, prices[0], move)(prices), probability)
