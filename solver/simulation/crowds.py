"""Random sessions, scheduled and bought for one by one.

This is the check on the planner, so it uses none of the planner's formulas: only the scheduling
policy, and the utility of the throughputs that the policy gives.
"""

import itertools

import numpy as np

from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, Integers
from solver.scheduling.user_sets import UserSets

_LONGEST_STRIDE = np.log(8)
_SECANT_PROBES = 6  # After these, every other probe halves the bracket.


def draw_sizes_and_prices(
    scenario: Scenario, rng: np.random.Generator, sessions: int, *, busy: bool = False
) -> tuple[Integers, Floats]:
    """Independent sessions; with `busy`, only such as have users."""
    sizes = scenario.traffic_distribution
    idle = float(sizes.probability[0]) if busy and sizes.counts[0] == 0 else 0.0
    level = rng.uniform(idle, 1, sessions)
    if scenario.observations:
        counts, prices = scenario.observations.quantile(level)
    else:
        counts, prices = sizes.quantile(level), scenario.price.quantile(rng.random(sessions))
    return np.maximum(counts, int(busy)), prices


def best_total(sets: UserSets, price_in_utility: Floats, fewest: int, most: int) -> Integers:
    """For each session, the n from `fewest` to `most` with the highest utility less cost.

    This is the paper's problem (3). Utility is concave in n, so its slope leads to two
    neighbours, and the better one wins. The search is by secants in log n.
    """
    free = price_in_utility == 0
    high = np.clip(sets.usable, fewest, most)
    low = np.where(free, high, fewest)
    log_price = np.log(np.where(free, 1, price_in_utility))
    guess = np.full(free.size, float(sets.users))
    last_log_n, last_excess = np.zeros((2, free.size))
    for probes in itertools.count():
        rows = np.flatnonzero(high - low > 1)
        if not rows.size:
            break
        n = np.clip(guess[rows].round(), low[rows] + 1, high[rows] - 1).astype(np.intp)
        excess = sets.log_slope(rows, n) - log_price[rows]
        low[rows], high[rows] = np.where(excess > 0, (n, high[rows]), (low[rows], n))
        log_n = np.log(n)
        fall = np.ones(rows.size)
        if probes:
            fall = (last_excess[rows] - excess) / (log_n - last_log_n[rows] + 1e-300)
        stride = np.clip(excess / np.maximum(fall, 1e-9), -_LONGEST_STRIDE, _LONGEST_STRIDE)
        guess[rows] = n * np.exp(stride)
        if probes >= _SECANT_PROBES and probes % 2:
            guess[rows] = np.minimum((low[rows] + high[rows]) / 2, 2 * n)
        last_log_n[rows], last_excess[rows] = log_n, excess
    return np.where(sets.gain(low, high) > price_in_utility, high, low)
