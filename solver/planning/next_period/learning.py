"""Makes a cell's guide from what its planner knows."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.guides import CURVE_KNOTS, MISSES, Guides, best_for
from solver.planning.history import Hours
from solver.planning.next_period.correction import Timeline
from solver.planning.planner import Outlook, Planner
from solver.planning.pooling import HOURS_APART, Pooling, recency
from solver.planning.rows import Mixtures
from solver.planning.tables import Tables
from solver.planning.week import DAY_HOURS, WEEKDAYS, period_start

_EVIDENCE_DAYS = 7
# An hour with no load is an outage unless this share of the like hours had none, or their mean
# load is below the second figure.
_IDLE_SHARE, _QUIET_LOAD = 0.1, 3.0
_NEAR = HOURS_APART <= 1
# A sub-channel that must be had at any price counts as this many times its own.
_PRICELESS = 1e4


@dataclass(frozen=True, eq=False)
class Learner:
    planner: Planner

    @staticmethod
    @lru_cache(maxsize=1)
    def of(planner: Planner) -> "Learner":
        """The latest is kept, for the next cell of the same group."""
        return Learner(planner)

    def guide(self, hours: Hours, pooling: Pooling, outlook: Outlook, schedule: Integers) -> Guides:
        setting, terms = self.planner.setting, self.planner.terms
        levels = setting.levels.loads[hours.span]
        load, peak = hours.load @ levels, levels[-1:]
        curve = self._best_at(CURVE_KNOTS * max(2 * peak[0], 1))[None]
        most = terms.limits.most_in_total
        best = np.minimum(best_for(load.reshape(1, -1), curve, peak), most).reshape(load.shape)

        latest = np.flatnonzero(hours.day > hours.day[-1] - _EVIDENCE_DAYS)
        usual, unseen_usual = _usual(best, hours, pooling, latest)
        table, stretch = self._table(outlook, schedule)
        may_idle = _may_idle(load, hours.observed)
        loss = self._loss(hours.span.start + _busy_level(load, levels))[None]

        # The latest days are replayed as if unseen, each against the table of all the others.
        slot = hours.slot[latest]
        seen = hours.observed[latest] & ((load[latest] > 0) | may_idle) & ~np.isnan(unseen_usual)
        unseen_usual = np.where(seen, unseen_usual, usual[slot])
        unseen_table = np.maximum((table[slot] + 1) * (unseen_usual + 1) / (usual[slot] + 1) - 1, 0)
        hour = hours.day[latest, None] * DAY_HOURS + np.arange(DAY_HOURS)
        until = int(hour[-1, 0] + np.flatnonzero((hours.observed | hours.down)[-1])[-1] + 1)
        regrets, trials = self._evidence(
            hour, best[latest], seen, unseen_usual, unseen_table, loss, until
        )
        return Guides(
            schedule=schedule[None],
            table=table[None],
            stretch=stretch[None],
            usual=usual[None],
            off=outlook.off[None],
            may_idle=may_idle[None],
            peak=peak,
            curve=curve,
            loss=loss,
            regrets=regrets,
            trials=trials,
            daily_spread=np.array([_daily_spread(best[latest] * seen, unseen_usual * seen)]),
            least=np.array([float(max(terms.held, int(self._tables.starving.any())))]),
            most=np.array([float(most)]),
            until=np.array([float(until) if setting.rules.dated else -np.inf]),
        )

    def _evidence(
        self,
        hour: Integers,
        best: Floats,
        seen: Flags,
        usual: Floats,
        table: Floats,
        loss: Floats,
        until: int,
    ) -> tuple[Floats, Floats]:
        """The arrays are [day, hour], for days that need not follow each other."""
        period = self.planner.setting.rules.period_hours
        first = period_start(int(hour[0, 0]), period)
        length = period_start(int(hour[-1, -1]), period) + period - first
        laid_out = np.zeros((4, 1, length))
        laid_out[:, 0, hour - first] = best, seen, usual, table
        decided = np.arange(length) // period * period
        line = Timeline(laid_out[0], laid_out[1] > 0, laid_out[2], laid_out[3], decided, period)
        regrets = line.regrets(line.signals(), loss)
        sums, trials = line.evidence(regrets, line.seen, np.array([until - first]))
        return sums[..., 0], trials[..., 0]

    def _table(self, outlook: Outlook, schedule: Integers) -> tuple[Floats, Floats]:
        """`table` and `stretch`, as in `Guides`."""
        setting, held = self.planner.setting, self.planner.terms.held
        period = setting.rules.period_hours
        is_on = ~outlook.off.reshape(-1, period).all(axis=1).repeat(period)
        is_plain = not (
            self.planner.tariff.levels.size or setting.rules.target or setting.rationing
        )
        if is_plain and not held:
            return schedule.astype(np.float64), is_on.astype(np.float64)
        load = outlook.week.whatever_the_price().chances
        by_period = Mixtures(
            load.reshape(-1, period, *load.shape[1:]).mean(axis=1), outlook.week.span
        )
        table = self._tables.best(by_period).repeat(period).astype(np.float64)
        if is_plain:
            return table, is_on.astype(np.float64)
        # Where the hour's prices or a target set the schedule, it moves in proportion.
        moves = is_on & (table > 0) & (schedule > held)
        return table, np.where(moves, schedule / np.maximum(table, 1), 0)

    def _best_at(self, load: Floats) -> Floats:
        levels = self.planner.setting.levels.loads
        best = self._tables.best_in_each_state(slice(None))[0]
        # Outside the loads that were seen, the best reservation is in proportion to the load.
        nearest = np.clip(load, levels[0], levels[-1])
        proportion = np.divide(load, nearest, out=np.ones(load.size), where=nearest > 0)
        return np.asarray(np.interp(nearest, levels, best) * proportion)

    def _loss(self, level: int) -> Floats:
        """`loss`, as in `Guides`, from the tables at one load level."""
        tables = self._tables
        price, steps = tables.reservation_price, tables.reservations
        best = float(tables.best_in_each_state(slice(level, level + 1))[0, 0])
        gain = np.minimum(tables.gain[:-1, 0, level], _PRICELESS * (price or 1))
        benefit = np.append(0, np.cumsum(gain * np.diff(steps)))
        miss = np.minimum(MISSES, 0.999)
        reserved = np.maximum((best + miss * (best + 1)) / (1 - miss), 0)
        forgone = np.interp(best, steps, benefit) - np.interp(reserved, steps, benefit)
        loss = np.maximum(forgone + price * (reserved - best), 0) / (reserved + best + 1)
        return np.asarray(loss / (loss.max() or 1))

    @cached_property
    def _tables(self) -> Tables:
        return replace(self.planner.tables_for_validation, held=0)


def _usual(best: Floats, hours: Hours, pooling: Pooling, latest: Integers) -> tuple[Floats, Floats]:
    """Pooled means of `best`: for the week, and for each latest day without itself, or NaN."""
    targets = np.append(WEEKDAYS, hours.weekday[latest])
    by_day = pooling.day_weights(targets, hours.weekday) * recency(hours.day[-1] - hours.day)
    by_day[np.arange(WEEKDAYS.size, targets.size), latest] = 0
    total, weight = by_day @ np.array([best, hours.observed]) @ pooling.hour_weights()
    means = np.divide(total, weight, out=np.full_like(total, np.nan), where=weight > 0)
    return np.nan_to_num(means[: WEEKDAYS.size]).ravel(), means[WEEKDAYS.size :]


def _may_idle(load: Floats, observed: Flags) -> Flags:
    seen, idle, total = np.array([observed, observed & (load == 0), load]).sum(axis=1) @ _NEAR
    return np.asarray((idle >= _IDLE_SHARE * seen) | (total < _QUIET_LOAD * seen))


def _busy_level(load: Floats, levels: Floats) -> int:
    """The level of the hours in which most of the load, and so of the money, is."""
    typical = np.square(load).sum() / (load.sum() or 1)
    return int(np.abs(levels - typical).argmin())


def _daily_spread(best: Floats, usual: Floats) -> float:
    actual, expected = best.sum(axis=1), usual.sum(axis=1)
    return float(np.sqrt(np.square(actual - expected).sum() / (np.square(expected).sum() or 1)))
