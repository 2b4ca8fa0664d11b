"""Dynamic resource allocation: the scheduling policy of one session."""

import copy
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, check_whole, checked_array
from solver.model.cell import Cell
from solver.model.errors import InputError, RateFloorError
from solver.model.limits import MAX_SNR_DB, MAX_SUBCHANNELS, MIN_SNR_DB
from solver.model.utility import PROPORTIONAL_FAIR, AlphaFair, Utility
from solver.scheduling.newton import Weights
from solver.scheduling.weights import optimal_weights, subchannels_for_floors, weights_with_floors

_LOG_WEIGHT_RANGE = 500.0


@dataclass(frozen=True, kw_only=True)
class Policy:
    """Give each slot to the user with the largest `weight` times its rate in that slot.

    `total_utility` is G(X, n), and `duality_gap` bounds what any other policy could add to it.
    `theta` is the paper's Theta(X); it is None where throughput does not scale with n.
    """

    weight: Floats
    throughput_bps: Floats
    airtime_share: Floats
    total_utility: float
    theta: float | None
    duality_gap: float


def solve_policy(
    snr_db: ArrayLike,
    *,
    subchannels: int,
    utility: Utility = PROPORTIONAL_FAIR,
    cell: Cell | None = None,
    min_rate_bps: ArrayLike | None = None,
) -> Policy:
    """Maximise the sum of U(r_k) over users with mean SNRs `snr_db`, on n = `subchannels`.

    >>> policy = solve_policy([0, 20], subchannels=10)
    >>> (policy.throughput_bps / 1e6).round(2).tolist()
    [1.05, 6.65]
    """
    check_whole("subchannels", subchannels, 0, MAX_SUBCHANNELS)
    return Scheduler(snr_db, utility, cell or Cell(), min_rate_bps).policy(subchannels)


class Scheduler:
    """One set of users, solved for any number of sub-channels, each time from the last."""

    def __init__(
        self, snr_db: ArrayLike, utility: Utility, cell: Cell, min_rate_bps: ArrayLike | None
    ) -> None:
        snr = cell.effective_snr(checked_array("snr_db", snr_db, MIN_SNR_DB, MAX_SNR_DB))
        self.size = snr.size
        self.utility = utility
        self._snr = snr[None]
        self._bps_per_nat = cell.bps_per_nat
        self._units_per_nat = utility.units_per_nat(cell)
        self._floor = _checked_floors(min_rate_bps, snr.size) / cell.bps_per_nat
        self._unconstrained: Weights | None = None
        self._solved: dict[float, Weights] = {}
        self.required_subchannels = 0
        if self._floor.any():
            self.required_subchannels = math.ceil(subchannels_for_floors(snr, self._floor))

    def without_floors(self) -> Self:
        relaxed = copy.copy(self)
        relaxed._floor, relaxed._solved = np.zeros(self.size), {}
        relaxed.required_subchannels = 0
        return relaxed

    def theta(self) -> float:
        """The sum of r_k(1)^(1 - alpha), for an alpha-fair utility and no floors."""
        assert isinstance(self.utility, AlphaFair)
        if not self.size:
            return 0.0
        rate = self._units_per_nat * self._weights(1).rate
        return float((rate ** (1 - self.utility.alpha)).sum())

    def policy(self, subchannels: int) -> Policy:
        if subchannels < self.required_subchannels:
            raise RateFloorError(subchannels, self.required_subchannels)
        nobody = np.zeros(self.size)
        found = self._weights(subchannels or 1) if self.size else Weights(*np.zeros((4, 1, 0)))
        log_weight = self._log_price(found, subchannels or 1) if self.size else nobody
        scales = isinstance(self.utility, AlphaFair) and not self.required_subchannels
        top = log_weight.max(initial=-1e300)
        return Policy(
            weight=np.exp(log_weight - top + min(max(top, -_LOG_WEIGHT_RANGE), _LOG_WEIGHT_RANGE)),
            throughput_bps=found.rate[0] * (subchannels * self._bps_per_nat),
            airtime_share=found.airtime[0] if subchannels else nobody,
            total_utility=self.total_utility(subchannels),
            theta=self.theta() if scales else None,
            duality_gap=self._gap(found, log_weight, subchannels) if subchannels else 0.0,
        )

    def total_utility(self, subchannels: float) -> float:
        """G(n)."""
        rate = self._weights(subchannels).rate if subchannels and self.size else np.zeros(self.size)
        return float(self.utility.value(rate * (subchannels * self._units_per_nat)).sum())

    def utility_gain(self, subchannels: int) -> float:
        """G(n + 1) - G(n), held between the slopes, as for large n the difference is noise."""
        gain = self.total_utility(subchannels + 1) - self.total_utility(subchannels)
        steepest = self.marginal_utility(subchannels) if subchannels else math.inf
        return min(max(gain, self.marginal_utility(subchannels + 1)), steepest)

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

    def _gap(self, found: Weights, log_weight: Floats, subchannels: int) -> float:
        """Sum over users of max_r (U(r) - w r), less the same at the rate they get."""
        actual = found.rate[0] * (subchannels * self._units_per_nat)
        best = np.maximum(self.utility.rate_at(log_weight), self._floor * self._units_per_nat)
        gain = self.utility.value(best) - self.utility.value(actual)
        return max(float((gain - np.exp(log_weight) * (best - actual)).sum()), 0.0)


def _checked_floors(min_rate_bps: ArrayLike | None, size: int) -> Floats:
    if min_rate_bps is None:
        return np.zeros(size)
    floors = checked_array("min_rate_bps", min_rate_bps, 0, 1e12)
    if floors.size != size:
        raise InputError(
            "min_rate_bps",
            f"There are {floors.size} floors for {size} users.",
            "Give one for each user, 0 for none.",
        )
    return floors
