"""A cell's schedule from all its days, with what to expect of it."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from solver.model.arrays import Floats, Integers, group_sums
from solver.model.errors import UnboundedError
from solver.model.limits import MAX_SUBCHANNELS, SupplyLimits
from solver.planning.equal_service import OnDemandOnly
from solver.planning.guides import Guides
from solver.planning.history import CellHistory, Hours
from solver.planning.levels import ladder
from solver.planning.next_period.learning import Learner
from solver.planning.planner import Outlook, Planner
from solver.planning.pooling import Pooling
from solver.planning.rates import typical_sessions
from solver.planning.results import Bill, CellPlan, Means, WeekOfDemand
from solver.planning.risk import HIGHER_PRICES, TRAFFIC_CHANGES, Surprises
from solver.planning.rows import Mixtures
from solver.planning.sizing import fit_of
from solver.planning.tables import ON_DEMAND_COST, Tables
from solver.planning.week import DAY_HOURS

_BUSY = 0.95


@dataclass(frozen=True, eq=False)
class CellForecast:
    """A cell's plan, with its guide and what the network's risk and rates are worked out from."""

    plan: CellPlan
    guide: Guides
    surprises: Surprises
    sessions: Floats


@dataclass(frozen=True, eq=False)
class Forecaster:
    planner: Planner

    @staticmethod
    @lru_cache(maxsize=1)
    def of(planner: Planner) -> "Forecaster":
        """The latest is kept, for the next batch of the same group."""
        return Forecaster(planner)

    def forecast(
        self, samples: CellHistory, pooling: Pooling, current: Integers | None
    ) -> CellForecast:
        planner = self.planner
        hours = planner.hours(samples)
        outlook = planner.outlook(hours, pooling)
        week, tables = outlook.week, planner.tables
        schedule = planner.schedule(outlook)
        foreseen = tables.by_row(schedule, week)
        expected = self._bill(tables.means(schedule, foreseen), week)
        best, optimum = schedule, None
        if planner.setting.rules.target:
            best = planner.optimum(outlook)
            optimum = self._bill(tables.outcome(best, week), week)
        fit = None
        if current is not None:
            fit = fit_of(current, best, tables, week, (optimum or expected).cost)

        while_on = samples.where(~np.isnan(samples.load))
        off = outlook.off.reshape(7, DAY_HOURS)
        plan = CellPlan(
            schedule=schedule.reshape(7, DAY_HOURS),
            expected=expected,
            demand=self._demand(week),
            stressed={
                name: changed.outcome(schedule, week) for name, changed in self._stressed.items()
            },
            optimum=optimum,
            cost_of_target=optimum.surplus - expected.surplus if optimum else None,
            current=None if current is None else self._bill(tables.outcome(current, week), week),
            current_fit=fit,
            pooling=pooling,
            samples=while_on.load.size,
            mean_load=float(while_on.load.mean()) if while_on.load.size else 0.0,
            last_seen=int(while_on.second[-1] if while_on.load.size else samples.second[0]),
            off=off,
            outage_hours=int((hours.down & ~off[hours.weekday]).sum()),
            unseen_hours=tuple(
                np.flatnonzero(~hours.observed.any(axis=0) & ~off.all(axis=0)).tolist()
            ),
        )
        return CellForecast(
            plan,
            Learner.of(planner).guide(hours, pooling, outlook, schedule),
            Surprises(expected.cost, hours.day, *self._excess(schedule, foreseen, hours, outlook)),
            typical_sessions(planner, samples.cell, schedule, week),
        )

    def _excess(
        self, schedule: Integers, foreseen: Floats, hours: Hours, outlook: Outlook
    ) -> tuple[Floats, Floats]:
        """For each past day: its cost above the `foreseen`, and the share of it that counts."""
        slot, counted = hours.slot.ravel(), hours.counted(outlook.off)
        paid = self.planner.tables.by_row(schedule[slot], hours.actual)
        excess = (paid - foreseen[slot])[:, ON_DEMAND_COST].reshape(counted.shape)
        return (excess * counted).mean(axis=1), counted.mean(axis=1)

    def _bill(self, ours: Means, week: Mixtures) -> Bill:
        cost = self._on_demand_only.cost_to_match(ours, week)
        return Bill(**vars(ours), on_demand_only_cost=cost)

    def _demand(self, week: Mixtures) -> WeekOfDemand:
        load = week.chances.sum(axis=1)
        chances = self.planner.states.chances[:, week.span]
        wanted = self._wanted
        mean = load @ (wanted @ chances)
        exceeded = self._exceeded[:, week.span]
        # Counts that no level of this cell often passes cannot be passed by a mix of them.
        within_reach = exceeded[: np.count_nonzero(exceeded[:, -1] > 1 - _BUSY)]
        busy = wanted[(within_reach @ load.T > 1 - _BUSY).sum(axis=0)]
        busy[load.sum(axis=1) <= 1 - _BUSY] = 0
        return WeekOfDemand(*np.round([mean, busy], 2).reshape(2, 7, DAY_HOURS))

    @cached_property
    def _wanted(self) -> Floats:
        """Sub-channels for each count: a demand itself, or what users would take at cost."""
        setting, terms = self.planner.setting, self.planner.terms
        if setting.rules.utility is None:
            return setting.levels.counts.astype(np.float64)
        sessions = self.planner.states.sessions.scaled(setting.scale)
        taken = sessions.worth.whole_demand(np.array([terms.reservation_price]))
        taken = np.minimum(taken, terms.limits.most_in_total) * sessions.probability[:, None]
        return group_sums(taken, sessions.group, sessions.groups)[:, 0]

    @cached_property
    def _exceeded(self) -> Floats:
        """[count, load level]: the chance that a session has more."""
        return 1 - self.planner.states.chances.cumsum(axis=0)

    @cached_property
    def _on_demand_only(self) -> OnDemandOnly:
        """It may buy as much as any of our sessions can have, or no cost would match them."""
        setting, limits = self.planner.setting, self.planner.terms.limits
        most = min(limits.most_with(self.planner.tables.reservations[-1]), MAX_SUBCHANNELS)
        states = self.planner.states.within(SupplyLimits(capacity=int(most)))
        return OnDemandOnly(states, setting.scale, is_demand=setting.rules.utility is None)

    @cached_property
    def _stressed(self) -> dict[str, Tables]:
        planner, setting = self.planner, self.planner.setting
        reservations = ladder(int(planner.tables.reservations[-1]))
        changes = {"higher_prices": (planner.states, HIGHER_PRICES)}
        if sampled := setting.stressed:
            for name, factor in TRAFFIC_CHANGES.items():
                chances = planner.levels.times(factor).chances_of(sampled.counts)
                sessions = sampled.by_radio[planner.radio]
                changes[name] = replace(planner.states, sessions=sessions, chances=chances), 1
        tables = {}
        for name, (states, price_factor) in changes.items():
            try:
                tables[name] = planner.tabulate(states, reservations, price_factor)
            except UnboundedError:
                continue
        return tables
