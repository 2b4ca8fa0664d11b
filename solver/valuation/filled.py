"""The worth of sub-channels on a real radio: water-filling's G(n), exactly, for any utility."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.limits import ENDLESS
from solver.scheduling.water_filling import WaterFilling, locate
from solver.valuation.worth import Worth


@dataclass(frozen=True)
class FilledCurves:
    """G(n) of sets that have `users[set, kind]` of each of the filling's kinds.

    Along a stretch between two knots G' = e U'(r) for its pilot, whose rate r is linear in n.
    So G is its value at one of the two knots, plus a multiple of the change in that user's U.
    """

    filling: WaterFilling
    users: Floats

    @cached_property
    def knots(self) -> Floats:
        return self.filling.subchannels(self.users)

    @cached_property
    def sated(self) -> Floats:
        """The utility of each set's users with a demand, once they have it."""
        return self.users @ self._sated_utility

    def beyond_sated(
        self, row: Integers, stretch: Integers, fraction: Floats, width: Floats
    ) -> Floats:
        """G less `sated`, which for small demands and a large alpha would drown every gain."""
        pilots = self.filling.pilots
        with np.errstate(over="ignore"):
            utility = self.filling.utility.value(
                pilots.first_rate.take(stretch) + fraction * pilots.rise.take(stretch)
            )
        _, pilot_utility, per_subchannel = self._anchors
        change = np.where(width > 0, utility - pilot_utility.take(stretch), 0.0)
        return np.asarray(
            self._at_anchors[row, stretch] + change * (width * per_subchannel.take(stretch))
        )

    @cached_property
    def _sated_utility(self) -> Floats:
        demand = self.filling.demand
        return np.where(np.isfinite(demand), self.filling.utility.value(self.filling.rates[-1]), 0)

    @cached_property
    def _anchors(self) -> tuple[Integers, Floats, Floats]:
        """For each stretch: the knot that G is counted from, the pilot's U there, and e / rise.

        It is the knot at which U is nearer to zero, so that little cancels.
        """
        pilots, utility = self.filling.pilots, self.filling.utility
        moves = pilots.rise > 0
        ends = utility.value(np.array([pilots.first_rate, pilots.first_rate + pilots.rise]))
        from_end = moves & (np.abs(ends[1]) < np.abs(ends[0]))
        pilot_utility = np.where(moves, np.where(from_end, ends[1], ends[0]), 0.0)
        per_subchannel = np.exp(pilots.log_rate_on_one) / np.where(moves, pilots.rise, 1)
        return np.arange(moves.size) + from_end, pilot_utility, per_subchannel

    @cached_property
    def _at_anchors(self) -> Floats:
        rates = self.filling.rates[self._anchors[0]]
        return self.users @ (self.filling.utility.value(rates) - self._sated_utility).T


@dataclass(frozen=True)
class FilledWorth(Worth):
    """Session i is `copies[i]` times the set in row `row[i]` of the curves."""

    curves: FilledCurves
    row: Integers
    copies: Floats
    scale: float = 1.0

    @property
    def curvature(self) -> float:
        return 3.0

    def value(self, subchannels: Floats) -> Floats:
        row = self.row[:, None]
        utility = self.curves.beyond_sated(row, *self._locate(subchannels)) + self.curves.sated[row]
        return self.scale * self.copies[:, None] * utility

    def slope(self, subchannels: Floats) -> Floats:
        return self._slope(*self._locate(subchannels)[:2])

    def gain(self, subchannels: Floats) -> Floats:
        here, further = self._locate(subchannels), self._locate(subchannels + 1)
        before, after = (self.curves.beyond_sated(self.row[:, None], *at) for at in (here, further))
        difference = self.scale * self.copies[:, None] * (after - before)
        # The difference alone cancels to noise where the utility has all but saturated.
        return np.clip(difference, self._slope(*further[:2]), self._slope(*here[:2]))

    def demand(self, price: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            stretch, fraction = self.curves.filling.fraction_at(np.log(price) - np.log(self.scale))
        knots, row = self.curves.knots, self.row[:, None]
        first, last = knots[row, stretch], knots[row, np.minimum(stretch + 1, knots.shape[1] - 1)]
        return np.asarray(
            np.minimum(self.copies[:, None] * (first + fraction * (last - first)), ENDLESS)
        )

    def take(self, sessions: Integers | slice) -> Self:
        return replace(self, row=self.row[sessions], copies=self.copies[sessions])

    def scaled(self, scale: float) -> Self:
        return replace(self, scale=self.scale * scale)

    def _locate(self, subchannels: Floats) -> tuple[Integers, Floats, Floats]:
        return locate(self.curves.knots, self.row[:, None], subchannels / self.copies[:, None])

    def _slope(self, stretch: Integers, fraction: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.scale * np.exp(self.curves.filling.log_slope_along(stretch, fraction))
