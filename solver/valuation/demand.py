"""The worth of sub-channels to sessions that want a given number of them."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, Integers
from solver.valuation.by_count import SessionsByCount
from solver.valuation.worth import Worth


@dataclass(frozen=True)
class DemandWorth(Worth):
    """V(n) = v min(n, D), less the constant v D: each sub-channel left unserved costs v.

    Without the constant, a large v cannot drown the costs that V is compared with. An endless v
    ranks service before any money: gains are then infinite up to D, `value` is zero, and
    `unserved` alone tells what is lost.

    Parameters
    ----------
    wanted : array
        D, the sub-channels that each session wants.
    unserved_price : float
        v, which may be infinite. It plays the part of the scale.
    """

    wanted: Floats
    unserved_price: float = 1.0

    @property
    def curvature(self) -> float:
        return 0.0

    @property
    def serves_at_any_price(self) -> bool:
        return math.isinf(self.unserved_price)

    def unserved(self, subchannels: Floats) -> Floats:
        return np.maximum(self.wanted[:, None] - subchannels, 0.0)

    def usable(self) -> Floats:
        """Sub-channels at hand are used, even where v is zero and none would be bought."""
        return np.ceil(self.wanted[:, None])

    def value(self, subchannels: Floats) -> Floats:
        price = 0.0 if self.serves_at_any_price else self.unserved_price
        return 0.0 - price * self.unserved(subchannels)  # Unlike a bare minus, never gives -0.0.

    def slope(self, subchannels: Floats) -> Floats:
        return np.where(self.unserved(subchannels) > 0, self.unserved_price, 0.0)

    def gain(self, subchannels: Floats) -> Floats:
        return self.slope(subchannels) * np.minimum(self.unserved(subchannels), 1.0)

    def demand(self, price: Floats) -> Floats:
        return np.where(self.unserved_price > price, self.wanted[:, None], 0.0)

    def take(self, sessions: Integers | slice) -> Self:
        return replace(self, wanted=self.wanted[sessions])

    def scaled(self, scale: float) -> Self:
        return replace(self, unserved_price=self.unserved_price * scale)


def demand_sessions(counts: ArrayLike) -> SessionsByCount:
    """Sessions that want each of `counts` sub-channels. Nothing is sampled: they are exact.

    Parameters
    ----------
    counts : array of int
        The values of D, distinct and ascending.

    Returns
    -------
    SessionsByCount
        At v = 1. Scale them by the price of an unserved sub-channel, or by infinity.
    """
    wanted = np.asarray(counts, dtype=np.intp)
    busy = np.flatnonzero(wanted)
    worth = DemandWorth(wanted[busy].astype(np.float64))
    return SessionsByCount(wanted, worth, busy, np.ones(busy.size), np.zeros(busy.size, np.intp), 1)
