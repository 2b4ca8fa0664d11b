"""Some cells' samples, gathered into a distribution of load, and of price, for each actual hour."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.levels import brackets
from solver.planning.network import Network
from solver.planning.rows import Tally
from solver.planning.tariff import Tariff
from solver.planning.week import DAY_HOURS, HOUR_S, WEEK_HOURS, weekday_of

# Six half-lives of the pooling's weight on recent days; older ones would barely count.
MAX_DAYS = 84
# A sample stands for its interval, in which the price is looked up this often.
_PRICE_EVERY_S = 300


@dataclass(frozen=True, eq=False)
class Hours:
    """The hours of cells that have rows on the same `day`s. Every observed one counts the same.

    `observed` and `down` are [cell, day, hour], and a tally has a row for each of those. `samples`
    has two entries for each sample, taken at `second`: the load levels on either side of it.
    """

    day: Integers
    observed: Flags
    down: Flags
    samples: Tally
    second: Integers
    tariff: Tariff
    interval_s: float

    @property
    def cells(self) -> int:
        return len(self.observed)

    @cached_property
    def weekday(self) -> Integers:
        return weekday_of(self.day)

    @cached_property
    def slot(self) -> Integers:
        """[day, hour]: the hour of the week."""
        return self.weekday[:, None] * DAY_HOURS + np.arange(DAY_HOURS)

    @cached_property
    def row_of_week(self) -> Integers:
        """For each row, the one of its cell and its hour of the week."""
        return (np.arange(self.cells)[:, None] * WEEK_HOURS + self.slot.ravel()).ravel()

    def counted(self, off: Flags) -> Flags:
        """Those observed, and those down when the cell is `off[cell, hour of the week]`."""
        return self.observed | self.down & off[:, self.slot]

    def mean_of(self, by_level: Floats | Integers | Flags) -> Floats:
        """[cell, day, hour], for a figure of each load level; 0 where nothing was observed."""
        samples = self.samples
        means = np.bincount(samples.row, samples.chance * by_level[samples.level], samples.rows)
        return np.asarray(means, np.float64).reshape(self.observed.shape)

    def samples_from(self, day: int) -> Tally:
        """`samples` without the days before this place among them."""
        samples, skipped = self.samples, day * DAY_HOURS
        kept = np.flatnonzero(samples.row % self.slot.size >= skipped)
        row = samples.row[kept]
        return Tally(
            samples.rows - self.cells * skipped,
            samples.span,
            row - (row // self.slot.size + 1) * skipped,
            samples.price[kept],
            samples.level[kept],
            samples.chance[kept],
        )

    def load_by_weekday(self, weight: Floats) -> Floats:
        """[cell, weekday, hour, load level in the span]: sums over days, each with its `weight`."""
        samples = self.samples
        by_row = np.tile(weight.repeat(DAY_HOURS), self.cells)
        row, chance = self.row_of_week[samples.row], samples.chance * by_row[samples.row]
        week = replace(samples, rows=self.cells * WEEK_HOURS, row=row, chance=chance)
        return week.as_mixtures(1).chances.reshape(self.cells, 7, DAY_HOURS, -1)

    @cached_property
    def paired(self) -> Tally:
        """The states of the samples whose price is known."""
        samples, levels = self.samples, self.tariff.levels
        moment, entry = np.nonzero(~np.isnan(self._prices))
        price, share = brackets(levels, self._prices[moment, entry])
        shape = samples.rows, levels.size, samples.span.stop
        state = np.ravel_multi_index((samples.row[entry], price, samples.level[entry]), shape)
        states, place = np.unique(state.ravel(), return_inverse=True)
        chance = np.bincount(place, (share * samples.chance[entry]).ravel()) / len(self._prices)
        row, price, level = np.unravel_index(states, shape)
        return Tally(samples.rows, samples.span, row, price, level, chance)

    @cached_property
    def actual(self) -> Tally:
        """The states of all samples. One with no known price meets the usual ones of its hour."""
        if not self.tariff.levels.size:
            return self.samples
        samples, paired = self.samples, self.paired
        unknown = samples.chance * np.isnan(self._prices).mean(axis=0)
        load = replace(samples, chance=unknown).as_mixtures(1).flat
        row, level = np.nonzero(load)
        usual = self.tariff.chances.reshape(WEEK_HOURS, -1)[self.row_of_week[row] % WEEK_HOURS]
        entry, price = np.nonzero(usual)
        order = np.argsort(np.append(paired.row, row[entry]), kind="stable")
        return replace(
            samples,
            row=np.append(paired.row, row[entry])[order],
            price=np.append(paired.price, price)[order],
            level=np.append(paired.level, level[entry] + samples.span.start)[order],
            chance=np.append(paired.chance, load[row, level][entry] * usual[entry, price])[order],
        )

    @cached_property
    def _prices(self) -> Floats:
        """[moment, entry of `samples`]; NaN where the price history does not reach."""
        dated, second = self.tariff.dated, self.second.repeat(2)
        changes_within_hours = (dated.start % HOUR_S).any()
        moments = max(round(self.interval_s / _PRICE_EVERY_S), 1) if changes_within_hours else 1
        later = (np.arange(moments) * self.interval_s / moments).astype(np.intp)[:, None]
        # The interval stays inside the sample's own hour, whose reservation it is to inform.
        return dated.in_force(second - second % HOUR_S + (second + later) % HOUR_S)


def tally_hours(network: Network, levels: Floats, tariff: Tariff, interval_s: float) -> Hours:
    """A NaN load stands for an hour of outage."""
    hour = network.second // HOUR_S
    day = hour // DAY_HOURS
    first = day.min()
    has_rows = np.bincount(day - first) > 0
    days = first + np.flatnonzero(has_rows)
    if days.size > MAX_DAYS:
        return tally_hours(network.where(day >= days[-MAX_DAYS]), levels, tariff, interval_s)
    shape = network.cells.size, days.size, DAY_HOURS
    place_of_day = network.place * days.size + (has_rows.cumsum() - 1)[day - first]
    row = (place_of_day - day) * DAY_HOURS + hour
    down = np.zeros(shape, dtype=np.bool_)
    if (is_down := np.isnan(network.load)).any():
        down.ravel()[row[is_down]] = True
        network, row = network.where(~is_down), row[~is_down]
    in_row = np.bincount(row, minlength=down.size)
    sides, weight = brackets(levels, network.load)
    weight /= in_row[row]
    level, chance = (np.stack([*each], axis=1).ravel() for each in (sides, weight))
    span = slice(int(level.min()), int(level.max()) + 1) if row.size else slice(0, 1)
    samples = Tally(down.size, span, row.repeat(2), np.zeros_like(level), level, chance)
    return Hours(days, in_row.reshape(shape) > 0, down, samples, network.second, tariff, interval_s)
