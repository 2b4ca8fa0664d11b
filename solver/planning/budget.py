"""The one scale at which a whole network's plan spends a budget.

Each try is a whole plan, so this takes secant steps to a loose tolerance, where a single
reservation can afford a close search.
"""

import math
from collections.abc import Callable

import numpy as np

from solver.leasing.budget import budget_too_large, budget_too_small
from solver.model.errors import ConvergenceError
from solver.model.limits import MAX_SCALE, MAX_SUBCHANNELS, MIN_SCALE
from solver.planning.terms import Terms

BUDGET_TOLERANCE = 1e-3
_MAX_TRIES = 40
_LOWEST, _HIGHEST = math.log(MIN_SCALE), math.log(MAX_SCALE)


def guess_scale(terms: Terms, budget: float, users: float) -> float:
    """The scale at which a cell with a steady number of `users` would reserve for its `budget`."""
    price, count = terms.reservation_price or 1.0, max(round(users), 1)
    sessions = terms.sample(np.array([count]))
    affordable = budget / price * count / max(users, 1e-9)
    reserved = min(affordable, terms.limits.most_in_total, MAX_SUBCHANNELS)
    slope = sessions.probability @ sessions.worth.slope(np.array([reserved]))
    return min(max(price / max(float(slope[0]), 1e-200), MIN_SCALE), MAX_SCALE)


def scale_for_budget(spend_at: Callable[[float], float], budget: float, *, guess: float) -> float:
    """A scale that spends all but 0.1% of the budget or, if spend steps over that, just less.

    >>> round(scale_for_budget(lambda scale: 8 * scale, 40, guess=1), 2)
    5.0
    """
    low, high = -math.inf, math.inf
    tried: list[tuple[float, float]] = []
    at = math.log(guess)
    for _ in range(_MAX_TRIES):
        spend = spend_at(math.exp(at))
        if 1 - BUDGET_TOLERANCE <= spend / budget <= 1:
            return math.exp(at)
        low, high = (low, at) if spend > budget else (at, high)
        if high - low < BUDGET_TOLERANCE:
            return math.exp(low)
        if low == _HIGHEST:
            raise budget_too_large(spend)
        if high == _LOWEST:
            raise budget_too_small(spend)
        tried.append((at, math.log(max(spend / budget, 1e-3)) + BUDGET_TOLERANCE / 2))
        at = min(max(_next_try(tried, low, high), _LOWEST), _HIGHEST)
    raise ConvergenceError(
        "budget", f"No scale met it in {_MAX_TRIES} tries.", "Give utility.scale in its place."
    )


def _next_try(tried: list[tuple[float, float]], low: float, high: float) -> float:
    """`tried` holds log scales, each with the log of its spend over the target."""
    at, excess = tried[-1]
    if len(tried) == 1:
        return at - min(max(excess, -0.5), 0.5)
    before, excess_before = tried[-2]
    slope = (excess - excess_before) / (at - before)
    step = -excess / slope if slope > 0 else math.copysign(math.inf, -excess)
    if math.isinf(high - low):
        reach = 4 * abs(at - before)
        return at + min(max(step, -reach), reach)
    # Where spend rises in steps the secant stalls, and halving takes over.
    is_closing_in = abs(excess) < min(abs(earlier) for _, earlier in tried[:-1]) / 2
    return at + step if is_closing_in and low < at + step < high else (low + high) / 2
