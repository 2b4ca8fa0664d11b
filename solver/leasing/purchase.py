"""A purchase for one session, and the rule that decides it from the session's worth curve."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from solver.model.errors import InputError
from solver.model.limits import MAX_SUBCHANNELS, beyond_any_carrier, unbounded
from solver.scheduling.scheduler import Policy
from solver.valuation.one_session import PowerSession, SessionWorth


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """What to buy for one session.

    Attributes
    ----------
    on_demand, total : int
        Sub-channels to buy (n_s), and those with the reserved ones (n_r + n_s).
    on_demand_continuous : float
        The optimum if sub-channels were divisible, equation (24).
    cost : float
        c_s n_s.
    break_even_price : float
        Delta(n_r): at or above it nothing is bought. Infinite if the first is needed at any price.
    surplus : float or None
        Q of equation (3); None from a bare user count. For a demand, minus the cost and minus
        what is `unserved` at its price, if it has one.
    policy : Policy or None
        How to schedule the `total`, where the users are known.
    required_subchannels, shortfall : int
        What the rate floors need, and how much of it the supply denies. With a shortfall all the
        supply is bought, and surplus and policy ignore the floors.
    unserved : float
        Sub-channels of a demand that are neither reserved nor bought.
    """

    on_demand: int
    on_demand_continuous: float
    total: int
    cost: float
    break_even_price: float
    surplus: float | None = None
    policy: Policy | None = None
    required_subchannels: int = 0
    shortfall: int = 0
    unserved: float = 0.0


class Decision(NamedTuple):
    total: int
    continuous: float
    break_even_price: float

    def purchase(
        self,
        reserved: int,
        price: float,
        *,
        worth: float | None = None,
        policy: Policy | None = None,
        required: int = 0,
        unserved: float = 0.0,
    ) -> Purchase:
        cost = (self.total - reserved) * price
        return Purchase(
            on_demand=self.total - reserved,
            on_demand_continuous=float(self.continuous - reserved),
            total=self.total,
            cost=cost,
            break_even_price=self.break_even_price,
            surplus=None if worth is None else worth - cost,
            policy=policy,
            required_subchannels=required,
            shortfall=max(0, required - self.total),
            unserved=unserved,
        )


def decide(worth: SessionWorth, reserved: int, price: float, most: float) -> Decision:
    """By concavity the whole optimum is next to the real one, though not always the nearer."""
    continuous = worth.demand(price, reserved, most)
    if continuous > MAX_SUBCHANNELS and most == math.inf:
        raise _endless(price, worth)
    total = math.floor(continuous)
    if total < most and worth.gain(total) > price:
        total += 1
    return Decision(total, continuous, worth.gain(reserved))


def _endless(price: float, worth: SessionWorth) -> InputError:
    if price == 0:
        return unbounded("price", "sub-channels are free")
    if isinstance(worth, PowerSession) and worth.alpha == 0:
        reason = "with alpha 0 every sub-channel is worth more than its price"
        return unbounded("utility.alpha", reason)
    return beyond_any_carrier()
