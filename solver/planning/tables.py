"""What a session yields in each state (a price level and a count level) for each reservation.

Every decision and every score of a plan is a weighted sum over these tables.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.planning.levels import brackets

# A sub-channel that gains less than this share of its price is a tie, and is not reserved.
_TIE = 1e-9
_PRICELESS = 1e250


@dataclass(frozen=True)
class SessionMeans:
    """Means for one session. `surplus` is minus infinity if users wait with no sub-channel."""

    reserved: float
    on_demand: float
    reservation_cost: float
    on_demand_cost: float
    surplus: float

    @property
    def cost(self) -> float:
        return self.reservation_cost + self.on_demand_cost


@dataclass(frozen=True)
class Tables:
    """Arrays are [reservation, price level, count level]; `surplus` is after both stages' costs.

    `starving` is the chance, in each state, that reserving nothing leaves a utility of minus
    infinity. Such sessions are left out of `surplus`, which keeps it finite.

    Methods take `chances[row, price level, count level]` over the count levels in `span`.
    """

    reservations: Integers
    reservation_price: float
    surplus: Floats
    on_demand: Floats
    on_demand_cost: Floats
    starving: Floats

    @cached_property
    def _gain(self) -> Floats:
        """What each sub-channel from one reservation to the next adds, beyond a tie."""
        gain = np.full_like(self.surplus, -1.0)
        gain[:-1] = np.diff(self.surplus, axis=0) / np.diff(self.reservations)[:, None, None]
        gain[0] += _PRICELESS * self.starving
        return gain - _TIE * self.reservation_price

    @cached_property
    def _best_index(self) -> Integers:
        return np.asarray((self._gain <= 0).argmax(axis=0))

    def best_in_each_state(self, span: slice) -> Integers:
        return self.reservations[self._best_index[:, span]]

    def best(self, chances: Floats, span: slice) -> Integers:
        """The least reservation of greatest surplus for each row, by bisection of the gain."""
        ends = self._best_index[:, span]
        first, last = int(ends.min()), int(ends.max())
        gains, rows = self._gain[:, :, span], chances.reshape(len(chances), -1)
        # One product narrows every row down to a stride, for less than the steps that it saves.
        halvings = max((last - first).bit_length() - 5, 0)
        marks = gains[first + (1 << halvings) - 1 : last : 1 << halvings]
        passed = (marks.reshape(-1, rows.shape[1]) @ rows.T > 0).sum(axis=0)
        index = first + (passed << halvings)
        for power in reversed(range(halvings)):
            trial = np.minimum(index + ((1 << power) - 1), last)
            gain = np.vecdot(rows, gains[trial].reshape(rows.shape))
            index = np.where(gain > 0, trial + 1, index)
        return np.asarray(self.reservations[index])

    def surplus_near(self, reserved: Integers, span: slice) -> Floats:
        """[reservation, state], at the next reservations that are tabulated and starve nobody."""
        index = np.searchsorted(self.reservations, np.maximum(reserved, self.starving.any()))
        return self.surplus[index, :, span].reshape(reserved.size, -1)

    def outcome(self, reserved: Integers, chances: Floats, span: slice, rows: int) -> SessionMeans:
        """The sum over the rows, each with its own reservation, divided by `rows`."""
        index = np.minimum(reserved, self.reservations.size - 1)
        sides = [(index, chances)]
        if (self.reservations[index] != reserved).any():
            between = zip(*brackets(self.reservations, reserved), strict=True)
            sides = [(index, chances * share[:, None, None]) for index, share in between]
        on_demand, on_demand_cost, surplus = (
            sum(float(np.vdot(weights, table[index, :, span])) for index, weights in sides) / rows
            for table in (self.on_demand, self.on_demand_cost, self.surplus)
        )
        if self.starving.any() and (chances[reserved == 0] * self.starving[:, span]).any():
            surplus = -np.inf
        mean = int(reserved.sum()) / rows
        return SessionMeans(mean, on_demand, mean * self.reservation_price, on_demand_cost, surplus)
