"""The on-demand request: how many sub-channels to add for one session."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike
from scipy.optimize import brentq

from solver.model.arrays import check_whole
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import (
    MAX_SESSION_USERS,
    MAX_SUBCHANNELS,
    NO_LIMITS,
    SupplyLimits,
    beyond_any_carrier,
    check_price,
    check_scale,
    unbounded,
)
from solver.model.utility import PROPORTIONAL_FAIR, AlphaFair, Utility
from solver.scheduling.policy import Policy, Scheduler


@dataclass(frozen=True, kw_only=True)
class Purchase:
    """`surplus` is the paper's Q: scale G(X, total) - cost, and None from a bare user count.

    `break_even_price` is Delta(reserved): at or above it nothing is bought. It is infinite when
    the first purchase is needed at any price. If supply falls `shortfall` sub-channels short of
    what the rate floors need, all of it is bought, and surplus and policy ignore the floors.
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


def solve_on_demand(
    snr_db: ArrayLike | None = None,
    *,
    user_count: int | None = None,
    reserved: int,
    price: float,
    scale: float,
    utility: Utility = PROPORTIONAL_FAIR,
    cell: Cell | None = None,
    limits: SupplyLimits = NO_LIMITS,
    min_rate_bps: ArrayLike | None = None,
) -> Purchase:
    """Maximise scale G(X, reserved + n_s) - price n_s over whole n_s: buy while Delta > price.

    The real-valued optimum is the paper's (scale Theta / price)^(1 / alpha) - reserved. With
    alpha = 1, Theta is the `user_count`, which can stand in for the users' mean SNRs.

    >>> purchase = solve_on_demand(user_count=8, reserved=25, price=1.3, scale=5)
    >>> purchase.on_demand, round(purchase.on_demand_continuous, 2)
    (6, 5.77)
    """
    check_scale(scale)
    check_price("price", price)
    limits.check_reservation("reserved", reserved)
    most = min(limits.most_in_total, reserved + limits.most_on_demand)
    if snr_db is None or user_count is not None:
        _check_count(user_count, snr_db is not None or min_rate_bps is not None, utility)
        return _closed_form(scale * (user_count or 0), 1.0, reserved, price, most)

    scheduler = Scheduler(snr_db, utility, cell or Cell(), min_rate_bps)
    required = scheduler.required_subchannels
    if required > most:
        scheduler = scheduler.without_floors()
        purchase = _purchase(reserved, price, int(most), most, math.inf)
    elif isinstance(utility, AlphaFair) and not required:
        purchase = _closed_form(scale * scheduler.theta(), utility.alpha, reserved, price, most)
    elif not scheduler.size:
        purchase = _purchase(reserved, price, reserved, reserved, 0.0)
    else:
        purchase = _search(scheduler, scale, reserved, price, most)
    policy = scheduler.policy(purchase.total)
    return replace(
        purchase,
        surplus=scale * policy.total_utility - purchase.cost,
        policy=policy,
        required_subchannels=required,
        shortfall=max(0, required - purchase.total),
    )


def _check_count(user_count: int | None, has_users: bool, utility: Utility) -> None:
    if user_count is None:
        raise InputError("users", "It is missing.", "Give users or, for alpha 1, user_count.")
    if has_users:
        raise InputError("user_count", "Users are listed as well.", "Give one or the other.")
    check_whole("user_count", user_count, 0, MAX_SESSION_USERS)
    if not (isinstance(utility, AlphaFair) and utility.alpha == 1):
        raise InputError(
            "user_count",
            "A count is enough only for alpha 1; other utilities depend on the users' SNRs.",
            "Give users, or set alpha to 1.",
        )


def _closed_form(worth: float, alpha: float, reserved: int, price: float, most: float) -> Purchase:
    """V(n) = worth U(n). Plain floats, as this is the call that must answer fastest."""
    if worth == 0:
        return _purchase(reserved, price, reserved, reserved, 0.0)

    def gain(subchannels: int) -> float:
        rise = 1 - alpha
        if subchannels == 0 or alpha == 0:
            return worth / rise if rise > 0 else math.inf
        log_ratio = math.log1p(1 / subchannels)
        if rise == 0:
            return worth * log_ratio
        return worth * math.pow(subchannels, rise) * math.expm1(rise * log_ratio) / rise

    if price == 0 or alpha == 0:
        wanted = math.inf if worth > price else 0.0
        if wanted == most == math.inf:
            raise _endless(price)
    elif alpha == 1:
        wanted = worth / price
    else:
        wanted = math.exp(min((math.log(worth) - math.log(price)) / alpha, 100))
    continuous = min(max(wanted, reserved), most)
    if continuous > MAX_SUBCHANNELS and most == math.inf:
        raise beyond_any_carrier()
    return _rounded(continuous, gain, reserved, price, most)


def _search(
    scheduler: Scheduler, scale: float, reserved: int, price: float, most: float
) -> Purchase:
    """Any concave G: bracket the price between the slopes at two whole numbers."""
    least = max(reserved, scheduler.required_subchannels)

    def excess(subchannels: float) -> float:
        return scale * scheduler.marginal_utility(subchannels) - price

    def gain(subchannels: int) -> float:
        if subchannels < least:
            return math.inf
        return scale * scheduler.utility_gain(subchannels)

    if price == 0:
        if most == math.inf:
            raise _endless(price)
        return _purchase(reserved, price, int(most), most, gain(reserved))

    low = high = least
    while high < most and (high == 0 or excess(high) > 0):
        if high > MAX_SUBCHANNELS and most == math.inf:
            raise beyond_any_carrier()
        low, high = high, int(min(2 * high + 1, most))
    above = low + 1 + bisect.bisect_left(range(low + 1, high), True, key=lambda n: excess(n) <= 0)
    left = max(above - 1, 1e-9)
    if low == high or excess(above) > 0:
        continuous = float(high)
    elif excess(left) <= 0:
        continuous = 0.0
    else:
        continuous = brentq(excess, left, above, rtol=1e-7)
    return _rounded(continuous, gain, reserved, price, most)


def _rounded(
    continuous: float, gain: Callable[[int], float], reserved: int, price: float, most: float
) -> Purchase:
    """By concavity the whole optimum is next to the real one, though not always the nearer."""
    total = math.floor(continuous)
    if total < most and gain(total) > price:
        total += 1
    return _purchase(reserved, price, total, continuous, gain(reserved))


def _purchase(
    reserved: int, price: float, total: int, continuous: float, break_even: float
) -> Purchase:
    return Purchase(
        on_demand=total - reserved,
        on_demand_continuous=float(continuous - reserved),
        total=total,
        cost=(total - reserved) * price,
        break_even_price=break_even,
    )


def _endless(price: float) -> InputError:
    if price == 0:
        return unbounded("price", "sub-channels are free")
    return unbounded("utility.alpha", "with alpha 0 every sub-channel is worth more than its price")
