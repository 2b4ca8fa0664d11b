"""Chooses each cell's pooling by how much money it would have lost on days it had not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from solver.model.arrays import Flags, Floats, Integers, group_sums
from solver.model.search import TIE
from solver.planning.history import Hours
from solver.planning.pooling import LEAST_WEIGHT, TRIALS_PER_HOUR, Pooling, Poolings, recency
from solver.planning.tables import Tables
from solver.planning.week import DAY_HOURS, weekday_of

Singles = NDArray[np.float32]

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
    """The weights of the candidates that treat hours alike.

    They are `by_hour[source, target]` and `by_day[validated day, candidate, source]`.
    """

    by_hour: Singles
    by_day: Singles

    def across_hours(self, values: Singles) -> Singles:
        """[day, row], from `values[day, ..., hour]`; a row is a place along the later axes."""
        return np.reshape(values.reshape(-1, DAY_HOURS) @ self.by_hour, (len(values), -1))

    def across_days(self, values: Singles) -> Singles:
        """[validated day, candidate, row], from `values[day, row]`."""
        *targets, days = self.by_day.shape
        return np.reshape(self.by_day.reshape(-1, days) @ values, (*targets, values.shape[1]))


def validate(hours: Hours, tables: Tables, *, is_demand: bool) -> Evidence:
    """Plan each of the latest days from all the others, once with every candidate.

    `tables` has one price level. A demand's reservation is a quantile, which some blur leaves
    unmoved although it moves the expected bill. So there the mean's error counts a little too.
    """
    cells, in_service = hours.cells, hours.observed.any(axis=(0, 2))
    if np.count_nonzero(in_service) < 2:
        return Evidence.none(cells)
    ideal = hours.mean_of(tables.best_in_each_state(slice(None))[0])[:, in_service]
    cost, trials = ideal * tables.reservation_price, _trial_reservations(ideal.reshape(cells, -1))
    by_level = np.diff(tables.surplus_near(trials, hours.samples.span), axis=1)
    # As in a schedule, a tie is not reserved.
    by_level -= TIE * tables.reservation_price * np.diff(trials)[..., None]
    # Single precision halves the time. The unit keeps any currency within its range.
    unit = np.maximum(cost.max(axis=(1, 2)), 1e-20 * np.abs(by_level).max(axis=(1, 2)))
    unit[unit == 0] = 1
    kernels = _kernels(tuple(hours.day[in_service].tolist()))
    cell, step = np.nonzero(np.diff(trials))
    gains = _gains_by_hour(hours, by_level / unit[:, None, None]).astype(np.float32)
    days_first = gains[cell, :, :, step].swapaxes(0, 1).compress(in_service, axis=0)
    regrets = group_sums(_regrets(days_first, kernels), cell, cells)
    if is_demand:
        seen = hours.observed[:, in_service]
        regrets += _WEIGHT_OF_MEAN * _errors_of_mean(cost / unit[:, None, None], seen, kernels)
    active = np.count_nonzero(ideal[:, -_VALIDATION_DAYS:], axis=(1, 2))
    regrets += 1e-6 * np.maximum(active, 1)[:, None]
    return Evidence(regrets, active)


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


def _trial_reservations(ideal: Floats) -> Integers:
    """[cell, trial], ascending: some that were best in an actual hour, and some between."""
    # A mean of whole numbers is often a half, which rounding error must not tip.
    wanted = np.sort(ideal.round(9), axis=1)
    idle = np.minimum((wanted <= 0).sum(axis=1, keepdims=True), ideal.shape[1] - 1)
    place = idle + (_TRIAL_SPACING * (ideal.shape[1] - idle - 1)).astype(np.intp)
    seen = np.take_along_axis(wanted, place, axis=1)
    trials = np.round(np.hstack([seen, seen[:, -2:-1] * _TRIAL_SPACING**1.5]))
    return np.sort(trials, axis=1).astype(np.intp)


def _gains_by_hour(hours: Hours, by_level: Floats) -> Floats:
    """[cell, day, hour, step], from [cell, step, load level in the span]."""
    samples = hours.samples
    in_span = replace(samples, level=samples.level - samples.span.start)
    cell = np.arange(hours.cells).repeat(hours.slot.size)
    table = np.ascontiguousarray(by_level.swapaxes(1, 2))[:, None]
    return in_span.weigh(table, cell).reshape(*hours.observed.shape, -1)


def _regrets(gains: Singles, kernels: Sequence[_Kernel]) -> Floats:
    """[step, candidate], from the `gains[day, step, hour]` of going on to the next trial.

    Gains fall as the reservation grows, so a step is taken just if its pooled gain is positive.
    An hour's regret is the sum of the gains that are missed, and of the losses that are taken.
    """
    own = gains[-_VALIDATION_DAYS:].reshape(min(len(gains), _VALIDATION_DAYS), -1)
    if_taken, if_not = np.maximum(-own, 0).sum(axis=0), np.maximum(own, 0).sum(axis=0)
    regrets = []
    for kernel in kernels:
        by_day = kernel.across_hours(gains)
        all_gain, some_gain = by_day.min(axis=0) > 0, by_day.max(axis=0) > 0
        lost = np.tile(np.where(all_gain, if_taken, if_not), (kernel.by_day.shape[1], 1))
        # Only where the days disagree can their weights matter.
        disputed = np.flatnonzero(some_gain & ~all_gain)
        stake = own.take(disputed, axis=1)
        is_wrong = kernel.across_days(by_day.take(disputed, axis=1)) > 0
        is_wrong ^= stake[:, None] > 0
        wrong = is_wrong.astype(np.float32)
        lost[:, disputed] = np.einsum("dcr,dr->cr", wrong, np.abs(stake))
        regrets.append(lost.reshape(len(lost), -1, DAY_HOURS) @ np.ones(DAY_HOURS, np.float32))
    return np.concatenate(regrets, dtype=np.float64).T


def _errors_of_mean(values: Floats, seen: Flags, kernels: Sequence[_Kernel]) -> Floats:
    """[cell, candidate]: the sum of them, from `values[cell, day, hour]`."""
    actual = values.swapaxes(0, 1).astype(np.float32, order="C")
    # Most cells of a pack were seen in the same hours, and then they share their weights.
    counts = (seen[:1] if (seen == seen[0]).all() else seen).swapaxes(0, 1).astype(np.float32)
    errors = []
    for kernel in kernels:
        sums, weights = (
            kernel.across_days(kernel.across_hours(each)).reshape(
                *kernel.by_day.shape[:2], -1, DAY_HOURS
            )
            for each in (actual, counts)
        )
        sums /= weights + 1e-30
        sums -= actual[-_VALIDATION_DAYS:, None]
        np.abs(sums, out=sums)
        sums *= counts[-_VALIDATION_DAYS:, None]
        errors.append(sums.sum(axis=0).sum(axis=2))
    return np.concatenate(errors, dtype=np.float64).T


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
        days_first = by_day.swapaxes(0, 1).astype(np.float32, order="C")
        kernels.append(_Kernel(by_hour.astype(np.float32), days_first))
    return kernels
