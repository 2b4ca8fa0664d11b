"""Random sessions, scheduled and bought for one by one.

This is the check on the planner, so it uses none of the planner's formulas: only the scheduling
policy, and the utility of the throughputs that the policy gives.
"""

import itertools
from collections.abc import Callable

import numpy as np

from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.utility import AlphaFair, Utility
from solver.scheduling.weights import optimal_weights

_LONGEST_STRIDE = np.log(8)
_SECANT_PROBES = 6  # After these, every other probe halves the bracket.


def draw_load_and_price(
    scenario: Scenario, rng: np.random.Generator, sessions: int, *, busy: bool = False
) -> tuple[Integers, Floats]:
    """Independent sessions; with `busy`, only such as have users."""
    load = scenario.traffic_distribution
    idle = float(load.probability[0]) if busy and load.counts[0] == 0 else 0.0
    level = rng.uniform(idle, 1, sessions)
    if scenario.observations:
        counts, prices = scenario.observations.quantile(level)
    else:
        counts, prices = load.quantile(level), scenario.price.quantile(rng.random(sessions))
    return np.maximum(counts, int(busy)), prices


class Crowds:
    """Sessions with equally many users, under their optimal policies. Arrays are [session, user].

    `tick` is called before each solve, so that a caller can cancel.
    """

    def __init__(
        self, snr_db: Floats, utility: Utility, cell: Cell, tick: Callable[[], None] = lambda: None
    ) -> None:
        self._snr = cell.effective_snr(snr_db)
        self._utility, self._tick = utility, tick
        self._units_per_nat = utility.units_per_nat(cell)
        self.bps_per_unit = cell.bps_per_nat / self._units_per_nat
        self._everyone = np.arange(len(snr_db))
        self._solved: dict[tuple[int, int], Floats] = {}
        first = optimal_weights(self._snr, utility, self._units_per_nat, for_sampling=True)
        self._first_rate, self._log_weight = first.padded_rate, first.log_weight

    def throughput(self, subchannels: Integers) -> Floats:
        """In the utility's rate unit."""
        return subchannels[:, None] * self._rate(self._everyone, subchannels)

    def total_utility(self, subchannels: Integers) -> Floats:
        return np.asarray(self._utility.value(self.throughput(subchannels)).sum(axis=1))

    def best_total(self, price_in_utility: Floats, fewest: int, most: int) -> Integers:
        """For each session, the n from `fewest` to `most` with the highest utility less cost.

        Utility is concave in n. Its slope leads to two neighbours, and the better one wins.
        """
        free = price_in_utility == 0
        low, high = np.where(free, most, fewest), np.full(free.size, most)
        log_price = np.log(np.where(free, 1, price_in_utility))
        guess = np.full(free.size, float(self._snr.shape[1]))
        last_log_n, last_excess = np.zeros((2, free.size))
        for probes in itertools.count():
            rows = np.flatnonzero(high - low > 1)
            if not rows.size:
                break
            n = np.clip(guess[rows].round(), low[rows] + 1, high[rows] - 1).astype(np.intp)
            excess = self._log_slope(rows, n) - log_price[rows]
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
        better = self.total_utility(high) - price_in_utility > self.total_utility(low)
        return np.where(better, high, low)

    def _log_slope(self, rows: Integers, subchannels: Integers) -> Floats:
        """Of total utility by n. The policy is optimal, so its own change adds nothing."""
        rate = self._rate(rows, subchannels)
        terms = self._utility.log_slope(subchannels[:, None] * rate) + np.log(rate)
        largest = terms.max(axis=1)
        return np.asarray(largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)))

    def _rate(self, rows: Integers, subchannels: Integers) -> Floats:
        """Throughput for each sub-channel leased. An alpha-fair policy is the same for every n."""
        if isinstance(self._utility, AlphaFair):
            return self._first_rate[rows] * self._units_per_nat
        wanted = list(zip(rows.tolist(), np.maximum(subchannels, 1).tolist(), strict=True))
        missing: dict[int, list[int]] = {}
        for row, n in wanted:
            if (row, n) not in self._solved:
                missing.setdefault(n, []).append(row)
        for n, alike in missing.items():
            self._tick()
            found = optimal_weights(
                self._snr[alike],
                self._utility,
                n * self._units_per_nat,
                start=self._log_weight[alike],
                for_sampling=True,
            )
            self._log_weight[alike] = found.log_weight
            self._solved.update(zip(((row, n) for row in alike), found.padded_rate, strict=True))
        return np.array([self._solved[key] for key in wanted]) * self._units_per_nat
