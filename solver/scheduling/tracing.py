"""Follows the optimal rates of user sets as sub-channels grow, for a utility that does not scale.

Steps in log n are short only where the policy changes. At each, the weights are predicted from
their trend, and the last Newton step is applied to the rates in place of integrating once more.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.model.arrays import Floats
from solver.model.radio import Shannon
from solver.model.utility import Utility
from solver.scheduling.newton import Newton
from solver.scheduling.refinement import Grids
from solver.scheduling.weights import optimal_weights, stationarity

_SHORTEST_STEP, _LONGEST_STEP = 0.7, 3.0
_BRISK_CHANGE = 0.15  # From this pace on, in log weight per log n, steps are the shortest.
_STEP_PER_CALM = 0.45  # A step's growth for each factor e by which the pace is lower.
_NEARLY_LINEAR_RATE = 0.03  # In the utility's unit. Below it, the weights are all but equal.
# Less than a fifth of a sub-channel is never leased, and adds little to any G(n).
_LOG_FRACTIONS, _STEP_IN_FRACTIONS = math.log(0.2), 1.0
_SATURATED = -30.0  # A fall in log U' after which a utility has nothing more to give.
# A linear correction is off by about half the squared relative change of the rates.
_MEAN_SQUARED_CHANGE, _WORST_SQUARED_CHANGE = 2e-3, 2e-2
_GRID_ACCURACY = 1e-4  # Of G'. The spline between the nodes is no better.
_MOST_CORRECTIONS = 4


def trace_rates(
    snr: Floats, utility: Utility, units_per_nat: float, span: Floats, tick: Callable[[], None]
) -> tuple[Floats, Floats]:
    """Nodes in log n, and the rates [set, user, node] at them, in nats/s/Hz on one sub-channel.

    The nodes cover that part of `span`, a range of log n, outside which the rates stay as they are.
    """
    lone_rate = units_per_nat * float(Shannon.nats(snr.max()))
    first = max(span[0], min(math.log(_NEARLY_LINEAR_RATE / lone_rate), _LOG_FRACTIONS))
    # So few sub-channels leave the utility nearly linear, and the weights nearly equal.
    units = units_per_nat * math.exp(first)
    log_weight, rate = _corrected(snr, utility, units, np.zeros(snr.shape), None)
    nodes, rates, trend = [first], [rate], np.zeros(snr.shape)
    steepest = utility.log_slope(units * rate).max()
    while nodes[-1] < span[-1]:
        throughput = units * rates[-1]
        if utility.log_slope(throughput).max() - steepest < _SATURATED:
            break
        step = _step(utility.elasticity(throughput))
        if nodes[-1] < _LOG_FRACTIONS:
            step = max(step, _STEP_IN_FRACTIONS)
        nodes.append(nodes[-1] + step)
        units, last = units * math.exp(step), log_weight
        log_weight, rate = _corrected(snr, utility, units, last + trend * step, last)
        trend = (log_weight - last) / step
        rates.append(rate)
        tick()
    return np.array(nodes), np.stack(rates, axis=2)


def _step(elasticity: Floats) -> float:
    """Weights drift apart as users' elasticities differ, and less so the larger those are."""
    pace = float((np.ptp(elasticity, axis=-1) / (1 + elasticity.mean(axis=-1))).mean())
    calm = math.log(_BRISK_CHANGE / max(pace, 1e-9))
    return min(_SHORTEST_STEP + _STEP_PER_CALM * max(calm, 0), _LONGEST_STEP)


def _corrected(
    snr: Floats, utility: Utility, units: float, predicted: Floats, safe_start: Floats | None
) -> tuple[Floats, Floats]:
    """Log weights and rates. Where a few steps do not suffice, the full method takes over."""
    goal = stationarity(utility, units, for_sampling=True)
    newton, grids = Newton.init(predicted), Grids(_GRID_ACCURACY)
    for _ in range(_MOST_CORRECTIONS):
        log_weight = newton.trial
        integrals = grids.integrate(snr, log_weight)
        newton.step(integrals, goal)
        grids.drift += newton.stride
        rate = integrals.padded_rate
        change = integrals.rate_change(newton.trial - log_weight) / rate
        # A user matters by its part in G', which is the sum of w r.
        part = np.exp(log_weight - log_weight.max(axis=1, keepdims=True)) * rate
        part /= part.sum(axis=1, keepdims=True)
        squared = np.vecdot(part, change**2)
        is_small = squared.mean() <= _MEAN_SQUARED_CHANGE and squared.max() <= _WORST_SQUARED_CHANGE
        if is_small and newton.took_full_step:
            if np.vecdot(part, integrals.error()).mean() <= _GRID_ACCURACY:
                return newton.trial, rate * np.exp(np.clip(change, -1, 1))
            grids.refine()
            newton.forget_merit()
    found = optimal_weights(snr, utility, units, start=safe_start, for_sampling=True)
    return found.log_weight, found.padded_rate
