"""One session on the paper's radio, whose scheduler serves each user near its fading peaks."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Self

import numpy as np

from solver.model.arrays import Floats
from solver.model.cell import Cell
from solver.model.errors import ConvergenceError, RateFloorError
from solver.model.users import Users
from solver.model.utility import AlphaFair, Utility
from solver.scheduling.refinement import Weights
from solver.scheduling.scheduler import Policy, Scheduler, finite_weights
from solver.scheduling.weights import optimal_weights, subchannels_for_floors, weights_with_floors


class OpportunisticScheduler(Scheduler):
    """Each number of sub-channels is solved once, starting from the last."""

    def __init__(self, users: Users, utility: Utility, cell: Cell) -> None:
        self.utility = utility
        self.size = users.channel.size
        self._snr = users.channel[None]
        self._bps_per_nat = cell.bps_per_nat
        self._units_per_nat = utility.units_per_nat(cell)
        self._floor = users.min_rate_bps / cell.bps_per_nat
        self._unconstrained: Weights | None = None
        self._solved: dict[float, Weights] = {}
        self.required_subchannels = 0
        if self._floor.any():
            needed = subchannels_for_floors(users.channel, self._floor)
            self.required_subchannels = math.ceil(needed)

    def without_floors(self) -> Self:
        relaxed = copy.copy(self)
        relaxed._floor, relaxed._solved = np.zeros(self.size), {}
        relaxed.required_subchannels = 0
        return relaxed

    def policy(self, subchannels: int) -> Policy:
        if subchannels < self.required_subchannels:
            raise RateFloorError(subchannels, self.required_subchannels)
        nobody = np.zeros(self.size)
        found = self._weights(subchannels or 1) if self.size else Weights(*np.zeros((4, 1, 0)))
        log_weight = self._log_price(found, subchannels or 1) if self.size else nobody
        gap = 0.0
        if subchannels:
            best = np.maximum(self.utility.rate_at(log_weight), self._floor * self._units_per_nat)
            gap = self._gap(log_weight, self.served_rates(subchannels), best)
        return Policy(
            weight=finite_weights(log_weight),
            throughput_bps=found.rate[0] * (subchannels * self._bps_per_nat),
            airtime_share=found.airtime[0] if subchannels else nobody,
            total_utility=self.total_utility(subchannels),
            theta=self.theta() if self.scales else None,
            duality_gap=gap,
        )

    def served_rates(self, subchannels: float) -> Floats:
        if not (subchannels and self.size):
            return np.zeros(self.size)
        return np.asarray(self._weights(subchannels).rate[0] * (subchannels * self._units_per_nat))

    def marginal_utility(self, subchannels: float) -> float:
        """G'(n), which by the envelope theorem is the sum of w_k r_k(1)."""
        if not self.size:
            return 0.0
        found = self._weights(subchannels)
        weight = np.exp(self._log_price(found, subchannels))
        return float(weight @ found.rate[0]) * self._units_per_nat

    def _weights(self, subchannels: float) -> Weights:
        if subchannels not in self._solved:
            self._solved[subchannels] = self._solve(subchannels)
        return self._solved[subchannels]

    def _solve(self, subchannels: float) -> Weights:
        units, last = subchannels * self._units_per_nat, self._unconstrained
        if last is None or not isinstance(self.utility, AlphaFair):
            start = None if last is None else last.log_weight
            last = optimal_weights(self._snr, self.utility, units, start=start)
            self._unconstrained = last
        if not self.required_subchannels:
            return last
        floor = self._floor / subchannels
        return weights_with_floors(self._snr, self.utility, units, floor, last)

    def _log_price(self, found: Weights, subchannels: float) -> Floats:
        """Log weights on the scale of U', with none below its user's marginal utility."""
        log_weight = found.log_weight[0]
        wanted = self.utility.log_slope(found.padded_rate[0] * (subchannels * self._units_per_nat))
        return np.asarray(np.maximum(log_weight + (wanted - log_weight).max(), wanted))


def solve_together(schedulers: Iterable[Scheduler]) -> None:
    """Find the alpha-fair weights of many sessions ahead, those of equal size in one solve.

    Other sessions, and any for which that fails, are left to be solved when they are asked.
    """
    alike: dict[tuple[float, int], list[OpportunisticScheduler]] = defaultdict(list)
    for each in schedulers:
        if isinstance(each, OpportunisticScheduler) and isinstance(each.utility, AlphaFair):
            alike[each.utility.alpha, each.size].append(each)
    for (alpha, size), group in alike.items():
        if not size:
            continue
        with suppress(ConvergenceError):
            # The unit of rate scales all these weights alike, which changes no throughput.
            snr = np.concatenate([each._snr for each in group])
            found = optimal_weights(snr, AlphaFair(alpha), 1.0)
            fields = found.log_weight, found.rate, found.padded_rate, found.airtime
            for each, *own in zip(group, *(field[:, None] for field in fields), strict=True):
                each._unconstrained = Weights(*own)
