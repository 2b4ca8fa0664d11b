"""One cell's samples, gathered into a distribution of price and load for each actual hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.levels import brackets
from solver.planning.tariff import Tariff
from solver.planning.week import DAY_HOURS, HOUR_S, weekday_of

# Six half-lives of the pooling's weight on recent days; older ones would barely count.
MAX_DAYS = 84
_MAX_PRICES_PER_SAMPLE = 12


@dataclass(frozen=True)
class CellHistory:
    """Wall-clock seconds since 1970, and the load at each: NaN for an hour of outage."""

    second: Integers
    load: Floats

    def where(self, chosen: Flags | slice) -> "CellHistory":
        return CellHistory(self.second[chosen], self.load[chosen])


@dataclass(frozen=True)
class Hours:
    """`joint[day, hour, price level, load level]` sums to 1 where observed, else to 0.

    Days without a sample are left out, as are load levels outside `span`.
    """

    day: Integers
    joint: Floats
    span: slice
    observed: Flags
    paired: Flags
    down: Flags

    @cached_property
    def weekday(self) -> Integers:
        return weekday_of(self.day)

    @property
    def slot(self) -> Integers:
        """[day, hour]: the hour of the week."""
        return self.weekday[:, None] * DAY_HOURS + np.arange(DAY_HOURS)

    def counted(self, off: Flags) -> Flags:
        """[day, hour]: those observed, and those down in an hour of the week that is `off`."""
        return self.observed | self.down & off[self.slot]


def tally_hours(samples: CellHistory, levels: Floats, tariff: Tariff, interval_s: float) -> Hours:
    """Every observed hour levels the same, however many samples it has."""
    day, hour = np.divmod(samples.second // HOUR_S, DAY_HOURS)
    first = day.min()
    has_samples = np.bincount(day - first) > 0
    days, day = first + np.flatnonzero(has_samples), (has_samples.cumsum() - 1)[day - first]
    if days.size > MAX_DAYS:
        return tally_hours(samples.where(day >= days.size - MAX_DAYS), levels, tariff, interval_s)
    row, rows = day * DAY_HOURS + hour, days.size * DAY_HOURS
    is_down = np.isnan(samples.load)
    down = (np.bincount(row[is_down], minlength=rows) > 0).reshape(-1, DAY_HOURS)
    if is_down.any():
        samples, row = samples.where(~is_down), row[~is_down]
    in_row = np.bincount(row, minlength=rows)
    level, weight = brackets(levels, samples.load)
    span = slice(int(level[0].min()), int(level[1].max()) + 1) if row.size else slice(0, 1)
    width = span.stop - span.start
    state, weight = row * width + level - span.start, weight / in_row[row]

    observed = in_row.reshape(-1, DAY_HOURS) > 0
    if not tariff.levels.size:
        load = np.asarray(np.bincount(state.ravel(), weight.ravel(), rows * width), np.float64)
        joint = load.reshape(days.size, DAY_HOURS, 1, width)
        return Hours(days, joint, span, observed, np.zeros_like(observed), down)

    prices = _prices_during(samples.second, tariff, interval_s)
    known = ~np.isnan(prices)
    alone = np.bincount(state.ravel(), (weight * (1 - known.mean(axis=0))).ravel(), rows * width)
    joint = alone.reshape(-1, DAY_HOURS, 1, width) * tariff.chances[weekday_of(days), :, :, None]
    sample = np.nonzero(known)[1]
    for price, share in zip(*brackets(tariff.levels, prices[known]), strict=True):
        where = row[sample], price, level[:, sample] - span.start
        np.add.at(joint.reshape(rows, -1, width), where, weight[:, sample] * share / len(prices))
    paired = np.bincount(row, known.any(axis=0), rows).reshape(-1, DAY_HOURS) > 0
    return Hours(days, joint, span, observed, paired, down)


def _prices_during(second: Integers, tariff: Tariff, interval_s: float) -> Floats:
    """[moment, sample]: a sample stands for its interval, in which the price may change."""
    moments = _MAX_PRICES_PER_SAMPLE if (tariff.dated.start % HOUR_S).any() else 1
    later = (np.arange(moments) * min(interval_s, HOUR_S) / moments).astype(np.intp)[:, None]
    # The interval stays inside the sample's own hour, whose reservation it is to inform.
    hour_start = second - second % HOUR_S
    return tariff.dated.in_force(hour_start + (second + later) % HOUR_S)
