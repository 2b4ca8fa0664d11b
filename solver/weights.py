"""The optimal scheduling weights: w_k = U'(n r_k), plus a multiplier where a floor binds.

`units` is always n times the utility's rate units per nat: it turns a rate on one sub-channel
into the argument of U.
"""

import math

import numpy as np

from solver.arrays import Floats
from solver.fading import Users
from solver.newton import Weights, find_weights
from solver.utility import Utility

_TOLERANCE = 2e-8
_ACCURACY = 2e-9
# Sums of utility are stationary at the optimum, so their error is the square of the tolerance.
_SAMPLING_TOLERANCE = 2e-3
_SAMPLING_ACCURACY = 1e-5
_FLOOR_MARGIN = 1 + 3 * _TOLERANCE  # Aim just above a floor, so that the result is never below.
_REGULARISER = 1e-9  # Scaling all weights changes no rate, which leaves floors alone singular.


def optimal_weights(
    users: Users,
    utility: Utility,
    units: float,
    *,
    start: Floats | None = None,
    for_sampling: bool = False,
) -> Weights:
    """Weights up to a common factor."""

    def stationarity(log_weight: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
        throughput = units * rate
        residual = log_weight - utility.log_slope(throughput)
        residual -= residual.sum(axis=1, keepdims=True) / residual.shape[1]
        return residual, np.ones(1), utility.elasticity(throughput)

    return find_weights(
        users,
        stationarity,
        _first_guess(users, utility, units) if start is None else start,
        tolerance=_SAMPLING_TOLERANCE if for_sampling else _TOLERANCE,
        accuracy=_SAMPLING_ACCURACY if for_sampling else _ACCURACY,
    )


def weights_with_floors(
    users: Users, utility: Utility, units: float, floor: Floats, start: Floats
) -> Weights:
    """Weights that keep each rate on one sub-channel above its `floor`, which must be feasible."""
    has_floor = floor > 0
    log_floor = np.log(np.where(has_floor, floor * _FLOOR_MARGIN, 1.0))

    def complementarity(log_weight: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
        throughput = units * rate
        elasticity = utility.elasticity(throughput)
        premium = log_weight - utility.log_slope(throughput)
        slack = np.log(rate) - log_floor
        # Fischer-Burmeister: zero just where premium and slack are >= 0 and one of them is 0.
        length = np.maximum(np.hypot(premium, slack), 1e-300)
        residual = np.where(has_floor, premium + slack - length, premium)
        by_premium = np.where(has_floor, 1 - premium / length, 1.0)
        by_slack = np.where(has_floor, 1 - slack / length, 0.0)
        return residual, by_premium + _REGULARISER, by_premium * elasticity + by_slack

    return find_weights(users, complementarity, start, tolerance=_TOLERANCE, accuracy=_ACCURACY)


def subchannels_for_floors(snr: Floats, floor: Floats) -> float:
    """The least real n that gives each user its `floor`, in nats/s/Hz over all sub-channels.

    It is reached by serving nobody else, at rates in proportion to the floors.
    """
    users = Users(snr[None, floor > 0])
    floor = floor[floor > 0]
    # A floor near the negligible rate can't be balanced, and costs nothing to raise.
    relative_floor = floor / users.negligible_rate[0]
    floor = floor * np.maximum(1, 1e-10 * relative_floor.max() / relative_floor)

    def proportionality(log_weight: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
        excess = np.log(rate / floor)
        mass = rate * np.exp(log_weight - log_weight.max())
        # No change of weights moves the mass-weighted mean log rate, so that is the target.
        excess -= (excess * mass).sum() / mass.sum()
        return excess, np.full(1, _REGULARISER), np.ones(1)

    start = -users.log_median_rate
    found = find_weights(users, proportionality, start, tolerance=_TOLERANCE, accuracy=_ACCURACY)
    return float((floor / found.padded_rate[0]).max()) * _FLOOR_MARGIN**2


def _first_guess(users: Users, utility: Utility, units: float) -> Floats:
    """Users win near their own peaks, so airtime is roughly a power of the peak rate."""
    size = users.snr.shape[1]
    peak_gain = math.log(size) + 0.75
    peak_snr = users.snr * peak_gain
    peak_rate = np.log1p(peak_snr)
    alpha = utility.elasticity(peak_rate.sum(axis=1, keepdims=True) * (units / size**2))
    give = peak_snr / ((1 + peak_snr) * peak_rate * peak_gain)
    log_peak = np.log(peak_rate)
    log_peak -= log_peak.sum(axis=1, keepdims=True) / size
    return np.asarray(-log_peak * alpha * (1 + give) / (alpha + give))
