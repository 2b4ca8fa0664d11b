"""Chooses each cell's pooling by how much money it would have lost on days it had not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.history import Hours
from solver.planning.pooling import LEAST_WEIGHT, TRIALS_PER_HOUR, Pooling, Poolings, recency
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
    """[cell, candidate]: what it lost against hindsight, in any unit; and over how many hours."""

    regrets: Floats
    active_hours: Integers

    @classmethod
    def none(cls, cells: int) -> Self:
        return cls(np.ones((cells, len(_CANDIDATES))), np.zeros(cells, np.intp))


@dataclass(frozen=True, eq=False)
class _Kernel:
    """Weights `by_hour[target, source]` and `by_day[source, candidate, target]`."""

    by_hour: NDArray[np.float32]
    by_day: NDArray[np.float32]

    def pool(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """[..., hour, candidate, validated day], from `values[..., hour, day]`."""
        days, *targets = self.by_day.shape
        pooled = (self.by_hour @ values).reshape(-1, days) @ self.by_day.reshape(days, -1)
        return np.asarray(pooled, np.float32).reshape(*values.shape[:-1], *targets)


def validate(hours: Hours, tables: Tables, *, is_demand: bool) -> Evidence:
    """Plan each of the latest days from all the others, once with every candidate.

    `tables` has one price level. A demand's reservation is a quantile, which some blur leaves
    unmoved although it moves the expected bill. So there the mean's error counts a little too.
    """
    cells, in_service = hours.cells, hours.observed.any(axis=(0, 2))
    evidence = Evidence.none(cells)
    if np.count_nonzero(in_service) < 2:
        return evidence
    ideal = hours.mean_of(tables.best_in_each_state(slice(None))[0])[:, in_service]
    trials, tried = _trial_reservations(ideal.reshape(cells, -1))
    surplus = _surplus_by_hour(hours, tables.surplus_near(trials, hours.samples.span))
    kernels = _kernels(tuple(hours.day[in_service].tolist()))
    for cell in np.flatnonzero(ideal.any(axis=(1, 2))):
        its = surplus[cell, in_service, :, : tried[cell]].transpose(2, 1, 0)
        cost = ideal[cell].T * tables.reservation_price
        # Single precision halves the time. The unit keeps any currency within its range.
        unit = max(cost.max(), 1e-20 * np.ptp(its)) or 1.0
        regrets = _regrets(np.divide(its, unit, order="C"), kernels)
        if is_demand:
            seen = hours.observed[cell, in_service].T
            regrets += _WEIGHT_OF_MEAN * _errors_of_mean(cost / unit, seen, kernels)
        active = int(np.count_nonzero(ideal[cell, -_VALIDATION_DAYS:]))
        evidence.active_hours[cell] = active
        evidence.regrets[cell] = regrets + 1e-6 * max(active, 1)
    return evidence


def choose_poolings(evidence: Evidence) -> Poolings:
    """Average the candidates' weights by their posterior, under a prior learnt from all cells.

    A cell with little evidence follows the network, and a small network follows the default.
    """
    regrets, trials = evidence.regrets, TRIALS_PER_HOUR * evidence.active_hours
    # The likelihood of errors of unknown size, with regret in place of squared error.
    log_likelihood = -trials[:, None] / 2 * np.log(regrets / regrets.min(axis=1, keepdims=True))
    same, other, hour = Poolings.of(_CANDIDATES).weights.T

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
    return Poolings(np.round(weights, 3).T)


def _trial_reservations(ideal: Floats) -> tuple[Integers, Integers]:
    """[cell, trial]: some that were best in an actual hour, and some between. And how many."""
    # A mean of whole numbers is often a half, which rounding error must not tip.
    wanted = np.sort(ideal.round(9), axis=1)
    idle = np.minimum((wanted <= 0).sum(axis=1, keepdims=True), ideal.shape[1] - 1)
    place = idle + (_TRIAL_SPACING * (ideal.shape[1] - idle - 1)).astype(np.intp)
    seen = np.take_along_axis(wanted, place, axis=1)
    trials = np.sort(np.round(np.hstack([seen, seen[:, -2:-1] * _TRIAL_SPACING**1.5])), axis=1)
    is_new = np.diff(trials, axis=1, prepend=-1) > 0
    repeats_last = np.sort(np.where(is_new, trials, trials[:, -1:]), axis=1)
    return repeats_last.astype(np.intp), is_new.sum(axis=1)


def _surplus_by_hour(hours: Hours, by_level: Floats) -> Floats:
    """[cell, day, hour, trial], from [cell, trial, load level in the span]."""
    samples = hours.samples
    in_span = replace(samples, level=samples.level - samples.span.start)
    cell = np.arange(hours.cells).repeat(hours.slot.size)
    table = np.ascontiguousarray(by_level.swapaxes(1, 2))[:, None]
    return in_span.weigh(table, cell).reshape(*hours.observed.shape, -1)


def _regrets(surplus: Floats, kernels: Sequence[_Kernel]) -> Floats:
    """Each candidate's, from one cell's `surplus[trial, hour, day]`."""
    gains = np.diff(surplus, axis=0).astype(np.float32)
    validated = surplus[..., -_VALIDATION_DAYS:]
    regret = (validated.max(axis=0) - validated).astype(np.float32)
    # Gains fall as the reservation grows, so the best is after the last that is positive.
    chosen = np.concatenate(
        [(each.pool(gains) > 0).view(np.uint8).sum(axis=0, dtype=np.uint8) for each in kernels],
        axis=1,
    )
    hours = np.arange(regret[0].size).reshape(DAY_HOURS, 1, -1)
    lost = regret.take(chosen * np.intp(hours.size) + hours)
    return np.asarray(lost.sum(axis=0).sum(axis=1), np.float64)


def _errors_of_mean(values: Floats, seen: Flags, kernels: Sequence[_Kernel]) -> Floats:
    """Each candidate's sum of them, from one cell's `values[hour, day]`."""
    moments = np.array([values, seen], dtype=np.float32)
    sums, weights = np.concatenate([each.pool(moments) for each in kernels], axis=2)
    actual, counts = moments[:, :, None, -_VALIDATION_DAYS:]
    errors = np.abs(sums / (weights + 1e-30) - actual) * counts
    return np.asarray(errors.sum(axis=0).sum(axis=1), np.float64)


@lru_cache(maxsize=8)
def _kernels(days: tuple[int, ...]) -> list[_Kernel]:
    """The candidates in their order, grouped by their hour weights."""
    day = np.array(days)
    weekday = weekday_of(day)
    apart = day[-_VALIDATION_DAYS:, None] - day
    others = recency(apart) * (apart != 0)
    kernels = []
    for next_hour in _NEXT_HOUR:
        group = Poolings.of(one for one in _CANDIDATES if one.next_hour == next_hour)
        by_day = group.by_day(weekday[-_VALIDATION_DAYS:], weekday) * others
        # Denormal numbers would slow the products many times over.
        by_hour = group.by_hour[0] * (group.by_hour[0] >= LEAST_WEIGHT**2)
        sources_first = by_day.transpose(2, 0, 1).astype(np.float32, order="C")
        kernels.append(_Kernel(by_hour.astype(np.float32), sources_first))
    return kernels
