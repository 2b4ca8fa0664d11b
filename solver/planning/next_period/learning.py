"""Makes cells' guides from what their planner knows."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.guides import CURVE_KNOTS, MISSES, Guides, best_for
from solver.planning.history import Hours
from solver.planning.next_period.correction import Timeline
from solver.planning.planner import Outlook, Planner
from solver.planning.pooling import HOURS_APART, Poolings, recency
from solver.planning.tables import Tables
from solver.planning.week import DAY_HOURS, WEEKDAYS, period_start

_EVIDENCE_DAYS = 7
# A row with no load is an outage unless this share of the rows in like hours had none, or their
# mean load is below the second figure.
_IDLE_SHARE, _QUIET_LOAD = 0.1, 3.0
_NEAR = HOURS_APART <= 1
# A sub-channel that must be had at any price counts as this many times its own.
_PRICELESS = 1e4


@dataclass(frozen=True, eq=False)
class Learner:
    planner: Planner

    def guides(
        self, hours: Hours, poolings: Poolings, outlook: Outlook, schedule: Integers
    ) -> Guides:
        setting, terms, cells = self.planner.setting, self.planner.terms, hours.cells
        levels = setting.levels.loads
        load, peak = hours.mean_of(levels), levels[_highest_level(hours)]
        curve = self._best_at(CURVE_KNOTS * np.maximum(2 * peak, 1)[:, None])
        most = terms.limits.most_in_total
        latest = np.flatnonzero(hours.day > hours.day[-1] - _EVIDENCE_DAYS)
        if hours.second.size > np.count_nonzero(hours.observed):
            at_mean = best_for(load[:, latest].reshape(cells, -1), curve, peak)
            curve *= self._allowance(hours, latest, np.minimum(at_mean, most))[:, None]
        best = np.minimum(best_for(load.reshape(cells, -1), curve, peak), most).reshape(load.shape)

        usual, unseen_usual = _usual(best, hours, poolings, latest)
        table, stretch = self._table(outlook, schedule)
        may_idle = _may_idle(load, hours.mean_of(levels == 0), hours.observed)
        busy, place = np.unique(_busy_levels(load, levels), return_inverse=True)
        loss = np.array([self._loss(level) for level in busy.tolist()])[place]

        # The latest days are replayed as if unseen, each against the table of all the others.
        slot, best = hours.slot[latest], best[:, latest]
        seen = hours.observed[:, latest] & ((load[:, latest] > 0) | may_idle[:, None])
        seen &= ~np.isnan(unseen_usual)
        unseen_usual = np.where(seen, unseen_usual, usual[:, slot])
        unseen_table = (table[:, slot] + 1) * (unseen_usual + 1) / (usual[:, slot] + 1) - 1
        hour = hours.day[latest, None] * DAY_HOURS + np.arange(DAY_HOURS)
        has_row = (hours.observed | hours.down)[:, -1]
        until = hour[-1, -1] + 1 - has_row[:, ::-1].argmax(axis=1)
        regrets, trials = self._evidence(
            hour, best, seen, unseen_usual, np.maximum(unseen_table, 0), loss, until
        )
        return Guides(
            schedule=schedule,
            table=table,
            stretch=stretch,
            usual=usual,
            off=outlook.off,
            may_idle=may_idle,
            peak=peak,
            curve=curve,
            loss=loss,
            regrets=regrets,
            trials=trials,
            daily_spread=_daily_spread(best * seen, unseen_usual * seen),
            least=np.full(cells, float(max(terms.held, int(self._tables.starving.any())))),
            most=np.full(cells, float(most)),
            until=np.where(setting.rules.dated, until, -np.inf),
        )

    def _evidence(
        self,
        hour: Integers,
        best: Floats,
        seen: Flags,
        usual: Floats,
        table: Floats,
        loss: Floats,
        until: Integers,
    ) -> tuple[Floats, Floats]:
        """The arrays are [cell, day, hour], for days that need not follow each other."""
        period, cell = self.planner.setting.rules.period_hours, np.arange(until.size)
        first = period_start(int(hour[0, 0]), period)
        length = period_start(int(hour[-1, -1]), period) + period - first
        laid_out = np.zeros((4, cell.size, length))
        laid_out[:, :, hour - first] = best, seen, usual, table
        decided = np.arange(length) // period * period
        line = Timeline(laid_out[0], laid_out[1] > 0, laid_out[2], laid_out[3], decided, period)
        regrets = line.regrets(line.signals(), loss)
        sums, trials = line.evidence(regrets, line.seen, until - first)
        return sums[cell, :, cell], trials[cell, cell]

    def _table(self, outlook: Outlook, schedule: Integers) -> tuple[Floats, Floats]:
        """`table` and `stretch`, as in `Guides`."""
        setting, held = self.planner.setting, self.planner.terms.held
        period = setting.rules.period_hours
        is_on = outlook.periods_on(period).repeat(period, axis=1)
        is_plain = not (
            self.planner.tariff.levels.size or setting.rules.target or setting.rationing
        )
        if is_plain and not held:
            return schedule.astype(np.float64), is_on.astype(np.float64)
        by_period = self._tables.best(outlook.week.whatever_the_price().by_period(period))
        table = by_period.repeat(period).reshape(schedule.shape).astype(np.float64)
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
        proportion = np.divide(load, nearest, out=np.ones_like(load), where=nearest > 0)
        return np.asarray(np.interp(nearest, levels, best) * proportion)

    def _allowance(self, hours: Hours, latest: Integers, at_mean: Floats) -> Floats:
        """Each cell's best for its hours' several samples, over the best `at_mean` of them."""
        best = self._tables.best(hours.samples_from(int(latest[0]))).reshape(hours.cells, -1)
        total, allowance = at_mean.sum(axis=1), np.ones(hours.cells)
        np.divide(best.sum(axis=1), total, out=allowance, where=total > 0)
        return allowance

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

    @property
    def _tables(self) -> Tables:
        return self.planner.tables_for_validation


def _usual(
    best: Floats, hours: Hours, poolings: Poolings, latest: Integers
) -> tuple[Floats, Floats]:
    """Pooled means of `best`: for the week, and for each latest day without itself, or NaN."""
    targets = np.append(WEEKDAYS, hours.weekday[latest])
    by_day = poolings.by_day(targets, hours.weekday) * recency(hours.day[-1] - hours.day)
    by_day[:, np.arange(WEEKDAYS.size, targets.size), latest] = 0
    total, weight = by_day @ np.array([best, hours.observed]) @ poolings.by_hour
    means = np.divide(total, weight, out=np.full_like(total, np.nan), where=weight > 0)
    week, days = np.split(means, [WEEKDAYS.size], axis=1)
    return np.nan_to_num(week).reshape(hours.cells, -1), days


def _highest_level(hours: Hours) -> Integers:
    highest = np.zeros(hours.cells, np.intp)
    np.maximum.at(highest, hours.samples.row // hours.slot.size, hours.samples.level)
    return highest


def _may_idle(load: Floats, idle_share: Floats, observed: Flags) -> Flags:
    seen, idle, total = np.array([observed, idle_share, load]).sum(axis=2) @ _NEAR
    return np.asarray((idle >= _IDLE_SHARE * seen) | (total < _QUIET_LOAD * seen))


def _busy_levels(load: Floats, levels: Floats) -> Integers:
    """The level of the hours in which most of a cell's load, and so of its money, is."""
    typical = np.square(load).sum(axis=(1, 2)) / np.maximum(load.sum(axis=(1, 2)), 1e-300)
    return np.asarray(np.abs(levels - typical[:, None]).argmin(axis=1))


def _daily_spread(best: Floats, usual: Floats) -> Floats:
    actual, expected = best.sum(axis=2), usual.sum(axis=2)
    size = np.square(expected).sum(axis=1)
    return np.asarray(np.sqrt(np.square(actual - expected).sum(axis=1) / np.where(size, size, 1)))
