"""The optimal scheduling weights: w_k = U'(n r_k), plus a multiplier where a floor binds.

`units` is always n times the utility's rate units per nat: it turns a rate on one sub-channel
into the argument of U.
"""

import math

import numpy as np
from scipy.special import logsumexp

from solver.model.arrays import Flags, Floats
from solver.model.radio import Shannon
from solver.model.utility import Utility
from solver.scheduling.fading import negligible_rate
from solver.scheduling.newton import Goal
from solver.scheduling.refinement import Weights, find_weights, not_converged

_TOLERANCE = 2e-8
_ACCURACY = 4e-9
# Sums of utility are stationary at the optimum, so their error is the square of the tolerance.
_SAMPLING_TOLERANCE = 2e-3
_SAMPLING_ACCURACY = 1e-5
_FLOOR_MARGIN = 1 + 3 * _TOLERANCE  # Aim just above a floor, so that the result is never below.
_CONTENDING_GAIN = 10.0
_REGULARISER = 1e-9  # Scaling all weights changes no rate, which leaves floors alone singular.


def optimal_weights(
    snr: Floats,
    utility: Utility,
    units: float,
    *,
    start: Floats | None = None,
    for_sampling: bool = False,
) -> Weights:
    """Solve the paper's fixed point, equation (13), for the weights of its policy (9).

    Parameters
    ----------
    snr : array [set, user]
        s_k, mean SNRs as power ratios after the margin.
    utility : Utility
        U.
    units : float
        n times the utility's rate units per nat.
    start : array [set, user], optional
        Log weights to start from.
    for_sampling : bool
        Stop when sums of utility are accurate, though single rates are not yet.

    Returns
    -------
    Weights
        The weights are right up to a common factor.
    """

    def stationarity(log_weight: Floats, rate: Floats) -> tuple[Floats, float, Floats]:
        throughput = units * rate
        return log_weight - utility.log_slope(throughput), 1.0, utility.elasticity(throughput)

    precision = (
        (_SAMPLING_TOLERANCE, _SAMPLING_ACCURACY) if for_sampling else (_TOLERANCE, _ACCURACY)
    )
    start = _first_guess(snr, utility, units) if start is None else start
    return find_weights(snr, start, Goal(stationarity, *precision))


def weights_with_floors(
    snr: Floats, utility: Utility, units: float, floor: Floats, found: Weights
) -> Weights:
    """From the optimum without floors, to the one that keeps each rate above its feasible `floor`.

    Lifting one user only lowers the others, so a floor that binds once binds to the end.
    """
    log_floor = np.log((floor + negligible_rate(snr)) * _FLOOR_MARGIN)
    binds = np.zeros(floor.size, dtype=np.bool_)

    def on_floor_or_stationary(log_weight: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
        throughput = units * rate
        premium = log_weight - utility.log_slope(throughput)
        return (
            np.where(binds, np.log(rate) - log_floor, premium),
            np.where(binds, _REGULARISER, 1.0),
            np.where(binds, 1.0, utility.elasticity(throughput)),
        )

    while (short := found.rate[0] < floor).any():
        if (binds | short).all() or (binds & short).any():
            raise not_converged()
        binds |= short
        goal = Goal(on_floor_or_stationary, _TOLERANCE, _ACCURACY, level=~binds)
        found = find_weights(snr, _into_contention(snr, found, short), goal)
    return found


def subchannels_for_floors(snr: Floats, floor: Floats) -> float:
    """The least real n that gives each user its `floor`, in nats/s/Hz over all sub-channels.

    It is reached by serving nobody else, at rates in proportion to the floors.
    """
    snr, floor = snr[floor > 0], floor[floor > 0]
    # A floor near the negligible rate can't be balanced, and costs nothing to raise.
    relative_floor = floor / negligible_rate(snr)
    floor = floor * np.maximum(1, 1e-10 * relative_floor.max() / relative_floor)

    def proportionality(_log_weight: Floats, rate: Floats) -> tuple[Floats, float, Floats]:
        return np.log(rate / floor), _REGULARISER, np.ones(1)

    start = -np.log(Shannon.nats(snr[None]))
    found = find_weights(snr[None], start, Goal(proportionality, _TOLERANCE, _ACCURACY))
    return float((floor / found.padded_rate[0]).max()) * _FLOOR_MARGIN**2


def peak_gain(users: int) -> float:
    """About the best of this many users' fading gains, which is what a winner has."""
    return math.log(users) + 0.75


def _into_contention(snr: Floats, found: Weights, lifted: Flags) -> Floats:
    """A user that never wins has no slope to climb, so it starts within reach of winning."""
    starved = lifted & (found.rate < 1e3 * negligible_rate(snr))
    log_winning_value = logsumexp(found.log_weight + np.log(found.padded_rate))
    contender = log_winning_value - np.log(Shannon.nats(_CONTENDING_GAIN * snr))
    return np.where(starved, np.maximum(found.log_weight, contender), found.log_weight)


def _first_guess(snr: Floats, utility: Utility, units: float) -> Floats:
    """Users win near their own peaks, so airtime is roughly a power of the peak rate."""
    size = snr.shape[1]
    peak_snr = snr * peak_gain(size)
    peak_rate = Shannon.nats(peak_snr)
    alpha = utility.elasticity(peak_rate.sum(axis=1, keepdims=True) * (units / size**2))
    # How far, in log, a user's winning rate falls when its airtime grows.
    give = Shannon.elasticity(peak_snr, peak_rate) / peak_gain(size)
    log_peak = np.log(peak_rate)
    log_peak -= log_peak.sum(axis=1, keepdims=True) / size
    return np.asarray(-log_peak * alpha * (1 + give) / (alpha + give))
