"""What to expect in each hour of the week: a weighted mixture of the hours that were seen."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.planning.history import Hours
from solver.planning.tariff import Tariff
from solver.planning.week import DAY_HOURS, IS_WEEKEND, SAME_TYPE, WEEKDAYS, recency

# No weight is ever zero, so an hour that was never seen falls back on the most similar ones.
LEAST_WEIGHT = 1e-6
# People who are at home at the weekend are at home in the evening too. So where no weekend was
# seen, this share of its working hours is expected to be like the cell's evenings.
_UNSEEN_WEEKEND_DOUBT = 0.2
_WORKING_HOURS, _EVENING = slice(8, 18), slice(19, 23)

_APART = np.abs(np.arange(DAY_HOURS)[:, None] - np.arange(DAY_HOURS))
_HOURS_APART = np.minimum(_APART, DAY_HOURS - _APART)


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
        return np.asarray(max(self.next_hour, LEAST_WEIGHT) ** _HOURS_APART)


def pool(hours: Hours, pooling: Pooling, tariff: Tariff, *, dated: bool) -> Floats:
    """The chances of each price level and count level, in each of the week's 168 hours."""
    days, _, prices, counts = hours.joint.shape
    by_day = pooling.day_weights(WEEKDAYS, hours.weekday) * recency(np.arange(days)[::-1])
    own_hour = (by_day @ hours.joint.reshape(days, -1)).reshape(7, DAY_HOURS, -1)
    joint = _normalised(pooling.hour_weights() @ own_hour).reshape(7, DAY_HOURS, prices, counts)

    if dated and not IS_WEEKEND[hours.weekday].any():
        evening = joint[IS_WEEKEND, _EVENING].mean(axis=1, keepdims=True)
        daytime = joint[IS_WEEKEND, _WORKING_HOURS]
        joint[IS_WEEKEND, _WORKING_HOURS] += _UNSEEN_WEEKEND_DOUBT * (evening - daytime)

    expected = tariff.chances[..., None] * joint.sum(axis=2, keepdims=True)
    if hours.paired.any():
        # Pairs seen on one day serve the days of its type, and any others with the same prices.
        same_prices = np.isclose(tariff.chances[:, None], tariff.chances).all(axis=-1)
        serves = (SAME_TYPE[..., None] | same_prices)[:, hours.weekday]
        paired = (serves & hours.paired).any(axis=1)
        # Neighbouring hours tell of the load at a given price, but not of this hour's price.
        price = _normalised(own_hour.reshape(joint.shape)[paired].sum(axis=-1))
        expected[paired] = price[..., None] * _normalised(joint[paired])
    return np.asarray(expected.reshape(-1, prices, counts))


def _normalised(weights: Floats) -> Floats:
    total: Floats = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(total > 0, total, 1)
