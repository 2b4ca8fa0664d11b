"""The worth of sessions whose users are drawn afresh, for methods that never reuse a draw."""

import numpy as np

from solver.model.arrays import Integers
from solver.model.cell import Cell
from solver.model.utility import AlphaFair, Utility
from solver.valuation.drops import Tick, drop_users, equivalent_log_rates
from solver.valuation.worth import PowerWorth, Worth


def fresh_worth(
    users: Integers, utility: Utility, cell: Cell, rng: np.random.Generator, tick: Tick
) -> Worth:
    """At scale 1, for an alpha-fair utility: Theta of equation (23) for one drop of each size.

    With alpha = 1 no gain depends on where the users are, so none is drawn.
    """
    assert isinstance(utility, AlphaFair)
    log_rate = np.zeros(users.size)
    for size in np.unique(users).tolist() if utility.alpha != 1 else []:
        rows = np.flatnonzero(users == size)
        snr = drop_users(cell, rng, rows.size, size)
        log_rate[rows] = equivalent_log_rates(snr, utility, cell, tick)
    return PowerWorth.of(utility.alpha, users.astype(np.float64), log_rate)
