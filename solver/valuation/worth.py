"""What sub-channels are worth to a batch of sessions: V(n) = scale G(n).

Arguments broadcast against [session, 1]; results are [session, column].
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Self, TypeVar

import numpy as np
from scipy.special import exprel

from solver.model.arrays import Floats, Integers
from solver.model.limits import ENDLESS

LOG_PAST_ENDLESS = 100.0  # Capping a logarithm here avoids overflow, and changes no decision.

_LEAST_FALL = 1e-12  # Of a log slope from node to node, so that each price has one demand.
_N = TypeVar("_N", float, Floats)


def power_gain(subchannels: _N, alpha: float, maths: ModuleType) -> _N:
    """U(n + 1) - U(n) of equation (19) for n > 0, in a form that does not cancel for large n.

    `maths` is numpy for arrays, or math for a float, which is ten times quicker that way.
    """
    rise = 1 - alpha
    gain: _N = maths.log1p(1 / subchannels)
    if rise:
        gain = subchannels**rise * maths.expm1(rise * gain) / rise
    return gain


def first_power_gain(alpha: float) -> float:
    """U(1) - U(0) of equation (19)."""
    return 1 / (1 - alpha) if alpha < 1 else np.inf


class Worth(ABC):
    @property
    @abstractmethod
    def curvature(self) -> float:
        """About how fast log V' falls with log n."""

    @abstractmethod
    def value(self, subchannels: Floats) -> Floats:
        """V(n)."""

    @abstractmethod
    def slope(self, subchannels: Floats) -> Floats:
        """V'(n)."""

    @abstractmethod
    def gain(self, subchannels: Floats) -> Floats:
        """Delta(n) = V(n + 1) - V(n)."""

    @abstractmethod
    def demand(self, price: Floats) -> Floats:
        """The real n at which V' has fallen to `price`, at most ENDLESS."""

    @abstractmethod
    def take(self, sessions: Integers | slice) -> Self: ...

    @abstractmethod
    def scaled(self, scale: float) -> Self: ...

    @property
    def serves_at_any_price(self) -> bool:
        """Whether less `unserved` comes before any money, and so is left out of `value`."""
        return False

    def unserved(self, subchannels: Floats) -> Floats:
        """Sub-channels wanted beyond n. Only a given demand has any: a utility makes do."""
        return np.zeros_like(subchannels)

    def usable(self) -> Floats:
        """The most sub-channels that a session has any use for, at most ENDLESS."""
        return self.whole_demand(np.zeros(1))

    def whole_demand(self, price: Floats) -> Floats:
        """How many sub-channels gain more than `price`: one of the two next to `demand`."""
        fewer = np.floor(self.demand(price))
        return np.asarray(np.minimum(fewer + (self.gain(fewer) > price), ENDLESS))


