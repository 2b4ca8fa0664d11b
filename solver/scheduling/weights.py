"""The optimal scheduling weights: w_k = U'(n r_k), plus a multiplier where a floor binds.

`units` is always n times the utility's rate units per nat: it turns a rate on one sub-channel
into the argument of U.
"""

import math

import numpy as np

from solver.model.arrays import Floats
from solver.model.radio import Shannon
from solver.model.utility import Utility
from solver.scheduling.fading import Grid, negligible_rate
from solver.scheduling.newton import Goal
from solver.scheduling.refinement import Weights, find_weights, not_converged

_TOLERANCE = 2e-8
_ACCURACY = 4e-9
# Sums of utility are stationary at the optimum, so their error is the square of the tolerance.
_SAMPLING_TOLERANCE = 2e-3
_SAMPLING_ACCURACY = 1e-5
_FLOOR_MARGIN = 1 + 3 * _TOLERANCE  # Aim just above a floor, so that the result is never below.
_ABOVE_THRESHOLD = 0.75  # A fading gain that passes a threshold passes it by about this much.
_STARVED = 1e-3  # Of the rate wanted. From less, Newton's method cannot be trusted to recover.
_LIFTS = 12
_LIFTED_AIRTIME = 0.03  # In all. Lifting further at once would starve everyone else.
_ROUGH_DENSITY = 10.0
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
    start = _first_guess(snr, utility, units) if start is None else start
    return find_weights(snr, start, stationarity(utility, units, for_sampling=for_sampling))


def stationarity(utility: Utility, units: float, *, for_sampling: bool) -> Goal:
    """w_k = U'(n r_k), up to a common factor."""

    def condition(log_weight: Floats, rate: Floats) -> tuple[Floats, float, Floats]:
        throughput = units * rate
        return log_weight - utility.log_slope(throughput), 1.0, utility.elasticity(throughput)

    if for_sampling:
        return Goal(condition, _SAMPLING_TOLERANCE, _SAMPLING_ACCURACY)
    return Goal(condition, _TOLERANCE, _ACCURACY)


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
        found = find_weights(snr, _into_contention(snr, found, floor), goal)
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

    airtime = floor / Shannon.nats(snr * peak_gain(snr.size))
    start = _weights_for_airtime(snr, airtime / airtime.sum())[None]
    found = find_weights(snr[None], start, Goal(proportionality, _TOLERANCE, _ACCURACY))
    return float((floor / found.padded_rate[0]).max()) * _FLOOR_MARGIN**2


def peak_gain(users: int) -> float:
    """About the best of this many users' fading gains, which is what a winner has."""
    return math.log(users) + _ABOVE_THRESHOLD


def _weights_for_airtime(snr: Floats, airtime: Floats) -> Floats:
    """Log weights with which users beat a value of 1 about this often."""
    return -np.log(Shannon.nats(snr * (_ABOVE_THRESHOLD - np.log(airtime))))


def _into_contention(snr: Floats, found: Weights, floor: Floats) -> Floats:
    """A user that never wins has no slope to climb, so it starts within reach of winning.

    Lifting some can starve others, who are lifted in turn, as in an auction.
    """
    log_weight, rate, wanted = found.log_weight, found.rate[0], np.maximum(found.rate[0], floor)
    airtime = wanted / Shannon.nats(snr[0] * peak_gain(snr.size))
    airtime *= min(1, _LIFTED_AIRTIME / airtime[rate < floor].sum())
    hopeless = _STARVED * np.where(wanted > negligible_rate(snr[0]), wanted, floor)
    if (rate >= hopeless).all():
        return log_weight
    for _ in range(_LIFTS):
        rivals = Grid(snr, log_weight, _ROUGH_DENSITY).integrate(log_weight)
        if not (starved := rivals.rate[0] < hopeless).any():
            break
        needed = rivals.weight_to_win(snr[0, starved], airtime[starved])
        needed += log_weight[0, snr.argmax()]
        log_weight = log_weight.copy()
        log_weight[0, starved] = np.maximum(log_weight[0, starved], needed)
    return log_weight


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
