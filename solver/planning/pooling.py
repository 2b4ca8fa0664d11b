"""What to expect in each hour of the week: a weighted mixture of the hours that were seen."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.planning.week import DAY_HOURS, IS_WEEKEND, SAME_TYPE, WEEK_HOURS, WEEKDAYS, weekday_of

_HALF_LIFE_DAYS = 14
# No weight is ever zero, so an hour that was never seen falls back on the most similar ones.
LEAST_WEIGHT = 1e-6
# Errors persist for hours, so five observed hours count as one independent trial.
TRIALS_PER_HOUR = 0.2
# People who are at home at the weekend are at home in the evening too. So where no weekend was
# seen, this share of its working hours is expected to be like the cell's evenings.
_UNSEEN_WEEKEND_DOUBT = 0.2
_WORKING_HOURS, _EVENING = slice(8, 18), slice(19, 23)

_APART = np.abs(np.arange(DAY_HOURS)[:, None] - np.arange(DAY_HOURS))
HOURS_APART = np.minimum(_APART, DAY_HOURS - _APART)


@dataclass(frozen=True)
class Pooling:
    """Weights of past hours, where the same hour on another day of the same type has 1."""

    same_weekday: float
    other_day_type: float
    next_hour: float

    def day_weights(self, targets: Integers, sources: Integers) -> Floats:
        weights = np.where(SAME_TYPE, 1.0, max(self.other_day_type, LEAST_WEIGHT))
        np.fill_diagonal(weights, self.same_weekday)
        return weights[targets[:, None], sources]

    def hour_weights(self) -> Floats:
        return np.asarray(max(self.next_hour, LEAST_WEIGHT) ** HOURS_APART)

    def week_from(self, seen: Floats, weekday: Integers, weight: Floats | float = 1.0) -> Floats:
        """Weighted sums [weekday, hour, figure] of `seen[day, hour, figure]`."""
        by_day = self.day_weights(WEEKDAYS, weekday) * weight
        own_hour = (by_day @ seen.reshape(weekday.size, -1)).reshape(7, DAY_HOURS, -1)
        return np.asarray(self.hour_weights() @ own_hour)


def recency(days_apart: Integers) -> Floats:
    """The weight of one date for another."""
    return np.maximum(np.exp2(-np.abs(days_apart) / _HALF_LIFE_DAYS), LEAST_WEIGHT**2)


def pool_load(load: Floats, day: Integers, pooling: Pooling, *, dated: bool) -> Floats:
    """The chances of each load level in each of the week's 168 hours, from `Hours.load`."""
    weekday = weekday_of(day)
    week = normalised(pooling.week_from(load, weekday, recency(day[-1] - day)))
    if dated and not load[IS_WEEKEND[weekday]].any():
        evening = week[IS_WEEKEND, _EVENING].mean(axis=1, keepdims=True)
        daytime = week[IS_WEEKEND, _WORKING_HOURS]
        week[IS_WEEKEND, _WORKING_HOURS] += _UNSEEN_WEEKEND_DOUBT * (evening - daytime)
    return week.reshape(WEEK_HOURS, -1)


def normalised(weights: Floats) -> Floats:
    total: Floats = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(total > 0, total, 1)
