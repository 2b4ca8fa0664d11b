"""The user counts and reservations that tables are kept for, and how to fall between them."""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from solver.model.arrays import Floats, Integers

# Whole numbers are tabulated one by one up to here, which is above any carrier's 275 blocks.
_EXACT_UP_TO = 300
_STEP_BEYOND = 1.01
# Spacing of the square roots of tabulated averages: a fifth of a Poisson standard deviation.
_ROOT_STEP = 0.1


def brackets(levels: Floats | Integers, values: Floats | Integers) -> tuple[Integers, Floats]:
    """The level below and the level above each value, with the weights that preserve it.

    >>> [side.ravel().tolist() for side in brackets(np.array([0, 2, 6]), np.array([3]))]
    [[1, 2], [0.75, 0.25]]
    """
    lower = np.maximum(np.searchsorted(levels, values, side="right") - 1, 0)
    upper = np.minimum(lower + 1, levels.size - 1)
    width = np.where(upper > lower, levels[upper] - levels[lower], np.inf)
    weight = np.maximum(values - levels[lower], 0) / width
    return np.array([lower, upper]), np.array([1 - weight, weight])


def ladder(top: int, exact_up_to: int = 0) -> Integers:
    """Whole numbers from 0 to `top`: all the small ones, then steps of 1%."""
    exact = min(max(exact_up_to, _EXACT_UP_TO), top)
    if exact == top:
        return np.arange(top + 1)
    steps = np.arange(math.ceil(math.log(top / exact, _STEP_BEYOND)))
    sparse = np.round(exact * _STEP_BEYOND**steps).astype(np.intp)
    return np.unique(np.concatenate([np.arange(exact), sparse, [top]]))


def count_levels(users: Floats, *, averages: bool) -> Floats:
    """The counts to tabulate: those that occur if they are few, else a fine grid."""
    distinct = np.unique(users)
    if not averages:
        distinct = np.union1d(np.floor(distinct), np.ceil(distinct))
    if distinct.size <= _EXACT_UP_TO:
        return distinct
    whole = ladder(math.ceil(distinct[-1])).astype(np.float64)
    if not averages:
        return whole
    exact = min(whole[-1], _EXACT_UP_TO)
    roots = np.linspace(0, math.sqrt(exact), math.ceil(math.sqrt(exact) / _ROOT_STEP) + 1)
    return np.concatenate([roots[:-1] ** 2, whole[whole >= exact]])


def most_in_a_session(average: float) -> int:
    """A count that a Poisson variable of this mean passes less than once in 1e9 draws."""
    return math.ceil(average + 6 * math.sqrt(average) + 7) if average else 0


def whole_counts(levels: Floats, *, averages: bool) -> Integers:
    """The user counts that the sessions behind these levels can have."""
    return ladder(most_in_a_session(levels[-1])) if averages else levels.astype(np.intp)


def session_chances(levels: Floats, *, averages: bool) -> Floats:
    """The chance of each of the `whole_counts` in a session: one column for each level.

    Sessions are Poisson about an average, as when users come and go independently.
    """
    if not averages:
        return np.eye(levels.size)
    counts = whole_counts(levels, averages=True)
    whole = np.arange(counts[-1] + 1)
    index, weight = brackets(counts, whole)
    log_factorial = gammaln(whole + 1)
    chances = np.zeros((counts.size, levels.size))
    for column, mean in enumerate(levels):
        poisson = np.exp(xlogy(whole, mean) - mean - log_factorial)
        poisson[poisson < 1e-30] = 0
        chances[:, column] = np.bincount(index.ravel(), (weight * poisson).ravel(), counts.size)
    return np.asarray(chances / chances.sum(axis=0))
