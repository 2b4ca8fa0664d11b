"""One cell's samples, gathered into a distribution of load, and of price, for each actual hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.arrays import Flags, Floats, Integers
from solver.planning.levels import brackets
from solver.planning.rows import Tally
from solver.planning.tariff import Tariff
from solver.planning.week import DAY_HOURS, HOUR_S, WEEK_HOURS, weekday_of

# Six half-lives of the pooling's weight on recent days; older ones would barely count.
MAX_DAYS = 84
# A sample stands for its interval, in which the price is looked up this often.
_PRICE_EVERY_S = 300


@dataclass(frozen=True)
class CellHistory:
    """Wall-clock seconds since 1970, ascending, and the load at each: NaN for an hour of outage."""

    second: Integers
    load: Floats
    cell: int = 0

    def where(self, chosen: Flags | slice) -> "CellHistory":
        return CellHistory(self.second[chosen], self.load[chosen], self.cell)

    def split(self, second: float) -> tuple["CellHistory", "CellHistory"]:
        """The samples from before that time, and the rest."""
        earlier = int(np.searchsorted(self.second, second))
        return self.where(slice(earlier)), self.where(slice(earlier, None))


@dataclass(frozen=True, eq=False)
class Hours:
    """The hours of each `day` that has a row. Every observed one counts the same.

    `observed` and `down` are [day, hour]. `samples` has two entries for each sample, taken at
    `second`: the load levels on either side of it, all of which lie in `span`.
    """

    day: Integers
    observed: Flags
    down: Flags
    samples: Tally
    second: Integers
    span: slice
    tariff: Tariff
    interval_s: float

    @cached_property
    def weekday(self) -> Integers:
        return weekday_of(self.day)

    @cached_property
    def slot(self) -> Integers:
        """[day, hour]: the hour of the week."""
        return self.weekday[:, None] * DAY_HOURS + np.arange(DAY_HOURS)

    def counted(self, off: Flags) -> Flags:
        """[day, hour]: those observed, and those down in an hour of the week that is `off`."""
        return self.observed | self.down & off[self.slot]

    @cached_property
    def load(self) -> Floats:
        """[day, hour, load level in the span]: sums to 1 where observed, else to 0."""
        return self.samples.as_mixtures(1, self.span).chances.reshape(*self.observed.shape, -1)

    @cached_property
    def paired(self) -> Tally:
        """The states of the samples whose price is known."""
        samples, levels = self.samples, self.tariff.levels
        moment, entry = np.nonzero(~np.isnan(self._prices))
        price, share = brackets(levels, self._prices[moment, entry])
        shape = samples.rows, levels.size, self.span.stop
        state = np.ravel_multi_index((samples.row[entry], price, samples.level[entry]), shape)
        states, place = np.unique(state.ravel(), return_inverse=True)
        chance = np.bincount(place, (share * samples.chance[entry]).ravel()) / len(self._prices)
        row, price, level = np.unravel_index(states, shape)
        return Tally(samples.rows, row, price, level, chance)

    @cached_property
    def actual(self) -> Tally:
        """The states of all samples. One with no known price meets the usual ones of its hour."""
        if not self.tariff.levels.size:
            return self.samples
        samples, paired = self.samples, self.paired
        unknown = samples.chance * np.isnan(self._prices).mean(axis=0)
        alone = Tally(samples.rows, samples.row, samples.price, samples.level, unknown)
        load = alone.as_mixtures(1, self.span).flat
        row, level = np.nonzero(load)
        usual = self.tariff.chances.reshape(WEEK_HOURS, -1)[self.slot.ravel()[row]]
        entry, price = np.nonzero(usual)
        return Tally(
            samples.rows,
            np.append(paired.row, row[entry]),
            np.append(paired.price, price),
            np.append(paired.level, level[entry] + self.span.start),
            np.append(paired.chance, load[row, level][entry] * usual[entry, price]),
        )

    @cached_property
    def _prices(self) -> Floats:
        """[moment, entry of `samples`]; NaN where the price history does not reach."""
        dated, second = self.tariff.dated, np.tile(self.second, 2)
        changes_within_hours = (dated.start % HOUR_S).any()
        moments = max(round(self.interval_s / _PRICE_EVERY_S), 1) if changes_within_hours else 1
        later = (np.arange(moments) * self.interval_s / moments).astype(np.intp)[:, None]
        # The interval stays inside the sample's own hour, whose reservation it is to inform.
        return dated.in_force(second - second % HOUR_S + (second + later) % HOUR_S)


def tally_hours(history: CellHistory, levels: Floats, tariff: Tariff, interval_s: float) -> Hours:
    day, hour = np.divmod(history.second // HOUR_S, DAY_HOURS)
    starts_day = np.concatenate([[True], day[1:] != day[:-1]])
    days = day[starts_day]
    if days.size > MAX_DAYS:
        return tally_hours(history.where(day >= days[-MAX_DAYS]), levels, tariff, interval_s)
    row, rows = (starts_day.cumsum() - 1) * DAY_HOURS + hour, days.size * DAY_HOURS
    down = np.zeros(rows, dtype=np.bool_)
    if (is_down := np.isnan(history.load)).any():
        down[row[is_down]] = True
        history, row = history.where(~is_down), row[~is_down]
    in_row = np.bincount(row, minlength=rows)
    level, weight = brackets(levels, history.load)
    entries = np.concatenate([row, row]), np.zeros(level.size, np.intp), level.ravel()
    return Hours(
        day=days,
        observed=in_row.reshape(-1, DAY_HOURS) > 0,
        down=down.reshape(-1, DAY_HOURS),
        samples=Tally(rows, *entries, (weight / in_row[row]).ravel()),
        second=history.second,
        span=slice(int(level.min()), int(level.max()) + 1) if row.size else slice(0, 1),
        tariff=tariff,
        interval_s=interval_s,
    )
