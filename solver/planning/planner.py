"""Plans and scores one cell at a time, under what all the cells of a network share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.planning.cross_validation import Evidence, validate
from solver.planning.history import CellHistory, Hours, tally_hours
from solver.planning.levels import session_chances
from solver.planning.pooling import Pooling, pool
from solver.planning.tables import SessionMeans, Tables
from solver.planning.tariff import Tariff
from solver.planning.terms import Terms, tabulate
from solver.planning.week import DAY_HOURS, WEEK_HOURS
from solver.valuation.sessions import Sessions


@dataclass(frozen=True)
class Schedules:
    """A reservation for each hour of the week, under the plan and under its two rivals."""

    plan: Integers
    flat: Integers
    reservation_only: Integers


@dataclass(frozen=True)
class Planner:
    """`counts` are the count levels, which must span every sample that is handed in.

    `sessions` is `terms.sample` of the whole counts behind them.
    """

    terms: Terms
    tariff: Tariff
    sessions: Sessions
    counts: Floats
    averages: bool
    interval_s: float
    dated: bool
    period_hours: int

    def evidence(self, samples: CellHistory) -> Evidence:
        return validate(self._hours(samples), self._tables)

    def plan(self, samples: CellHistory, pooling: Pooling) -> tuple[Integers, SessionMeans]:
        """The reservation for each hour of the week, and what to expect of it."""
        hours = self._hours(samples)
        expected = pool(hours, pooling, self.tariff, dated=self.dated)
        schedule = self._schedule(expected, hours.span, self._tables)
        return schedule, self._tables.outcome(schedule, expected, hours.span, WEEK_HOURS)

    def schedules(self, samples: CellHistory, pooling: Pooling) -> Schedules:
        hours = self._hours(samples)
        expected = pool(hours, pooling, self.tariff, dated=self.dated)
        load = expected.sum(axis=1, keepdims=True)
        alone = self._schedule(load, hours.span, self._tables_without_on_demand)
        flat = self._tables.best(hours.joint.sum(axis=(0, 1))[None], hours.span)
        return Schedules(
            plan=self._schedule(expected, hours.span, self._tables),
            flat=np.repeat(flat, WEEK_HOURS),
            # With nothing to buy, even a cell that was always idle needs one for its first user.
            reservation_only=np.maximum(alone, self.terms.needs_a_subchannel),
        )

    def score(
        self, samples: CellHistory, schedules: Schedules, hours_in_all: int
    ) -> dict[str, SessionMeans]:
        """Each scheme's sum over the hours observed, divided by `hours_in_all`."""
        hours = self._hours(samples)
        actual = hours.joint[hours.observed]
        slot = (hours.weekday[:, None] * DAY_HOURS + np.arange(DAY_HOURS))[hours.observed]

        def outcome(reserved: Integers) -> SessionMeans:
            return self._tables.outcome(reserved, actual, hours.span, hours_in_all)

        load = actual.sum(axis=1, keepdims=True)
        return {
            "plan": outcome(schedules.plan[slot]),
            "flat": outcome(schedules.flat[slot]),
            "reservation_only": self._tables_without_on_demand.outcome(
                schedules.reservation_only[slot], load, hours.span, hours_in_all
            ),
            "on_demand_only": outcome(np.zeros_like(slot)),
            "hindsight": outcome(self._tables.best(actual, hours.span)),
        }

    def _hours(self, samples: CellHistory) -> Hours:
        return tally_hours(samples, self.counts, self.tariff, self.interval_s)

    def _schedule(self, expected: Floats, span: slice, tables: Tables) -> Integers:
        periods = expected.reshape(-1, self.period_hours, *expected.shape[1:]).sum(axis=1)
        return np.repeat(tables.best(periods, span), self.period_hours)

    @cached_property
    def _chances(self) -> Floats:
        return session_chances(self.counts, averages=self.averages)

    @cached_property
    def _tables(self) -> Tables:
        return tabulate(self.terms, self.sessions, self._chances, self.tariff.levels)

    @cached_property
    def _tables_without_on_demand(self) -> Tables:
        terms = replace(self.terms, limits=replace(self.terms.limits, max_on_demand=0))
        return tabulate(terms, self.sessions, self._chances, self.tariff.levels[:1])
