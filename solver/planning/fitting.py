"""Learns each cell's pooling, and the scale that a budget allows, from a stretch of history."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.leasing.budget import fit_budget
from solver.model.arrays import Integers
from solver.model.errors import InputError, SmallBudgetError
from solver.model.limits import MAX_SCALE, MAX_SUBCHANNELS, MIN_SCALE
from solver.planning.batching import Batches
from solver.planning.cross_validation import NO_EVIDENCE, choose_poolings
from solver.planning.levels import Levels
from solver.planning.network import Network
from solver.planning.planner import Rationing, Sampled, Setting
from solver.planning.pooling import Pooling
from solver.planning.risk import TRAFFIC_CHANGES
from solver.planning.tariff import Tariff
from solver.planning.terms import Rules
from solver.planning.week import HOUR_S

BUDGET_TOLERANCE = 1e-3
_STRESS_EFFORT = 0.25


@dataclass(frozen=True)
class Fitted:
    setting: Setting
    poolings: list[Pooling]
    budget_binds: bool = False


@dataclass
class Fitting:
    """All that is learnt from `network` and `tariff`; nothing else reaches it.

    `network` holds the samples from before the second `until`, without outages and after each
    cell's share.
    """

    batches: Batches
    rules: Rules
    network: Network
    tariff: Tariff
    averages: bool
    reach: int
    until: float = math.inf
    _settings: dict[float, Setting] = field(default_factory=dict)
    _poolings: dict[float, list[Pooling]] = field(default_factory=dict)

    @property
    def burstiness(self) -> float | None:
        """As in `Levels`."""
        if not self.averages:
            return 0
        return self.rules.burstiness if self.rules.utility is None else None

    def fit(self, scale: float | None, budget: float | None, until: float) -> Fitted:
        """`scale` is the utility's, or the price of unserved demand. Progress goes to `until`."""
        if budget is None:
            assert scale is not None
            return Fitted(self.setting(scale), self._poolings_at(scale, until))

        def poolings_for(setting: Setting) -> list[Pooling]:
            # A demand is pooled as it would be with no budget.
            pooled_at = setting.scale if scale is None else scale
            return self._poolings_at(pooled_at, self.batches.share_of_way_to(until, 0.3))

        def spend(setting: Setting) -> float:
            poolings = poolings_for(setting)
            reached = self.batches.share_of_way_to(until, 0.2)
            return math.fsum(self.batches.run("spend", setting, poolings, reached))

        found = fit_budget(
            lambda tried: spend(self.setting(tried)),
            budget,
            guess=self._guess(budget),
            tolerance=BUDGET_TOLERANCE,
            ceiling=scale,
        )
        if found.verdict == "too_small":
            raise SmallBudgetError(found.spend)
        setting = self.setting(found.scale)
        if scale is not None and found.next_scale and found.next_spend:
            # A demand's sub-channels are all worth the same, so spend jumps by a great deal.
            beyond = found.next_scale
            share = fit_budget(
                lambda share: spend(replace(setting, rationing=Rationing(beyond, share))),
                budget,
                guess=(budget - found.spend) / (found.next_spend - found.spend),
                tolerance=BUDGET_TOLERANCE,
                ceiling=1.0,
            ).scale
            setting = replace(setting, rationing=Rationing(beyond, share))
        return Fitted(setting, poolings_for(setting), found.verdict == "binds")

    def setting(self, scale: float) -> Setting:
        """The latest is kept, and with it its tables."""
        if scale not in self._settings:
            self._settings = {scale: replace(self._unscaled, scale=scale)}
        return self._settings[scale]

    def _poolings_at(self, scale: float, until: float) -> list[Pooling]:
        if scale not in self._poolings:
            unused = choose_poolings([NO_EVIDENCE]) * self.batches.order.size
            evidence = self.batches.run("validate", self.setting(scale), unused, until)
            self._poolings[scale] = choose_poolings(evidence)
        return self._poolings[scale]

    def _guess(self, budget: float) -> float:
        """The scale at which a cell with the mean load would reserve for its part of the budget."""
        group = self.batches.groups[0][0]
        price = group.terms.reservation_price or 1.0
        if self.rules.utility is None:
            return 1.25 * price
        users = float(self.network.load.mean())
        count = max(round(users), 1)
        sessions = self.rules.sample(self.batches.radios[group.radio], np.array([count])).by_count()
        affordable = budget / self.network.cells.size / price * count / max(users, 1e-9)
        reserved = min(affordable, group.terms.limits.most_in_total, MAX_SUBCHANNELS)
        slope = sessions.probability @ sessions.worth.slope(np.array([reserved]))
        return min(max(price / max(float(slope[0]), 1e-200), MIN_SCALE), MAX_SCALE)

    @cached_property
    def _unscaled(self) -> Setting:
        network, rules = self.network, self.rules
        capacities = np.array([terms.limits.most_in_total for terms in self.batches.terms])
        levels = Levels.spanning(network.load, self.burstiness, capacities)
        first, last = network.second.min() // HOUR_S, network.second.max() // HOUR_S
        overlap = (first * HOUR_S, (last + 1) * HOUR_S) if rules.dated else (0, 0)
        return Setting(
            rules=rules,
            tariff=replace(self.tariff, dated=self.tariff.dated.between(*overlap)),
            levels=levels,
            sampled=self._sample(levels.counts, 1.0),
            stressed=self._sample_for_stress(levels) if math.isinf(self.until) else None,
            interval_s=network.interval_s,
            until=self.until,
            reach=self.reach,
            scale=1.0,
        )

    def _sample(self, counts: Integers, effort: float) -> Sampled:
        samples = self.batches.sample(self.rules, counts, effort, self.batches.done)
        return Sampled(counts, [sample.by_count() for sample in samples])

    def _sample_for_stress(self, levels: Levels) -> Sampled | None:
        changed = [levels.times(factor).counts for factor in TRAFFIC_CHANGES.values()]
        counts = np.unique(np.concatenate(changed))
        try:
            self.rules.check(int(counts[-1]), self.batches.radios)
        except InputError:
            return None
        return self._sample(counts, _STRESS_EFFORT)
