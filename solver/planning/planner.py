"""Turns the history of a few cells at a time into schedules, for cells with the same terms."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.model.arrays import GOLDEN, Flags, Integers
from solver.model.prices import ConstantPrice, Price
from solver.planning.coupling import with_prices
from solver.planning.history import Hours, tally_hours
from solver.planning.levels import Levels, ladder
from solver.planning.network import Network
from solver.planning.outages import chance_of_being_on
from solver.planning.pooling import Poolings, pool_load, recency
from solver.planning.rows import Mixtures
from solver.planning.sizing import sized_to
from solver.planning.tables import Tables
from solver.planning.tabulation import States
from solver.planning.tariff import Tariff
from solver.planning.terms import Rules, Terms, distinct
from solver.valuation.by_count import SessionsByCount
from solver.valuation.sessions import Sessions

# A target coverage can call for sub-channels that are worth this share of their price.
_LEAST_WORTH_FOR_COVERAGE = 0.05
# Sizing to a target sorts every reservation of every hour, so fewer of them are exact.
_MOST_TO_SORT = 1500
GROUPS_KEPT = 4


@dataclass(frozen=True)
class Rationing:
    """Spend jumps between a setting's scale and this `scale`; go this `share` of the way."""

    scale: float
    share: float


@dataclass(frozen=True, eq=False)
class Sampled:
    """The sessions of each of `counts`, for each of a network's radios."""

    counts: Integers
    by_radio: list[Sessions]

    @classmethod
    def of(cls, samples: list[SessionsByCount]) -> "Sampled":
        return cls(samples[0].counts, [sample.by_count() for sample in samples])


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting:
    """All that cells share in one pass over the samples from before the second `until`.

    `levels` span those samples. `scale` is the price of unserved demand where there is no utility.
    `stressed` has the sessions for lower and higher traffic, and `reach` is the most that any cell
    reserves today.
    """

    rules: Rules
    tariff: Tariff
    levels: Levels
    sampled: Sampled
    stressed: Sampled | None
    interval_s: float
    until: float
    cells: int
    reach: int
    scale: float
    rationing: Rationing | None = None
    _latest: list["Planner"] = field(default_factory=list, init=False)

    def planner(self, terms: Terms, radio: int) -> "Planner":
        """Cells come group by group, so the tables of the latest groups are the ones to keep."""
        for kept in self._latest:
            if kept.radio == radio and len(distinct([kept.terms, terms])[0]) == 1:
                return kept
        self._latest[:] = [Planner(self, terms, radio), *self._latest[: GROUPS_KEPT - 1]]
        return self._latest[0]


@dataclass(frozen=True, eq=False)
class Outlook:
    """What each cell's hours of the week are expected to bring, and those in which it is `off`."""

    week: Mixtures
    off: Flags

    def periods_on(self, period_hours: int) -> Flags:
        """[cell, period]: whether it is on for any hour of it."""
        return np.asarray(~self.off.reshape(len(self.off), -1, period_hours).all(axis=2))


