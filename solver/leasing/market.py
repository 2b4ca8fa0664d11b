"""Sessions together with the prices they meet, and the reservation that suits them best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import stdtrit

from solver.leasing.expectations import Expectations, expect, marginal_saving
from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats
from solver.model.limits import MAX_SUBCHANNELS, SupplyLimits, beyond_any_carrier
from solver.model.prices import Price
from solver.model.progress import Progress, ignore_progress, part_of
from solver.valuation.sampling import SessionsByCount
from solver.valuation.sessions import Sessions

_TIE = 1e-12  # A sub-channel must beat its price by more than rounding error.


@dataclass(frozen=True)
class Market:
    """Each group of sessions is an independent estimate; a single group is exact."""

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
        return replace(self, segments=[(part.scaled(scale), law) for part, law in self.segments])

    def merged(self) -> Self:
        return replace(self, segments=[(part.merged(), law) for part, law in self.segments])

    def without_on_demand(self) -> Self:
        return replace(self, limits=replace(self.limits, max_on_demand=0))

    def gradient(self, reserved: float, *, whole: bool = False) -> Floats:
        """Each estimate of J'(n), or if `whole` of J(n + 1) - J(n)."""
        saving = sum(
            marginal_saving(part, law, self.limits, [reserved], whole=whole)[:, 0]
            for part, law in self.segments
        )
        return np.asarray(saving - self.reservation_price * (1 + _TIE))

    def optimum(self) -> float:
        """The least real reservation at which J stops rising."""
        return self._root(lambda reserved: float(self.gradient(reserved).mean()))

    def interval(self) -> tuple[float, float]:
        """The reservations at which a t test cannot tell the gradient from zero, at 95%."""
        low, high = (self._root(partial(self._gradient_bound, side=side)) for side in (-1, 1))
        return low, high

    def whole_near(self, reserved: float) -> int:
        """The better of the whole numbers on either side; by concavity, the best of all.

        Where the sample cannot tell them apart, it is the one that commits less money.
        """
        fewer = math.floor(reserved)
        if fewer >= self.limits.most_in_total:
            return fewer
        return fewer + int(self._gradient_bound(fewer, -1, whole=True) > 0)

    def expectations(
        self, reserved: ArrayLike, progress: Progress = ignore_progress
    ) -> Expectations:
        totals = dict.fromkeys((field.name for field in fields(Expectations)), np.zeros(1))
        for done, (sessions, law) in enumerate(self.merged().segments):
            report = part_of(progress, done / len(self.segments), (done + 1) / len(self.segments))
            part = expect(sessions, law, self.limits, reserved, report)
            totals = {name: total + getattr(part, name) for name, total in totals.items()}
        return Expectations(**totals)

    def reservation_cost(self, reserved: ArrayLike) -> Floats:
        return (np.asarray(reserved, dtype=np.float64) - self.held) * self.reservation_price

    def best_spend(self) -> float:
        best = [self.whole_near(self.optimum())]
        return float((self.expectations(best).on_demand_cost + self.reservation_cost(best)).mean())

    def _gradient_bound(self, reserved: float, side: int, *, whole: bool = False) -> float:
        gradients = np.minimum(self.gradient(reserved, whole=whole), 1e100)
        return float(gradients.mean()) + side * half_width(gradients)

    def _root(self, gradient: Callable[[float], float]) -> float:
        most = min(self.limits.most_in_total, MAX_SUBCHANNELS)
        low = high = float(self.held)
        while gradient(high) > 0:
            if high >= most:
                if self.limits.capacity is None:
                    raise beyond_any_carrier("capacity")
                return float(high)
            low, high = high, min(4 * high + 16, most)
        if low == high:
            return low
        # Squashed, because the gradient can be infinite at zero.
        unit = self.reservation_price or 1.0
        root = brentq(
            lambda n: math.atan(gradient(n) / unit) or -1e-300, low, high, rtol=1e-12, maxiter=500
        )
        return float(f"{root:.10g}")


def half_width(estimates: Floats) -> float:
    """Of the 95% interval for the mean of independent estimates; a lone one is exact."""
    count = estimates.size
    if count == 1:
        return 0.0
    # Unlike a sum of squares, hypot cannot overflow.
    spread = math.hypot(*(estimates - estimates.mean()))
    return float(stdtrit(count - 1, 0.975)) * spread / math.sqrt(count * (count - 1))
