"""Load and price seen together, in place of two independent distributions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import (
    Floats,
    Integers,
    checked_array,
    checked_counts,
    normalised_weights,
    pick,
)
from solver.model.errors import InputError
from solver.model.limits import MAX_PRICE, MAX_SESSION_USERS
from solver.model.prices import EmpiricalPrice
from solver.model.spread import Move, moved_counts, price_rescaling
from solver.model.traffic import EmpiricalTraffic


@dataclass(frozen=True, eq=False)
class Observations:
    """The joint distribution of K and c_s, which the paper takes to be independent.

    Parameters
    ----------
    user_counts, prices : array_like
        Session i had `user_counts[i]` users (K) and the on-demand price `prices[i]` (c_s).
    weights : array_like, optional
        How often each pair occurs, in any unit. Equal by default.
    """

    user_counts: ArrayLike
    prices: ArrayLike
    weights: ArrayLike | None = None

    def __post_init__(self) -> None:
        _ = self._table  # Building the table checks the observations.

    @cached_property
    def _table(self) -> tuple[Integers, Floats, Floats]:
        counts = checked_counts("user_counts", self.user_counts, MAX_SESSION_USERS)
        prices = checked_array("prices", self.prices, 0, MAX_PRICE)
        if prices.size != counts.size:
            raise InputError(
                "prices",
                f"There are {prices.size} prices for {counts.size} user counts.",
                "Give one price for each count.",
            )
        probability = normalised_weights(self.weights, counts.size)
        order = np.argsort(counts, kind="stable")
        order = order[probability[order] > 0]
        return counts[order].astype(np.intp), prices[order], probability[order]

    @cached_property
    def traffic(self) -> EmpiricalTraffic:
        counts, _, probability = self._table
        return EmpiricalTraffic(counts, probability)

    @cached_property
    def price(self) -> EmpiricalPrice:
        """The distribution of the price, whatever the load."""
        _, prices, probability = self._table
        return EmpiricalPrice(prices, probability)

    def price_given(self, count: int) -> EmpiricalPrice:
        counts, prices, probability = self._table
        rows = slice(*np.searchsorted(counts, [count, count + 1]))
        return EmpiricalPrice(prices[rows], probability[rows])

    def quantile(self, level: Floats) -> tuple[Integers, Floats]:
        """Counts and prices; uniform input gives random observations."""
        counts, prices, probability = self._table
        row = pick(probability, level)
        return counts[row], prices[row]

    def with_prices_moved(self, move: Move) -> "Observations":
        counts, prices, probability = self._table
        rescaling = price_rescaling(self.price.spread, float(prices.min()), move)
        return Observations(counts, rescaling(prices), probability)

    def with_counts_moved(self, move: Move) -> "Observations":
        counts, prices, probability = self._table
        moved, probability = moved_counts(counts.astype(np.float64), probability, move)
        return Observations(moved, np.tile(prices, 2), probability)
