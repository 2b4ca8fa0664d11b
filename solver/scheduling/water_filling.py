"""Sharing sub-channels among users whose rates are steady, so that no slot is better than another.

User k gets e_k on each sub-channel. The shares x_k of n that maximise the sum of U(x_k e_k), with
floor_k <= x_k e_k <= demand_k, give each user what it would buy at one common price lambda:

    r_k = clip(the r at which e_k U'(r) = lambda, floor_k, demand_k),    lambda = G'(n).

The prices at which a user leaves its floor or reaches its demand are the knots. Between two knots
every rate is linear in n, so a table of rates at the knots answers for every n, with no iteration.
Rates are in the utility's unit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.limits import ENDLESS
from solver.model.utility import AlphaFair, Exponential, Log1p, Utility

# Alpha 0 is indifferent among equally good users. A trace of fairness shares evenly among them.
_NEARLY_LINEAR = AlphaFair(1e-9)
_LINEAR_BETWEEN_KNOTS = (AlphaFair, Log1p, Exponential)  # -U'/U'' is linear in r.
_EXTRA_KNOT_RATES = np.geomspace(1e-6, 1e6, 1400)  # For any other utility, 2% apart.
_ROUNDING = 1e-12
_TINY_RATE = 1e-300


@dataclass(frozen=True)
class Pilots:
    """For each stretch between two knots, a user who gains in it, and so tells its price."""

    log_rate_on_one: Floats
    first_rate: Floats
    rise: Floats


@dataclass(frozen=True)
class WaterFilling:
    """Kinds of served user, each with its e, floor and demand.

    Knots run from the dearest, where all are on their floors, to where all have enough.
    """

    utility: Utility
    rate_on_one: Floats
    floor: Floats
    demand: Floats

    @classmethod
    def of(cls, cell: Cell, utility: Utility) -> Self:
        """For the served kinds of the cell's population."""
        kinds, unit_bps = cell.population, utility.unit_bps(cell)
        rate, demand = kinds.bps_per_subchannel[kinds.served], kinds.demand_bps[kinds.served]
        return cls(utility, rate / unit_bps, np.zeros(rate.size), demand / unit_bps)

    @cached_property
    def log_price(self) -> Floats:
        """log lambda at each knot."""
        knots = [[np.inf], *self._ends]
        if self.floor.size and not isinstance(self.utility, _LINEAR_BETWEEN_KNOTS):
            knots.append(self.utility.log_slope(_EXTRA_KNOT_RATES) + self._log_rate_on_one.mean())
        return np.unique(np.concatenate(knots))[::-1]

    @cached_property
    def rates(self) -> Floats:
        """[knot, kind]."""
        return self.rates_at(self.log_price[:, None])

    def rates_at(self, log_price: Floats | float) -> Floats:
        """What each kind buys at this log lambda, which must not be below the last knot."""
        rates = self._fairness.rate_at(log_price - self._log_rate_on_one)
        # At a knot, rounding must not leave a user a hair off its floor or its demand.
        leaves_floor, has_enough = self._ends
        np.copyto(rates, self.floor, where=log_price >= leaves_floor)
        np.copyto(rates, self._enough, where=log_price <= has_enough)
        return rates

    def subchannels(self, users: Floats) -> Floats:
        """n at each knot, [..., knot], for sets with these `users` of each kind, [..., kind]."""
        needed = np.maximum.accumulate((users / self.rate_on_one) @ self.rates.T, axis=-1)
        # Rounding error must not make three sub-channels' worth of demand need a fourth.
        whole = np.rint(needed)
        return np.where(np.abs(needed - whole) <= _ROUNDING * whole, whole, needed)

    def rates_along(self, stretch: Integers | int, fraction: Floats | float) -> Floats:
        """Rates [..., kind], this `fraction` of the way from knot `stretch` to the next."""
        first = self.rates[stretch]
        following = self.rates[np.minimum(stretch + 1, len(self.rates) - 1)]
        return np.asarray(first + np.asarray(fraction)[..., None] * (following - first))

    def log_slope_along(self, stretch: Integers | int, fraction: Floats | float) -> Floats:
        """log G' there; minus infinity past the last knot."""
        pilots = self.pilots
        rate = pilots.first_rate[stretch] + fraction * pilots.rise[stretch]
        log_slope = self.utility.log_slope(np.maximum(rate, _TINY_RATE))
        return np.asarray(log_slope + pilots.log_rate_on_one[stretch])

    def fraction_at(self, log_price: Floats) -> tuple[Integers, Floats]:
        """The stretch, and the fraction of it, at which log G' has fallen to `log_price`."""
        log_price = np.maximum(log_price, self.log_price[-1])
        stretch = np.searchsorted(-self.log_price, -log_price, side="right") - 1
        pilots = self.pilots
        rise = pilots.rise[stretch]
        moves = rise > 0
        own_price = np.where(moves, log_price - pilots.log_rate_on_one[stretch], 0)
        gained = self._fairness.rate_at(own_price) - pilots.first_rate[stretch]
        return stretch, np.clip(gained, 0, rise) / np.where(moves, rise, 1)

    @cached_property
    def pilots(self) -> Pilots:
        """One for each knot. Past the last, and wherever nobody gains, the slope is zero."""
        if not self.rate_on_one.size:
            return Pilots(np.full(1, -np.inf), np.zeros(1), np.zeros(1))
        rises = np.zeros(self.rates.shape)
        np.subtract(self.rates[1:], self.rates[:-1], out=rises[:-1])
        knot, pilot = np.arange(len(rises)), rises.argmax(axis=1)
        rise = rises[knot, pilot]
        log_rate_on_one = np.where(rise > 0, self._log_rate_on_one[pilot], -np.inf)
        return Pilots(log_rate_on_one, self.rates[knot, pilot], rise)

    @cached_property
    def _fairness(self) -> Utility:
        utility = self.utility
        is_linear = isinstance(utility, AlphaFair) and utility.alpha < _NEARLY_LINEAR.alpha
        return _NEARLY_LINEAR if is_linear else utility

    @cached_property
    def _log_rate_on_one(self) -> Floats:
        return np.log(self.rate_on_one)

    @cached_property
    def _enough(self) -> Floats:
        """Even a full buffer has enough on ENDLESS sub-channels, so that every knot is finite."""
        return np.maximum(np.minimum(self.demand, ENDLESS * self.rate_on_one), self.floor)

    @cached_property
    def _ends(self) -> Floats:
        """The log prices at which each kind leaves its floor, and has enough: [2, kind]."""
        with np.errstate(divide="ignore"):
            log_slope = self._fairness.log_slope(np.array([self.floor, self._enough]))
        return log_slope + self._log_rate_on_one


def locate(knots: Floats, row: Integers, subchannels: Floats) -> tuple[Integers, Floats, Floats]:
    """Where each n lies in its `row` of `WaterFilling.subchannels`.

    Returns the last knot that it has reached, the fraction of the way to the next, and the
    sub-channels between the two.
    """
    last, flat = knots.shape[1] - 1, knots.ravel()
    start = row * knots.shape[1]
    end = start + last
    here = np.broadcast_to(start, np.broadcast_shapes(start.shape, subchannels.shape))
    for bit in reversed(range(last.bit_length())):
        further = np.minimum(here + (1 << bit), end)
        here = np.where(flat.take(further) <= subchannels, further, here)
    reached = flat.take(here)
    width = flat.take(np.minimum(here + 1, end)) - reached
    fraction = np.divide(subchannels - reached, width, out=np.zeros(width.shape), where=width > 0)
    return here - start, fraction, width