@dataclass(frozen=True, eq=False)
class Planner:
    setting: Setting
    terms: Terms
    radio: int

    def hours(self, network: Network) -> Hours:
        setting = self.setting
        return tally_hours(network, setting.levels.loads, self.tariff, setting.interval_s)

    def outlook(self, hours: Hours, poolings: Poolings) -> Outlook:
        by_weekday = hours.load_by_weekday(recency(hours.day[-1] - hours.day))
        load = pool_load(by_weekday, poolings, dated=self.setting.rules.dated)
        week, on = with_prices(load, hours), chance_of_being_on(hours)
        off = on < 1
        week.chances[off.ravel()] *= on[off][:, None, None]
        return Outlook(week, off)

    def schedule(self, outlook: Outlook) -> Integers:
        """[cell, hour of the week]: the best reservations, or those that meet the target."""
        return self._schedule(outlook, to_target=True)

    def optimum(self, outlook: Outlook) -> Integers:
        return self._schedule(outlook, to_target=False)

    def without_on_demand(self, outlook: Outlook) -> Integers:
        load = replace(outlook, week=outlook.week.whatever_the_price())
        alone = self._by_period(load, self.tables_without_on_demand, to_target=False)
        # With nothing to buy, even a cell that was always idle needs one for its first user.
        return np.maximum(alone, self.setting.rules.needs_a_subchannel & ~outlook.off)

    @cached_property
    def tariff(self) -> Tariff:
        return Tariff.steady() if self.terms.on_demand_price else self.setting.tariff

    @cached_property
    def levels(self) -> Levels:
        """A measured demand was carried, so its bursts were within the cell's capacity."""
        return replace(self.setting.levels, ceiling=self.terms.limits.most_in_total)

    @cached_property
    def states(self) -> States:
        own = self.terms.on_demand_price
        prices: list[Price] = [own] if own else [*map(ConstantPrice, self.tariff.levels)]
        sessions = self.setting.sampled.by_radio[self.radio]
        return States(self.terms, sessions, self.levels.chances_of(self.levels.counts), prices)

    @cached_property
    def tables(self) -> Tables:
        return self._rationed(self._sides)

    @cached_property
    def tables_for_validation(self) -> Tables:
        """At the prices of the hours in which reserving can pay, and with nothing held.

        Holdings would hide a pooling's errors in all the hours below them.
        """
        tables = replace(self.tables, held=0)
        if not self.tariff.levels.size:
            return tables
        chances = self.tariff.chances
        can_pay = chances @ self.tariff.levels > self.terms.reservation_price
        return tables.over_prices(chances[can_pay | (not can_pay.any())].mean(axis=0))

    @cached_property
    def tables_without_on_demand(self) -> Tables:
        prices = np.array([price.expected for price in self.states.prices])
        usual = ConstantPrice(float(self.tariff.chances.mean(axis=(0, 1)) @ prices))
        alone = self.states.within(replace(self.terms.limits, max_on_demand=0))
        states = replace(alone, prices=[usual])
        return self.tabulate(states, self._reservations(states))

    def tabulate(self, states: States, reservations: Integers, price_factor: float = 1) -> Tables:
        """Tables for other `states`. Dearer prices on demand buy what a smaller scale does."""
        sides = [states.tabulate(scale / price_factor, reservations) for scale in self._scales]
        return self._rationed(sides).with_money_times(price_factor)

    @property
    def _scales(self) -> list[float]:
        rationing = self.setting.rationing
        return [self.setting.scale, *([rationing.scale] if rationing else [])]

    @cached_property
    def _sides(self) -> list[Tables]:
        reservations = self._reservations(self.states)
        return [self.states.tabulate(scale, reservations) for scale in self._scales]

    def _rationed(self, sides: list[Tables]) -> Tables:
        if self.setting.rationing is None:
            return sides[0]
        low, high = (side.figures for side in sides)
        return replace(sides[0], figures=low + self.setting.rationing.share * (high - low))

    def _reservations(self, states: States) -> Integers:
        setting, target = self.setting, self.setting.rules.target
        least_top, least_price = setting.reach, self.terms.reservation_price
        if target and setting.rules.utility is None:
            headroom = 1 / target.share if target.kind == "utilisation" else 1
            least_top = max(least_top, math.ceil(setting.levels.counts[-1] * headroom))
        elif target and target.kind == "coverage":
            least_price *= _LEAST_WORTH_FOR_COVERAGE
        reservations = states.reservations(self._scales[-1], least_top, least_price)
        if target and reservations.size > _MOST_TO_SORT:
            return ladder(int(reservations[-1]), _MOST_TO_SORT)
        return reservations

    def _schedule(self, outlook: Outlook, *, to_target: bool) -> Integers:
        low, *high = (self._by_period(outlook, side, to_target=to_target) for side in self._sides)
        if self.setting.rationing is None:
            return low
        # Periods take turns to round up, so that spend rises in small steps.
        period = np.arange(low.shape[1]) // self.setting.rules.period_hours
        more = self.setting.rationing.share * (high[0] - low) + period * GOLDEN % 1
        return np.asarray(low + np.floor(more), dtype=np.intp)

    def _by_period(self, outlook: Outlook, tables: Tables, *, to_target: bool) -> Integers:
        rules, cells = self.setting.rules, len(outlook.off)
        periods = outlook.week.by_period(rules.period_hours)
        on = outlook.periods_on(rules.period_hours)
        reserved = np.full(on.shape, self.terms.held)
        if to_target and rules.target:
            dearest = max(price.knots[-1] for price in self.states.prices)
            by_cell = np.split(periods.chances, cells)
            for cell in np.flatnonzero(on.any(axis=1)):
                its = replace(periods, chances=by_cell[cell][on[cell]])
                reserved[cell, on[cell]] = sized_to(rules.target, tables, its, dearest)
        else:
            reserved[on] = tables.best(periods)[on.ravel()]
        return reserved.repeat(rules.period_hours, axis=1)
