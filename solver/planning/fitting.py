"""Learns each cell's pooling, and the scale that a budget allows, from a stretch of history."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from solver.leasing.budget import fit_budget
from solver.model.errors import InputError, SmallBudgetError
from solver.planning.batching import Batches
from solver.planning.cross_validation import Evidence, choose_poolings
from solver.planning.guess import guess_scale
from solver.planning.orders import Order
from solver.planning.planner import Rationing, Sampled, Setting
from solver.planning.pooling import Poolings
from solver.planning.risk import TRAFFIC_CHANGES
from solver.planning.stretch import Stretch
from solver.planning.tariff import Tariff
from solver.planning.terms import Rules
from solver.valuation.by_count import SessionsByCount, exact_sample
from solver.valuation.sampling import theta_is_count

BUDGET_TOLERANCE = 1e-3
_STRESS_EFFORT = 0.25
# A tight budget values a demand at a little more than the price of reserving.
_DEMAND_GUESS = 1.25


@dataclass(frozen=True)
class Fitted:
    """`poolings` are in the order of the packs' cells."""

    setting: Setting
    poolings: Poolings
    budget_binds: bool = False


@dataclass
class Fitting:
    """All that is learnt from a `stretch` of history and a `tariff`; nothing else reaches it."""

    batches: Batches
    rules: Rules
    stretch: Stretch
    tariff: Tariff
    _settings: dict[float, Setting] = field(default_factory=dict, init=False)
    _validations: dict[float, Order] = field(default_factory=dict, init=False)
    _poolings: dict[float, Poolings] = field(default_factory=dict, init=False)

    @cached_property
    def samples(self) -> list[SessionsByCount]:
        """One for each radio."""
        utility, radios, counts = (
            self.rules.utility,
            self.batches.radios,
            self.stretch.levels.counts,
        )
        # The backtest only decides by its earlier days; the whole's sessions score its decisions.
        only_decides = math.isfinite(self.stretch.until)
        if only_decides and utility and all(theta_is_count(utility, cell) for cell in radios):
            return [exact_sample(counts)] * len(radios)
        return self.batches.sample(self.rules, counts, 1.0)

    def fit(self, scale: float | None, budget: float | None, until: float) -> Fitted:
        """`scale` is the utility's, or the price of unserved demand. Progress goes to `until`."""
        orders = self.batches.orders
        if budget is None:
            assert scale is not None
            return Fitted(self.setting(scale), self._poolings_at(scale, until))

        def poolings_for(setting: Setting) -> Poolings:
            # A demand is pooled as it would be with no budget.
            pooled_at = setting.scale if scale is None else scale
            return self._poolings_at(pooled_at, orders.share_of_way_to(until, 0.3))

        def spend(setting: Setting) -> float:
            order = self.batches.order("spend", setting, poolings_for(setting))
            return math.fsum(chain(*orders.collect(order, orders.share_of_way_to(until, 0.2))))

        guess, elasticity = self._guess(budget)
        found = fit_budget(
            lambda tried: spend(self.setting(tried)),
            budget,
            guess=guess,
            elasticity=elasticity,
            tolerance=BUDGET_TOLERANCE,
            ceiling=scale,
        )
        if found.verdict == "too_small":
            if (target := self.rules.target) and target.may_idle:
                # The budget comes before the target, so only what pays is reserved.
                rules = replace(self.rules, target=replace(target, may_idle=False))
                return replace(self, rules=rules).fit(scale, budget, until)
            raise SmallBudgetError(found.spend)
        setting = self.setting(found.scale)
        if scale is not None and found.next_scale and found.next_spend:
            # A demand's sub-channels are all worth the same, so spend jumps by a great deal.
            beyond = found.next_scale
            share = fit_budget(
                lambda share: spend(replace(setting, rationing=Rationing(beyond, share))),
                budget,
                guess=(1 - BUDGET_TOLERANCE / 2)
                * (budget - found.spend)
                / (found.next_spend - found.spend),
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

    def order_validation(self, scale: float) -> Order:
        """Of the poolings at this scale, unless that has been ordered already."""
        if scale not in self._validations:
            self._validations[scale] = self.batches.order("validate", self.setting(scale))
        return self._validations[scale]

    def _poolings_at(self, scale: float, until: float) -> Poolings:
        if scale not in self._poolings:
            parts = self.batches.orders.collect(self.order_validation(scale), until)
            regrets = np.concatenate([part.regrets for part in parts])
            hours = np.concatenate([part.active_hours for part in parts])
            self._poolings[scale] = choose_poolings(Evidence(regrets, hours))
        return self._poolings[scale]

    def _guess(self, budget: float) -> tuple[float, float]:
        if self.rules.utility is None:
            return _DEMAND_GUESS * (self.batches.distinct_terms[0].reservation_price or 1.0), 1.0
        return guess_scale(self.batches.packs, self._unscaled, budget)

    @cached_property
    def _unscaled(self) -> Setting:
        rules, stretch = self.rules, self.stretch
        overlap = stretch.hours if rules.dated else (0, 0)
        return Setting(
            rules=rules,
            tariff=replace(self.tariff, dated=self.tariff.dated.between(*overlap)),
            levels=stretch.levels,
            sampled=Sampled.of(self.samples),
            stressed=self._sample_for_stress() if math.isinf(stretch.until) else None,
            interval_s=stretch.interval_s,
            until=stretch.until,
            cells=len(self.batches.terms),
            reach=0 if self.batches.current is None else int(self.batches.current.max()),
            scale=1.0,
        )

    def _sample_for_stress(self) -> Sampled | None:
        levels = self.stretch.levels
        changed = [levels.times(factor).counts for factor in TRAFFIC_CHANGES.values()]
        counts = np.unique(np.concatenate(changed))
        try:
            self.rules.check(int(counts[-1]), self.batches.radios)
        except InputError:
            return None
        return Sampled.of(self.batches.sample(self.rules, counts, _STRESS_EFFORT))
