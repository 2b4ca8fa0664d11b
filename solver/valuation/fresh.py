"""The worth of sessions whose users are drawn afresh, for methods that never reuse a draw."""

import numpy as np

from solver.model.arrays import Integers
from solver.model.cell import Cell
from solver.model.utility import AlphaFair, Utility
from solver.valuation.drops import Tick
from solver.valuation.sampling import draw_thetas
from solver.valuation.worth import PowerWorth, Worth


def fresh_worth(
    counts: Integers, utility: Utility, cell: Cell, rng: np.random.Generator, tick: Tick
) -> tuple[Integers, Worth]:
    """Which sessions have a user to serve, and their gains at scale 1, from one drop each."""
    assert isinstance(utility, AlphaFair)
    theta = draw_thetas(counts, utility, cell, rng, tick)
    busy = np.flatnonzero(theta)
    return busy, PowerWorth(utility.alpha, theta[busy], np.zeros(busy.size))
