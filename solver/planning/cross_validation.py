"""Chooses each cell's pooling by how much money it would have lost on days it had not seen."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from solver.model.arrays import Floats, Integers
from solver.planning.history import Hours
from solver.planning.pooling import LEAST_WEIGHT, TRIALS_PER_HOUR, Pooling, recency
from solver.planning.tables import Tables
from solver.planning.week import DAY_HOURS, weekday_of

# The values tried for each weight, with their chances before any evidence.
_SAME_WEEKDAY = {1.0: 0.7, 4.0: 0.2, 30.0: 0.1}
_OTHER_DAY_TYPE = {0.0: 0.15, 0.15: 0.45, 1.0: 0.4}
_NEXT_HOUR = {0.0: 0.3, 0.2: 0.4, 0.5: 0.25, 0.95: 0.05}
_CHANCES = {Pooling(1 / LEAST_WEIGHT, 0.0, 0.0): 0.001} | {
    Pooling(same, other, hour): _SAME_WEEKDAY[same] * _OTHER_DAY_TYPE[other] * _NEXT_HOUR[hour]
    for hour, same, other in product(_NEXT_HOUR, _SAME_WEEKDAY, _OTHER_DAY_TYPE)
}
_CANDIDATES = tuple(_CHANCES)
_PRIOR = np.array(list(_CHANCES.values()))

_VALIDATION_DAYS = 14
# The prior weighs as much as this many cells in what the network learns.
_PRIOR_CELLS = 2
_LEARNING_ROUNDS = 20
_WEIGHT_OF_MEAN = 0.02
_TRIAL_SPACING = np.linspace(0, 1, 12)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What each candidate lost against hindsight, in any unit, and over how many hours."""

    regrets: Floats
    active_hours: int


NO_EVIDENCE = Evidence(np.ones(len(_CANDIDATES)), 0)


def validate(hours: Hours, tables: Tables, *, is_demand: bool) -> Evidence:
    """Plan each of the latest days from all the others, once with every candidate.

    `tables` has one price level. A demand's reservation is a quantile, which some blur leaves
    unmoved although it moves the expected bill. So there the mean's error counts a little too.
    """
    in_service = hours.observed.any(axis=1)
    days = np.count_nonzero(in_service)
    load = hours.load[in_service].reshape(days * DAY_HOURS, hours.load.shape[-1])
    ideal = load @ tables.best_in_each_state(hours.span).ravel()
    if days < 2 or not ideal.any():
        return NO_EVIDENCE
    surplus = tables.surplus_near(_trial_reservations(ideal), hours.span)
    # Single precision halves the time. The unit keeps any currency within its range.
    unit = max(tables.reservation_price * ideal.max(), 1e-20 * np.ptp(surplus)) or 1.0
    by_hour_seen = (surplus / unit) @ load.T
    gains = np.diff(by_hour_seen, axis=0).astype(np.float32)
    validated = by_hour_seen[:, -_VALIDATION_DAYS * DAY_HOURS :]
    regret = validated.max(axis=0) - validated

    rows = np.arange(regret.shape[1])
    cost = ideal.reshape(days, DAY_HOURS) * (tables.reservation_price / unit)
    moments = np.array([cost, hours.observed[in_service]], dtype=np.float32)
    regrets = []
    for by_day, by_hour in _kernels(tuple(hours.day[in_service].tolist())):
        pooled = by_day @ (gains.reshape(-1, DAY_HOURS) @ by_hour).reshape(-1, days, DAY_HOURS)
        # Gains fall as the reservation grows, so the best is after the last that is positive.
        chosen = (pooled > 0).view(np.uint8).sum(axis=0, dtype=np.uint8)
        places = chosen.reshape(-1, rows.size) * np.intp(rows.size) + rows
        regrets.append(regret.take(places).sum(axis=1))
        if is_demand:
            sums, weights = (by_day @ (moments @ by_hour)).reshape(2, -1, rows.size)
            wanted, seen = moments.reshape(2, -1)[:, -rows.size :]
            regrets[-1] += _WEIGHT_OF_MEAN * np.abs(sums / (weights + 1e-30) - wanted) @ seen
    active = int(np.count_nonzero(ideal[-rows.size :]))
    floor = 1e-6 * max(active, 1)
    return Evidence(np.concatenate(regrets) + floor, active)


def choose_poolings(cells: Sequence[Evidence]) -> list[Pooling]:
    """Average the candidates' weights by their posterior, under a prior learnt from all cells.

    A cell with little evidence follows the network, and a small network follows the default.
    """
    regrets = np.array([cell.regrets for cell in cells])
    trials = TRIALS_PER_HOUR * np.array([cell.active_hours for cell in cells])
    # The likelihood of errors of unknown size, with regret in place of squared error.
    log_likelihood = -trials[:, None] / 2 * np.log(regrets / regrets.min(axis=1, keepdims=True))
    same, other, hour = np.array([astuple(one) for one in _CANDIDATES]).T

    learnt = _PRIOR
    for _ in range(_LEARNING_ROUNDS):
        posterior = softmax(np.log(learnt) + log_likelihood, axis=1)
        learnt = posterior[trials > 0].sum(axis=0) + _PRIOR_CELLS * _PRIOR
    weights = (
        np.exp(posterior @ np.log(same)),
        (posterior @ np.sqrt(other)) ** 2,
        posterior @ hour,
    )
    # Rounded, so that the weights reported are exactly the weights used.
    return [Pooling(*cell) for cell in np.round(weights, 3).T.tolist()]


def _trial_reservations(ideal: Floats) -> Integers:
    """About 24 reservations: some that were best in an actual hour, and some between."""
    wanted = np.sort(ideal[ideal > 0])
    seen = wanted[(_TRIAL_SPACING * (wanted.size - 1)).astype(np.intp)]
    between = seen[-2] * _TRIAL_SPACING**1.5
    return np.unique(np.round(np.concatenate([seen, between]))).astype(np.intp)


@lru_cache(maxsize=8)
def _kernels(days: tuple[int, ...]) -> list[tuple[NDArray[np.float32], NDArray[np.float32]]]:
    """Day and hour weights of the candidates, in their order, grouped by hour weights."""
    day = np.array(days)
    weekday = weekday_of(day)
    apart = day[-_VALIDATION_DAYS:, None] - day
    others = recency(apart) * (apart != 0)
    kernels = []
    for next_hour in _NEXT_HOUR:
        group = [one for one in _CANDIDATES if one.next_hour == next_hour]
        by_day = [one.day_weights(weekday[-_VALIDATION_DAYS:], weekday) * others for one in group]
        by_hour = group[0].hour_weights()
        # Denormal numbers would slow the products many times over.
        by_hour[by_hour < LEAST_WEIGHT**2] = 0
        kernels.append((np.concatenate(by_day).astype(np.float32), by_hour.astype(np.float32)))
    return kernels
