"""What every radio's scheduler tells of one session: its policy, and its utility G(n)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from solver.model.arrays import Floats
from solver.model.utility import AlphaFair, Utility

_LOG_WEIGHT_RANGE = 500.0


@dataclass(frozen=True, kw_only=True)
class Policy:
    """How one session's sub-channels are shared. Arrays have one entry a user.

    Attributes
    ----------
    weight : array
        w_k. Each slot goes to the largest w_k times that slot's rate: equation (9). On a real
        radio the served users tie, and `airtime_share` says how to split the slots among them.
    throughput_bps : array
        r_k, the mean throughput over all sub-channels: equation (4).
    airtime_share : array
        The share of all slots that the user gets.
    total_utility : float
        G(X, n) of problem (5). Users who are out of range or want nothing count for zero.
    theta : float or None
        Theta(X) of equation (23); None where throughput does not scale with n.
    duality_gap : float
        The most that any other policy could add to `total_utility`.
    """

    weight: Floats
    throughput_bps: Floats
    airtime_share: Floats
    total_utility: float
    theta: float | None
    duality_gap: float


class Scheduler(ABC):
    """One set of users, solved for any number of sub-channels."""

    utility: Utility
    size: int  # The users who count in G.
    required_subchannels: int  # What the rate floors need.

    @property
    def scales(self) -> bool:
        """Whether throughput is in proportion to n: the paper's Lemma 1, equation (15)."""
        return isinstance(self.utility, AlphaFair) and not self.required_subchannels

    @abstractmethod
    def without_floors(self) -> Self: ...

    @abstractmethod
    def policy(self, subchannels: int) -> Policy: ...

    @abstractmethod
    def served_rates(self, subchannels: float) -> Floats:
        """The throughput of each user who counts in G, in the utility's unit."""

    @abstractmethod
    def marginal_utility(self, subchannels: float) -> float:
        """G'(n)."""

    def theta(self) -> float:
        """The sum of r_k(1)^(1 - alpha), if the session `scales`: equation (23)."""
        assert isinstance(self.utility, AlphaFair)
        return float((self.served_rates(1) ** (1 - self.utility.alpha)).sum())

    def total_utility(self, subchannels: float) -> float:
        """G(n)."""
        return float(self.utility.value(self.served_rates(subchannels)).sum())

    def utility_gain(self, subchannels: int) -> float:
        """G(n + 1) - G(n), held between the slopes, as for large n the difference is noise."""
        before, after = (self.utility.value(self.served_rates(subchannels + n)) for n in (0, 1))
        gain = float((after - before).sum())
        steepest = self.marginal_utility(subchannels) if subchannels else math.inf
        return min(max(gain, self.marginal_utility(subchannels + 1)), steepest)

    def _gap(self, log_weight: Floats, actual: Floats, best: Floats) -> float:
        """Sum over users of U(r) - w r at the `best` r for w, less the same at the `actual` r."""
        gain = self.utility.value(best) - self.utility.value(actual)
        return max(float((gain - np.exp(log_weight) * (best - actual)).sum()), 0.0)


def finite_weights(log_weight: Floats) -> Floats:
    """The weights themselves or, where they would overflow or vanish, a multiple of them."""
    top = log_weight.max(initial=-1e300)
    weight = np.exp(log_weight - top + min(max(top, -_LOG_WEIGHT_RANGE), _LOG_WEIGHT_RANGE))
    return np.asarray(weight)
