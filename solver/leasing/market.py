"""Sessions together with the prices they meet, and the reservation that suits them best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from solver.leasing.expectations import Expectations, expect, marginal_saving
from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats
from solver.model.intervals import half_width
from solver.model.limits import MAX_SUBCHANNELS, SupplyLimits, beyond_any_carrier
from solver.model.prices import Price
from solver.model.progress import Progress, ignore_progress, part_of
from solver.model.search import TIE, bracket
from solver.valuation.by_count import SessionsByCount
from solver.valuation.sessions import Sessions

_FIRST_STRIDE = 16  # Sub-channels.
_STEEPEST = 1e100  # Stands for an infinite gradient, so that estimates still have a spread.
_ROOT_DIGITS = 10  # Fewer than are found, so that a whole optimum comes out whole.
_TIE_REACH = 1e-6  # The most, as a share, by which `TIE` moves the root of a falling gradient.


@dataclass(frozen=True)
class Market:
    """Segments of sessions, each with the distribution of the price that it meets.

    Each group of sessions is an independent estimate; a single group is exact.
    """

    segments: list[tuple[Sessions, Price]]
    reservation_price: float
    limits: SupplyLimits
    held: int = 0

    @classmethod
    def of(cls, scenario: Scenario, sample: SessionsByCount) -> Self:
        """At scale 1."""
        sessions = sample.by_replicate(scenario.traffic_distribution.probability)
        segments = [(sessions, scenario.price)]
        if scenario.observations and sample.count_index.size:
            order = np.argsort(sample.count_index, kind="stable")
            indices, starts = np.unique(sample.count_index[order], return_index=True)
            segments = [
                (sessions.take(rows), scenario.observations.price_given(int(count)))
                for count, rows in zip(
                    sample.counts[indices], np.split(order, starts[1:]), strict=True
                )
            ]
        return cls(segments, scenario.reservation_price, scenario.limits, scenario.held)

    def scaled(self, scale: float) -> Self:
        return self._with_each(lambda sessions: sessions.scaled(scale))

    def merged(self) -> Self:
        return self._with_each(Sessions.merged)

    def mixed(self, other: Self, share: float) -> Self:
        """A `share` of the sessions are those of `other`, and the rest are these."""
        ours = self._with_each(lambda sessions: sessions.thinned(1 - share))
        theirs = other._with_each(lambda sessions: sessions.thinned(share))
        return replace(self, segments=ours.segments + theirs.segments)

    def without_on_demand(self) -> Self:
        return replace(self, limits=replace(self.limits, max_on_demand=0))

    def gradient(self, reserved: float, *, whole: bool = False) -> Floats:
        """Each estimate of J'(n), equation (26), or if `whole` of J(n + 1) - J(n)."""
        saving = sum(
            marginal_saving(sessions, price, self.limits, [reserved], whole=whole)[:, 0]
            for sessions, price in self.segments
        )
        return np.asarray(saving - self.reservation_price)

    def optimum(self) -> float:
        """The least real reservation at which J stops rising, equation (28)."""
        return self._root(lambda reserved: float(self.gradient(reserved).mean()))

    def interval(self) -> tuple[float, float]:
        """The reservations at which a t test cannot tell the gradient from zero, at 95%."""
        low, high = (self._root(partial(self._gradient_bound, side=side)) for side in (-1, 1))
        return low, high

    def best(self) -> int:
        return self.whole_near(self.optimum())

    def whole_near(self, reserved: float) -> int:
        """The better of the whole numbers on either side; by concavity, the best of all.

        Where the sample cannot tell them apart, it is the one that commits less money.
        """
        fewer = math.floor(reserved)
        if fewer >= self.limits.most_in_total:
            return fewer
        return fewer + int(self._gradient_bound(fewer, -1, whole=True) > self._tie)

    def expectations(
        self, reserved: ArrayLike, progress: Progress = ignore_progress
    ) -> Expectations:
        totals = dict.fromkeys((field.name for field in fields(Expectations)), np.zeros(1))
        for done, (sessions, price) in enumerate(self.merged().segments):
            report = part_of(progress, done / len(self.segments), (done + 1) / len(self.segments))
            part = expect(sessions, price, self.limits, reserved, report)
            totals = {name: total + getattr(part, name) for name, total in totals.items()}
        return Expectations(**totals)

    def reservation_cost(self, reserved: ArrayLike) -> Floats:
        return (np.asarray(reserved, dtype=np.float64) - self.held) * self.reservation_price

    def spend(self, reserved: int) -> float:
        on_demand_cost = self.expectations([reserved]).on_demand_cost.mean()
        return float(on_demand_cost + self.reservation_cost(reserved))

    def best_spend(self) -> float:
        return self.spend(self.best())

    def tolerable_unserved(self) -> float:
        """Where demand is served at any price, what the capacity cannot carry; else infinity."""
        if not all(sessions.worth.serves_at_any_price for sessions, _ in self.segments):
            return math.inf
        capacity = np.full(1, self.limits.most_in_total)
        return sum(
            float(sessions.probability @ sessions.worth.unserved(capacity)[:, 0])
            for sessions, _ in self.segments
        )

    @property
    def _tie(self) -> float:
        return TIE * self.reservation_price

    def _with_each(self, change: Callable[[Sessions], Sessions]) -> Self:
        return replace(self, segments=[(change(part), price) for part, price in self.segments])

    def _gradient_bound(self, reserved: float, side: int, *, whole: bool = False) -> float:
        """The lower (`side` -1) or upper (1) end of the gradient's 95% interval."""
        gradients = np.minimum(self.gradient(reserved, whole=whole), _STEEPEST)
        return float(gradients.mean()) + side * half_width(gradients)

    def _root(self, gradient: Callable[[float], float]) -> float:
        """The least reservation, from those held on, at which a falling `gradient` is no gain."""
        gradient = cache(gradient)
        most = float(min(self.limits.most_in_total, MAX_SUBCHANNELS))
        low, high = bracket(
            lambda reserved: gradient(reserved) <= self._tie,
            self.held,
            stride=_FIRST_STRIDE + self.held,
            lowest=self.held,
            highest=most,
        )
        if high == math.inf and self.limits.capacity is None:
            raise beyond_any_carrier("capacity")
        if math.isinf(high - low):
            return float(max(low, self.held))
        root = self._crossing(gradient, self._tie, low, high)
        # Unless J is flat from here on, the tie has only moved the root a little short of zero.
        before, after = root * (1 - _TIE_REACH), min(root * (1 + _TIE_REACH), most)
        if gradient(after) < -self._tie and gradient(before) > 0:
            root = self._crossing(gradient, 0.0, before, after)
        return max(float(f"{root:.{_ROOT_DIGITS}g}"), self.held)

    def _crossing(
        self, gradient: Callable[[float], float], level: float, low: float, high: float
    ) -> float:
        unit = self.reservation_price or 1.0

        def excess(reserved: float) -> float:
            # Bounded, since the gradient can be infinite, and Brent's method interpolates.
            bounded = math.atan((gradient(reserved) - level) / unit)
            # It also stops at any exact zero, while we want the start of a flat stretch.
            return bounded if bounded else -math.ulp(0.0)

        return float(brentq(excess, low, high, rtol=1e-12, maxiter=500))
