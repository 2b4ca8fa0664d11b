"""What users get under Rayleigh fading when each slot goes to the largest weighted rate.

With F_k the CDF of w_k b_k, P the product of all F_k and q_k = d log F_k / d log y,

    w_k r_k = int P q_k dy      airtime_k = int P q_k dy / y      C_jk = int P q_j q_k dy.

The integrands are analytic and vanish at both ends, so the trapezoid rule converges
geometrically. It runs in t, with log y = centre + stretch sinh(t): dense where slots are won, and
sparse in the tails. Arrays are [user set, user] or [user set, user, node]; rates are in nats/s/Hz.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.arrays import Floats, Integers

# A rate this far below a user's own mean counts as none. Without it a starved user's rate,
# which can be exp(-1000), would have to be found to full relative accuracy.
NEGLIGIBLE_SHARE = 1e-16

_TOP_GAIN = 50.0  # The grid ends where every user would need this fading gain.
_GAIN_CAP = 150.0  # Keeps exp() finite; what it distorts has probability exp(-150).
_LOWER_TAIL = 21.0  # The grid leaves out exp(-21) of each integral below its first node.
_CROWD = 87  # Below this many users' medians P < 2^-86, which no rate can feel.
_PROBE = 0.8 * math.pi  # Radians a node at which the integrand's spectrum is measured.


class Users:
    """A batch of user sets, with what the integrals need of each SNR worked out once."""

    def __init__(self, snr: Floats) -> None:
        self.snr = snr
        self.negligible_rate = NEGLIGIBLE_SHARE * np.log1p(snr)
        self.log_median_rate = np.log(np.log1p(math.log(2) * snr))
        self.rate_cap = np.log1p(_GAIN_CAP * snr)
        self._log_top_rate = np.log(np.log1p(_TOP_GAIN * snr))
        # The strongest user's rate varies least in log y, so it makes the finest feature.
        self._strongest = snr.argmax(axis=1)
        winning_rate = np.log1p((1 + 0.6 * math.log(snr.shape[1])) * snr.max(axis=1, keepdims=True))
        self._log_winning_rate = np.log(winning_rate)
        self.stretch = 1.5 / (1 + winning_rate)

    def span(self, rows: Integers | slice, log_weight: Floats) -> tuple[Floats, Floats, Floats]:
        """The centre of the grid in log y, where the strongest user wins; its first and last t.

        Below the lowest median y', P(y) / P(y') <= (1.39 y / y')^K, which bounds the part of
        every user's integral that is left out relative to that integral itself.
        """
        size = log_weight.shape[1]
        medians = log_weight + self.log_median_rate[rows]
        if size > _CROWD:
            first = np.partition(medians, -_CROWD, axis=1)[:, -_CROWD, None]
        else:
            first = medians.min(axis=1, keepdims=True) - (math.log(1.39) + _LOWER_TAIL / size)
        strongest = log_weight[np.arange(len(log_weight)), self._strongest[rows], None]
        centre = strongest + self._log_winning_rate[rows]
        last = (log_weight + self._log_top_rate[rows]).max(axis=1, keepdims=True)
        stretch = self.stretch[rows]
        return centre, np.arcsinh((first - centre) / stretch), np.arcsinh((last - centre) / stretch)

    def likely_nodes(self, log_weight: Floats, accuracy: float) -> Floats:
        _, first, last = self.span(slice(None), log_weight)
        return np.asarray((last - first)[:, 0] * (-math.log(accuracy) / 2) + 4)


@dataclass(slots=True)
class Integrals:
    rate: Floats
    padded_rate: Floats  # Rate plus the negligible rate.
    airtime: Floats
    error: Floats  # Estimated relative error of the worst rate in each set.
    _hazard: Floats  # q
    _measure: Floats  # P dy
    _mass: Floats  # Weight times padded rate.

    def solve(self, own: Floats, via_rate: Floats, target: Floats) -> tuple[Floats, Floats]:
        """Find x with own x + via_rate S x = target, and S x; S = d log rate / d log weight.

        S = diag(1 / mass) (diag(C 1) - C), and C has at most the rank of the grid.
        """
        hazard = self._hazard
        _, users, nodes = hazard.shape
        transposed = hazard.swapaxes(1, 2)
        weighted = hazard * (self._measure[:, None, :] / self._mass[:, :, None])
        row_sum = (weighted @ hazard.sum(axis=1)[:, :, None])[:, :, 0]
        diagonal = own + via_rate * row_sum
        scaled_target = (target / diagonal)[:, :, None]
        gain = (via_rate / diagonal)[:, :, None]
        if users <= nodes:
            coupling = weighted @ transposed
            step = np.linalg.solve(np.eye(users) - gain * coupling, scaled_target)
            coupled = coupling @ step
        else:
            left = gain * weighted
            inner = np.linalg.solve(np.eye(nodes) - transposed @ left, transposed @ scaled_target)
            step = scaled_target + left @ inner
            coupled = weighted @ inner
        return step[:, :, 0], row_sum * step[:, :, 0] - coupled[:, :, 0]


def integrate(users: Users, rows: Integers, log_weight: Floats, nodes: int) -> Integrals:
    position, probes = _unit_grid(nodes)
    centre, first, last = users.span(rows, log_weight)
    width, stretch = last - first, users.stretch[rows]
    t = width * position + first
    y = np.exp(stretch * np.sinh(t))
    inverse_weight = np.exp(centre - log_weight)
    inverse_snr = (1 / users.snr[rows])[:, :, None]

    # These few lines are nearly all of the solver's time, hence the work in place.
    rate = inverse_weight[:, :, None] * y[:, None, :]
    np.minimum(rate, users.rate_cap[rows][:, :, None], out=rate)
    gain = np.expm1(rate)
    gain *= inverse_snr
    odds = np.expm1(gain)
    hazard = gain
    hazard += inverse_snr
    hazard *= rate
    hazard /= odds
    cdf = np.divide(odds, np.add(odds, 1, out=rate), out=rate)

    airtime_measure = cdf.prod(axis=1) * np.cosh(t) * (stretch * width / (nodes - 1))
    # Subnormal numbers would slow every product below a hundredfold.
    airtime_measure[airtime_measure < 1e-150] = 0
    measure = airtime_measure * y
    sums = hazard @ (measure[:, :, None] * probes)
    mean_rate = sums[:, :, 0] * inverse_weight
    padded_rate = mean_rate + users.negligible_rate[rows]
    mass = padded_rate / inverse_weight
    # The rule's error is the spectrum at 2 pi a node, 2.5 times the probe. The decay is a little
    # slower than exponential, so the probe's value is squared and no more.
    spectrum = (np.hypot(sums[:, :, 1], sums[:, :, 2]) / mass).max(axis=1)
    airtime = (hazard @ airtime_measure[:, :, None])[:, :, 0]
    error = spectrum * spectrum
    return Integrals(mean_rate, padded_rate, airtime, error, hazard, measure, mass)


@lru_cache(maxsize=128)
def _unit_grid(nodes: int) -> tuple[Floats, Floats]:
    index = np.arange(nodes)
    probes = np.stack([np.ones(nodes), np.cos(_PROBE * index), np.sin(_PROBE * index)], axis=1)
    return index / (nodes - 1), probes
