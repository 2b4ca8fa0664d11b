"""Cells' schedules from all their days, with what to expect of them."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.errors import UnboundedError
from solver.model.limits import MAX_SUBCHANNELS, SupplyLimits
from solver.planning.equal_service import OnDemandOnly
from solver.planning.guides import Guides
from solver.planning.history import Hours
from solver.planning.levels import ladder
from solver.planning.network import Network
from solver.planning.next_period.learning import Learner
from solver.planning.planner import GROUPS_KEPT, Outlook, Planner
from solver.planning.pooling import Poolings
from solver.planning.rates import typical_sessions
from solver.planning.results import Bill, CellPlan, Means, WeekOfDemand
from solver.planning.risk import HIGHER_PRICES, TRAFFIC_CHANGES, Surprises
from solver.planning.rows import Mixtures, count_above
from solver.planning.sizing import fits_of
from solver.planning.tables import ON_DEMAND_COST, Tables
from solver.planning.week import DAY_HOURS, WEEK_HOURS

_BUSY = 0.95


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Some cells' plans and guides, and what the network's risk and rates are worked out from."""

    plans: list[CellPlan]
    guides: Guides
    surprises: Surprises
    sessions: Floats


@dataclass(frozen=True, eq=False)
class Forecaster:
    planner: Planner

    @staticmethod
    @lru_cache(maxsize=GROUPS_KEPT)
    def of(planner: Planner) -> "Forecaster":
        """The latest are kept, for the next cells of their groups."""
        return Forecaster(planner)

    def forecast(self, network: Network, poolings: Poolings, current: Integers | None) -> Forecasts:
        planner = self.planner
        hours = planner.hours(network)
        outlook = planner.outlook(hours, poolings)
        week, tables = outlook.week, planner.tables
        schedule = planner.schedule(outlook)
        foreseen = tables.by_row(schedule, week)
        expected = self._bills(Means.each(tables.means(schedule, foreseen)), week)
        best, optimum, today, fits = schedule, None, None, None
        if planner.setting.rules.target:
            best = planner.optimum(outlook)
            optimum = self._bills(tables.outcomes(best, week), week)
        if current is not None:
            today = self._bills(tables.outcomes(current, week), week)
            fits = fits_of(current, best, tables, week)
        stressed = {name: each.outcomes(schedule, week) for name, each in self._stressed.items()}

        demand, off = self._demand(week), outlook.off.reshape(-1, 7, DAY_HOURS)
        outage_hours = (hours.down & ~off[:, hours.weekday]).sum(axis=(1, 2))
        unseen = np.asarray(~hours.observed.any(axis=1) & ~off.all(axis=1))
        plans = []
        for cell, (rows, pooling) in enumerate(
            zip(network.by_cell(), poolings.each(), strict=True)
        ):
            while_on = np.flatnonzero(~np.isnan(rows.load))
            plan = CellPlan(
                schedule=schedule[cell].reshape(7, DAY_HOURS),
                expected=expected[cell],
                demand=WeekOfDemand(*demand[:, cell]),
                stressed={name: each[cell] for name, each in stressed.items()},
                optimum=optimum[cell] if optimum else None,
                cost_of_target=optimum[cell].lead_over(expected[cell].surplus) if optimum else None,
                current=today[cell] if today else None,
                current_fit=fits[cell] if fits else None,
                pooling=pooling,
                samples=while_on.size,
                mean_load=float(rows.load[while_on].sum()) / max(while_on.size, 1),
                last_seen=int(rows.second[while_on.max(initial=0)]),
                off=off[cell],
                outage_hours=int(outage_hours[cell]),
                unseen_hours=tuple(unseen[cell].nonzero()[0].tolist()),
            )
            plans.append(plan)
        return Forecasts(
            plans,
            Learner(planner).guides(hours, poolings, outlook, schedule),
            self._surprises(schedule, foreseen, expected, hours, outlook),
            typical_sessions(planner, network.cells, schedule, week),
        )

    def _surprises(
        self,
        schedule: Integers,
        foreseen: Floats,
        bills: list[Bill],
        hours: Hours,
        outlook: Outlook,
    ) -> Surprises:
        counted, costs = hours.counted(outlook.off), np.array([bill.cost for bill in bills])
        paid = self.planner.tables.by_row(schedule[:, hours.slot], hours.actual)
        excess = paid[..., ON_DEMAND_COST] - foreseen[..., ON_DEMAND_COST][:, hours.slot]
        cost, by_day = float(costs.sum()), (excess * counted).sum(axis=0).mean(axis=1)
        return Surprises(cost, hours.day, by_day, costs @ counted.mean(axis=2) / (cost or 1))

    def _bills(self, means: list[Means], week: Mixtures) -> list[Bill]:
        usual = week.flat.reshape(len(means), WEEK_HOURS, -1).mean(axis=1)
        return [
            Bill(
                **vars(ours),
                on_demand_only_cost=self._on_demand_only.cost_to_match(ours, its, week.span),
            )
            for ours, its in zip(means, usual, strict=True)
        ]

    def _demand(self, week: Mixtures) -> Floats:
        """[mean or busy, cell, weekday, hour], as in `WeekOfDemand`."""
        load, wanted = week.whatever_the_price(), self._wanted
        mean = load.flat @ (wanted @ self.planner.states.chances[:, week.span])
        # Counts that no level of these cells often passes cannot be passed by a mix of them.
        within_reach = np.count_nonzero(self._exceeded[:, week.span.stop - 1] > 1 - _BUSY)
        busy = wanted[count_above(load, self._exceeded[:within_reach, None], 1 - _BUSY)]
        busy[load.flat.sum(axis=1) <= 1 - _BUSY] = 0
        return np.round([mean, busy], 2).reshape(2, -1, 7, DAY_HOURS)

    @cached_property
    def _wanted(self) -> Floats:
        """Sub-channels for each count: a demand itself, or what users would take at cost."""
        setting, terms = self.planner.setting, self.planner.terms
        if setting.rules.utility is None:
            return setting.levels.counts.astype(np.float64)
        sessions = self.planner.states.sessions.scaled(setting.scale)
        taken = sessions.worth.whole_demand(np.array([terms.reservation_price]))
        return sessions.means(np.minimum(taken, terms.limits.most_in_total))[:, 0]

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
