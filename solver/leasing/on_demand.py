"""The on-demand request: how many sub-channels to add for one session."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solver.leasing.purchase import Decision, Purchase, decide
from solver.model.arrays import check_range, check_whole
from solver.model.cell import PAPER_CELL, Cell
from solver.model.errors import InputError
from solver.model.limits import (
    MAX_SESSION_USERS,
    MAX_SUBCHANNELS,
    NO_LIMITS,
    SupplyLimits,
    check_price,
    check_scale,
    check_unserved_price,
    refuse_beside_demand,
)
from solver.model.users import Users
from solver.model.utility import PROPORTIONAL_FAIR, AlphaFair, Utility
from solver.scheduling.policy import scheduler_for
from solver.scheduling.scheduler import Scheduler
from solver.valuation.demand import DemandWorth
from solver.valuation.one_session import LoneSession, PowerSession, session_worth
from solver.valuation.sampling import theta_is_count


def solve_on_demand(
    snr_db: ArrayLike | None = None,
    *,
    user_count: int | None = None,
    demand: float | None = None,
    reserved: int,
    price: float,
    scale: float | None = None,
    unserved_price: float | None = None,
    utility: Utility = PROPORTIONAL_FAIR,
    cell: Cell | None = None,
    limits: SupplyLimits = NO_LIMITS,
    min_rate_bps: ArrayLike | None = None,
    cqi: ArrayLike | None = None,
    layers: ArrayLike | None = None,
    demand_bps: ArrayLike | None = None,
) -> Purchase:
    """Maximise V(n_r + n_s) - c_s n_s over whole n_s, equation (3): buy while Delta > c_s.

    Give one of `snr_db`, `cqi`, `user_count` and `demand`. For users V(n) = u_g G(X, n), and
    for a demand V(n) = v min(n, D).

    Parameters
    ----------
    snr_db : array_like, optional
        Each user's mean SNR, in dB (X).
    user_count : int, optional
        The number of users (K), which is enough for alpha = 1, equation (33).
    demand : float, optional
        Sub-channels that the session wants (D).
    reserved : int
        Sub-channels already held (n_r).
    price : float
        Of one on-demand sub-channel for this session (c_s).
    scale : float, optional
        Money per unit of utility (u_g). Needed for users.
    unserved_price : float, optional
        What one sub-channel of `demand` left unserved costs (v). Endless by default.
    utility : Utility
        What a user's throughput is worth (U).
    cell : Cell, optional
        The radio setting; the paper's by default.
    limits : SupplyLimits
        What the network will sell.
    min_rate_bps : array_like, optional
        A floor on each user's mean throughput, met at any price; 0 for none.
    cqi, layers, demand_bps : array_like, optional
        On a real radio, each user's CQI, spatial layers and the most that it wants, as for
        `solve_policy`.

    Returns
    -------
    Purchase

    Examples
    --------
    >>> purchase = solve_on_demand(user_count=8, reserved=25, price=1.3, scale=5)
    >>> purchase.on_demand, round(purchase.on_demand_continuous, 2)
    (6, 5.77)
    >>> solve_on_demand(demand=52, reserved=40, price=0.04).on_demand
    12
    """
    most = _checked_most(reserved, price, limits)
    check_unserved_price(unserved_price, has_demand=demand is not None)
    about_users = {
        "cqi": cqi,
        "layers": layers,
        "min_rate_bps": min_rate_bps,
        "demand_bps": demand_bps,
    }
    if demand is not None:
        refuse_beside_demand(snr_db=snr_db, user_count=user_count, scale=scale, **about_users)
        return _buy_for_demand(demand, unserved_price, reserved, price, most)
    if scale is None:
        remedy = "Give it. With alpha 1 it is the budget per active user per session."
        raise InputError("scale", "Nothing says what utility is worth.", remedy)
    check_scale(scale)
    if user_count is not None or (snr_db is None and cqi is None):
        has_users = any(given is not None for given in (snr_db, *about_users.values()))
        _check_count(user_count, has_users, utility, cell)
        worth = PowerSession(scale * (user_count or 0), 1.0)
        return decide(worth, reserved, price, most).purchase(reserved, price)
    cell = cell or PAPER_CELL
    scheduler = scheduler_for(Users.of(cell, snr_db, **about_users), utility, cell)
    return buy_for_users(scheduler, reserved=reserved, price=price, scale=scale, limits=limits)


def buy_for_users(
    scheduler: Scheduler,
    *,
    reserved: int,
    price: float,
    scale: float,
    limits: SupplyLimits,
    with_policy: bool = True,
) -> Purchase:
    """`solve_on_demand` for users whose scheduler is at hand, perhaps solved with many others."""
    most, required = _checked_most(reserved, price, limits), scheduler.required_subchannels
    if required > most:
        scheduler, decision = scheduler.without_floors(), Decision(int(most), most, math.inf)
    else:
        decision = decide(session_worth(scheduler, scale), reserved, price, most)
    return decision.purchase(
        reserved,
        price,
        worth=scale * scheduler.total_utility(decision.total),
        policy=scheduler.policy(decision.total) if with_policy else None,
        required=required,
    )


def _checked_most(reserved: int, price: float, limits: SupplyLimits) -> float:
    check_price("price", price)
    limits.check_reservation("reserved", reserved)
    return limits.most_with(reserved)


def _check_count(
    user_count: int | None, has_users: bool, utility: Utility, cell: Cell | None
) -> None:
    if user_count is None:
        remedy = "Give `snr_db`, demand or, for alpha 1, user_count."
        raise InputError("snr_db", "It is missing.", remedy)
    if has_users:
        raise InputError("user_count", "Users are listed as well.", "Give one or the other.")
    check_whole("user_count", user_count, 0, MAX_SESSION_USERS)
    if not (isinstance(utility, AlphaFair) and utility.alpha == 1):
        raise InputError(
            "user_count",
            "A count is enough only for alpha 1; other utilities depend on the users' SNRs.",
            "Give `snr_db`, or set alpha to 1.",
        )
    if cell is not None and not theta_is_count(utility, cell):
        raise InputError(
            "user_count",
            "A count is not enough where users can be out of range, or want only so much.",
            "Give `snr_db`, or leave out the cell to count every user as a full buffer in range.",
        )


def _buy_for_demand(
    demand: float, unserved_price: float | None, reserved: int, price: float, most: float
) -> Purchase:
    check_range("demand", demand, 0, MAX_SUBCHANNELS)
    worth = DemandWorth(
        np.full(1, float(demand)), math.inf if unserved_price is None else unserved_price
    )
    decision = decide(LoneSession(worth), reserved, price, most)
    total = np.full(1, float(decision.total))
    value, unserved = worth.value(total).item(), worth.unserved(total).item()
    return decision.purchase(reserved, price, worth=value, unserved=unserved)
