"""The worth curve of one session that is known, in plain floats: purchases must answer fast."""

import bisect
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from solver.model.limits import MAX_SUBCHANNELS
from solver.model.search import bracket
from solver.model.utility import AlphaFair
from solver.scheduling.scheduler import Scheduler
from solver.scheduling.steady import SteadyScheduler
from solver.valuation.worth import LOG_PAST_ENDLESS, Worth, first_power_gain, power_gain

_NEARLY_NONE = 1e-9  # Sub-channels. No policy exists for exactly none.


class SessionWorth(ABC):
    @abstractmethod
    def gain(self, subchannels: int) -> float:
        """Delta(n) = V(n + 1) - V(n)."""

    @abstractmethod
    def demand(self, price: float, fewest: int, most: float) -> float:
        """The real n from `fewest` to `most` nearest to where V' has fallen to `price`.

        It is infinite if V' never falls that far, and `most` is.
        """


@dataclass(frozen=True)
class PowerSession(SessionWorth):
    """Alpha-fair: V(n) = theta U(n) plus a constant, with `theta` the scale times Theta (23)."""

    theta: float
    alpha: float

    def gain(self, subchannels: int) -> float:
        if self.theta == 0 or self.alpha == 0:
            return self.theta
        if subchannels == 0:
            return self.theta * first_power_gain(self.alpha)
        return self.theta * power_gain(subchannels, self.alpha, math)

    def demand(self, price: float, fewest: int, most: float) -> float:
        """Equation (24), and (33) for alpha = 1."""
        if self.theta == 0 or price == 0 or self.alpha == 0:
            wanted = math.inf if self.theta > price else 0.0
        elif self.alpha == 1:
            wanted = self.theta / price
        else:
            log_wanted = (math.log(self.theta) - math.log(price)) / self.alpha
            wanted = math.exp(min(log_wanted, LOG_PAST_ENDLESS))
        return min(max(wanted, fewest), most)


@dataclass(frozen=True)
class LoneSession(SessionWorth):
    """A batch of sessions that holds just one."""

    worth: Worth

    def gain(self, subchannels: int) -> float:
        return self.worth.gain(np.full(1, float(subchannels))).item()

    def demand(self, price: float, fewest: int, most: float) -> float:
        return min(max(self.worth.demand(np.full(1, price)).item(), fewest), most)


@dataclass(frozen=True)
class SearchedSession(SessionWorth):
    """Any concave G, at the cost of a solve for each n. Rate floors are met at any price."""

    scheduler: Scheduler
    scale: float

    def gain(self, subchannels: int) -> float:
        if subchannels < self.scheduler.required_subchannels:
            return math.inf
        return self.scale * self.scheduler.utility_gain(subchannels)

    def demand(self, price: float, fewest: int, most: float) -> float:
        if price == 0:
            return most

        def excess(subchannels: float) -> float:
            return self.scale * self.scheduler.marginal_utility(subchannels) - price

        def is_enough(subchannels: float) -> bool:
            return subchannels > 0 and excess(subchannels) <= 0

        least = max(fewest, self.scheduler.required_subchannels)
        highest = min(most, 2 * MAX_SUBCHANNELS)
        low, high = bracket(is_enough, least, stride=least + 1, lowest=least, highest=highest)
        if math.isinf(high - low):
            return min(max(low, least), highest)
        # Whole numbers come first, as rounding will need the solves on either side anyway.
        between = range(int(low) + 1, int(high))
        enough = between.start + bisect.bisect_left(between, True, key=is_enough)
        short = max(enough - 1, _NEARLY_NONE)
        return 0.0 if excess(short) <= 0 else float(brentq(excess, short, enough, rtol=1e-7))


@dataclass(frozen=True)
class FilledSession(SearchedSession):
    """Water-filling knows the demand at a price, so nothing is searched."""

    scheduler: SteadyScheduler

    def demand(self, price: float, fewest: int, most: float) -> float:
        wanted = self.scheduler.subchannels_at(price / self.scale)
        return min(max(wanted, fewest, self.scheduler.required_subchannels), most)


def session_worth(scheduler: Scheduler, scale: float) -> SessionWorth:
    """The curve of a scheduler's users: in closed form where throughput scales with n (15)."""
    if not scheduler.size:
        return PowerSession(0.0, 1.0)
    if isinstance(scheduler.utility, AlphaFair) and scheduler.scales:
        return PowerSession(scale * scheduler.theta(), scheduler.utility.alpha)
    if isinstance(scheduler, SteadyScheduler):
        return FilledSession(scheduler, scale)
    return SearchedSession(scheduler, scale)
