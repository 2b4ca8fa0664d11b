"""What users get under Rayleigh fading when each slot goes to the largest weighted rate.

With F_k the CDF of w_k b_k, P the product of all F_k and q_k = d log F_k / d log y,

    w_k r_k = int P q_k dy      airtime_k = int P q_k dy / y      C_jk = int P q_j q_k dy.

The first is the paper's equation (14), rewritten so that one grid in y serves every user.
The integrands are analytic and vanish at both ends, so the trapezoid rule converges
geometrically. It runs in t, with log y = centre + stretch sinh(t): dense where slots are won, and
sparse in the tails. Arrays are [user set, user] or [user set, user, node]; rates are in nats/s/Hz.

For one session the time goes on the number of NumPy calls, and for a batch on memory traffic;
hence the work in place, and the results that are computed only when asked for.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgesv

from solver.model.arrays import Floats
from solver.model.radio import Shannon

# A rate this far below a user's own mean counts as none. Without it a starved user's rate,
# which can be exp(-1000), would have to be found to full relative accuracy.
NEGLIGIBLE_SHARE = 1e-16
GRID_REACH = 0.3  # How far any log weight may move before its grid must be laid again.

_TOP_GAIN = 50.0  # The grid ends where every user would need this fading gain.
_GAIN_CAP = 150.0  # Keeps exp() finite; what it distorts has probability exp(-150).
_LOWER_TAIL = 21.0  # The grid leaves out exp(-21) of each integral below its first node.
_CROWD = 87  # Below this many users' medians P < 2^-86, which no rate can feel.
_MEDIAN_GAIN = math.log(2)
_CDF_GROWTH = 1.39  # Below a user's median y', F(y) / F(y') is at most this times y / y'.
_DEEP_FADE = 0.3  # A newcomer counts on no less a gain than this.
_PROBE = 0.8 * math.pi  # Radians a node at which the integrand's spectrum is measured.


def negligible_rate(snr: Floats) -> Floats:
    return NEGLIGIBLE_SHARE * Shannon.nats(snr)


class Grid:
    """Nodes for a batch of user sets, for weights near `log_weight`; `density` is per unit of t.

    Below the lowest median y', P(y) / P(y') <= (1.39 y / y')^K, which bounds the part of every
    user's integral that is left out relative to that integral itself.
    """

    def __init__(self, snr: Floats, log_weight: Floats, density: float) -> None:
        sets, size = snr.shape
        winning_gain = 1 + 0.6 * math.log(size)  # The more rivals, the higher a winner's peak.
        gains = np.array([_MEDIAN_GAIN, _TOP_GAIN, winning_gain, _GAIN_CAP])
        rates = Shannon.nats(gains[:, None, None] * snr)
        median, top = np.log(rates[:2]) + log_weight
        # The strongest user's rate varies least in log y, so it makes the finest feature.
        # The grid moves with that user's weight, so against it another can move twice the reach.
        self._strongest = (
            snr.argmax(axis=1, keepdims=True) + np.arange(0, sets * size, size)[:, None]
        )
        winning_rate, margin = rates[2].take(self._strongest), 2 * GRID_REACH
        centre = np.log(winning_rate) + log_weight.take(self._strongest)
        stretch = 1.5 / (1 + winning_rate)
        if size > _CROWD:
            lowest = np.partition(median, -_CROWD, axis=1)[:, -_CROWD] - margin
        else:
            lowest = median.min(axis=1) - (math.log(_CDF_GROWTH) + _LOWER_TAIL / size + margin)
        ends = np.array([lowest, top.max(axis=1) + margin])[:, :, None]
        first, last = np.arcsinh((ends - centre) / stretch)
        width = last - first
        self.nodes = int(width.max() * density) + 4
        spacing = width / (self.nodes - 1)
        t = spacing * np.arange(self.nodes) + first
        self._y = (winning_rate * np.exp(stretch * np.sinh(t)))[:, None, :]
        self._dy = np.cosh(t) * (stretch * spacing) * self._y[:, 0]
        self._inverse_snr = 1 / snr[:, :, None]
        self._rate_cap = rates[3, :, :, None]
        self._negligible_rate = negligible_rate(snr)

    def integrate(self, log_weight: Floats) -> "Integrals":
        inverse_weight = np.exp(log_weight.take(self._strongest) - log_weight)
        rate = inverse_weight[:, :, None] * self._y
        np.minimum(rate, self._rate_cap, out=rate)
        gain = Shannon.gain_for(rate, self._inverse_snr)
        odds = np.expm1(gain)  # F / (1 - F), as the gain is exponential.
        hazard = Shannon.into_gain_slope(gain, rate, self._inverse_snr)
        hazard /= odds
        cdf = np.divide(odds, np.add(odds, 1.0, out=rate), out=rate)
        # The floor keeps out subnormal numbers, which would slow every later product.
        measure = np.maximum(np.multiply.reduce(cdf, axis=1), 1e-150) * self._dy
        mean_rate = np.matvec(hazard, measure) * inverse_weight
        padded_rate = mean_rate + self._negligible_rate
        return Integrals(mean_rate, padded_rate, inverse_weight, hazard, measure, self._y, self._dy)


@dataclass(slots=True)
class Integrals:
    rate: Floats
    padded_rate: Floats  # Rate plus the negligible rate.
    _inverse_weight: Floats
    _hazard: Floats  # q
    _measure: Floats  # P dy
    _y: Floats
    _dy: Floats

    def airtime(self) -> Floats:
        return np.asarray(np.matvec(self._hazard, self._measure / self._y[:, 0]))

    def rate_change(self, step: Floats) -> Floats:
        """What this step in the log weights adds to the rates, to first order."""
        hazard, measure = self._hazard, self._measure
        own = step * np.matvec(hazard, measure * hazard.sum(axis=1))
        rivals = np.matvec(hazard, measure * np.vecmat(step, hazard))
        return np.asarray((own - rivals) * self._inverse_weight)

    def weight_to_win(self, snr: Floats, airtime: Floats) -> Floats:
        """For the first set: about the least log weights with which newcomers get this airtime.

        A newcomer can offer y whenever its gain g allows, and then wins with chance P(y) exp(-g).
        The weights are relative to the strongest user's.
        """
        gain = np.log(self._measure[0] / self._dy[0]) - np.log(airtime)[:, None]
        rate = Shannon.nats(snr[:, None] * np.maximum(gain, _DEEP_FADE))
        needed = np.where(gain > 0, np.log(self._y[0] / rate), np.inf)
        return np.asarray(needed.min(axis=1))

    def error(self) -> Floats:
        """An estimate of the relative error of each rate.

        The rule's error is the spectrum at 2 pi a node, 2.5 times the probe. The decay is a
        little slower than exponential, so the probe's value is squared and no more.
        """
        waves = self._measure[:, :, None] * _probe(self._measure.shape[1])
        spectrum = np.abs((self._hazard @ waves).view(np.complex128)[:, :, 0])
        return np.asarray((spectrum * self._inverse_weight / self.padded_rate) ** 2)

    def solve(self, own: Floats | float, via_rate: Floats, target: Floats) -> Floats:
        """Find x with own x + via_rate S x = target, where S = d log rate / d log weight.

        S = diag(1 / (w r)) (diag(C 1) - C), and C has at most the rank of the grid.
        """
        hazard = self._hazard
        sets, users, nodes = hazard.shape
        gain = via_rate * self._inverse_weight / self.padded_rate
        left = hazard * self._measure[:, None, :]
        left *= -gain[:, :, None]
        if users <= nodes:
            matrix = left @ hazard.mT
            matrix.reshape(sets, -1)[:, :: users + 1] += own - np.add.reduce(matrix, axis=2)
            if sets == 1:  # For one small system, NumPy's checks take longer than LAPACK does.
                _, _, solution, is_singular = dgesv(matrix[0], target[0])
                if not is_singular:
                    return np.asarray(solution)[None]
            return np.asarray(np.linalg.solve(matrix, target[:, :, None]), np.float64)[:, :, 0]
        diagonal = own - np.matvec(left, hazard.sum(axis=1))
        left /= diagonal[:, :, None]
        target = target / diagonal
        inner = np.linalg.solve(np.eye(nodes) + hazard.mT @ left, hazard.mT @ target[:, :, None])
        return np.asarray(target - (left @ inner)[:, :, 0])


@lru_cache(maxsize=128)
def _probe(nodes: int) -> Floats:
    angle = _PROBE * np.arange(nodes)
    return np.stack([np.cos(angle), np.sin(angle)], axis=1)