@dataclass(frozen=True)
class PowerWorth(Worth):
    """Alpha-fair: V(n) = theta U(n) + level, equation (20).

    `theta` is the scale times Theta of equation (23). The level is non-zero only for alpha = 1.
    """

    alpha: float
    theta: Floats
    level: Floats

    @classmethod
    def of(cls, alpha: float, users: Floats, log_rate: Floats) -> Self:
        """From the one rate that, given to every user, is as good as their actual rates."""
        theta = users * np.exp((1 - alpha) * log_rate)
        return cls(alpha, theta, users * log_rate * (alpha == 1))

    @property
    def curvature(self) -> float:
        return self.alpha

    def value(self, subchannels: Floats) -> Floats:
        rise = 1 - self.alpha
        with np.errstate(divide="ignore"):
            utility = subchannels**rise / rise if rise else np.log(subchannels)
        return self.theta[:, None] * utility + self.level[:, None]

    def slope(self, subchannels: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.theta[:, None] * subchannels**-self.alpha

    def gain(self, subchannels: Floats) -> Floats:
        if self.alpha == 0:
            return self.slope(subchannels)
        some = subchannels > 0
        gain = power_gain(np.where(some, subchannels, 1.0), self.alpha, np)
        return self.theta[:, None] * np.where(some, gain, first_power_gain(self.alpha))

    def demand(self, price: Floats) -> Floats:
        if self.alpha == 0:
            return np.where(self.theta[:, None] > price, ENDLESS, 0.0)
        with np.errstate(divide="ignore", over="ignore"):
            return np.minimum((self.theta[:, None] / price) ** (1 / self.alpha), ENDLESS)

    def take(self, sessions: Integers | slice) -> Self:
        return replace(self, theta=self.theta[sessions], level=self.level[sessions])

    def scaled(self, scale: float) -> Self:
        return replace(self, theta=self.theta * scale, level=self.level * scale)


@dataclass(frozen=True)
class Curves:
    """Utility per user against x = log(sub-channels per user), for several user sets.

    Between nodes the slope is a power of n, so that value, slope and demand agree exactly.
    Below the first node the slope is flat; beyond the last, the last power carries on.
    """

    first: float
    spacing: float
    log_slope: Floats
    value: Floats

    @classmethod
    def of(cls, first: float, spacing: float, log_slope: Floats) -> Self:
        nodes = np.arange(log_slope.shape[1])
        log_slope = np.minimum.accumulate(log_slope, axis=1) - _LEAST_FALL * nodes
        log_area = log_slope + first + spacing * nodes
        pieces = np.exp(log_area[:, :-1]) * spacing * exprel(np.diff(log_area, axis=1))
        value = np.cumsum(np.column_stack([np.exp(log_area[:, 0]), pieces]), axis=1)
        return cls(first, spacing, log_slope, value)


@dataclass(frozen=True)
class TabulatedWorth(Worth):
    """Any utility: session i has `users[i]` users, and follows row `row[i]` of the curves."""

    curves: Curves
    row: Integers
    users: Floats
    scale: float = 1.0

    @property
    def curvature(self) -> float:
        return 3.0  # That of the exponential utility where it has all but saturated.

    def value(self, subchannels: Floats) -> Floats:
        return self._value_and_slope(subchannels)[0]

    def slope(self, subchannels: Floats) -> Floats:
        _, beyond, log_slope, power = self._locate(subchannels)
        return self.scale * np.exp(log_slope + power * beyond)

    def gain(self, subchannels: Floats) -> Floats:
        value, slope = self._value_and_slope(subchannels)
        next_value, next_slope = self._value_and_slope(subchannels + 1)
        # The difference alone cancels to noise once the utility has saturated.
        return np.clip(next_value - value, next_slope, slope)

    def demand(self, price: Floats) -> Floats:
        curves, row = self.curves, self.row[:, None]
        with np.errstate(divide="ignore"):
            target = np.log(price) - np.log(self.scale)
        last = curves.log_slope.shape[1] - 2
        node = np.zeros(np.broadcast_shapes(row.shape, target.shape), dtype=np.intp)
        # One bisection for all rows: the last node whose slope is above the price, bit by bit.
        for bit in reversed(range(last.bit_length())):
            further = np.minimum(node + (1 << bit), last)
            node = np.where(curves.log_slope[row, further] > target, further, node)
        here = curves.log_slope[row, node]
        position = node + (here - target) / (here - curves.log_slope[row, node + 1])
        per_user = np.exp(np.minimum(curves.first + curves.spacing * position, LOG_PAST_ENDLESS))
        return np.where(here > target, np.minimum(self.users[:, None] * per_user, ENDLESS), 0.0)

    def take(self, sessions: Integers | slice) -> Self:
        return replace(self, row=self.row[sessions], users=self.users[sessions])

    def scaled(self, scale: float) -> Self:
        return replace(self, scale=self.scale * scale)

    def _value_and_slope(self, subchannels: Floats) -> tuple[Floats, Floats]:
        curves = self.curves
        node, beyond, log_slope, power = self._locate(subchannels)
        area = np.exp(log_slope + curves.first + curves.spacing * node)
        since_node = area * beyond * exprel((1 + power) * beyond)
        per_user = curves.value[self.row[:, None], node] + since_node
        value = np.where(subchannels > 0, self.scale * self.users[:, None] * per_user, 0.0)
        return value, self.scale * np.exp(log_slope + power * beyond)

    def _locate(self, subchannels: Floats) -> tuple[Integers, Floats, Floats, Floats]:
        """The node below, the distance past it, the log slope there and its rate of change."""
        curves, row = self.curves, self.row[:, None]
        offset = np.log(np.maximum(subchannels, 1e-100) / self.users[:, None]) - curves.first
        node = np.clip(offset / curves.spacing, 0, curves.log_slope.shape[1] - 2).astype(np.intp)
        here = curves.log_slope[row, node]
        power = (curves.log_slope[row, node + 1] - here) * (offset > 0) / curves.spacing
        return node, offset - node * curves.spacing, here, power
