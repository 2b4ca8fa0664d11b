"""A new distribution or utility is one class: nothing else has to hear of it."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from solver import Cell, solve_on_demand, solve_policy, solve_reservation
from solver.model.prices import Price
from solver.model.traffic import Traffic
from solver.model.utility import Utility
from solver.simulation import Scheme, simulate, value_of, varied
from tests.solver.oracles import enumerate_leasing
from tests.solver.scenarios import paper

LEVELS = (np.arange(2000) + 0.5) / 2000


@dataclass(frozen=True)
class GammaPrice(Price):
    shape: float
    scale: float

    @property
    def knots(self):
        return self.quantile(np.array([1e-9, 1e-4, 0.05, 0.5, 0.95, 1 - 1e-4, 1 - 1e-12]))

    def below(self, worth):
        chance, weighted = (
            stats.gamma.cdf(worth / self.scale, self.shape + more) for more in (0, 1)
        )
        return chance, self.shape * self.scale * weighted

    def quantile(self, level):
        return self.scale * stats.gamma.ppf(level, self.shape)


@dataclass(frozen=True)
class BinomialTraffic(Traffic):
    subscribers: int
    activity: float

    def _chances(self):
        counts = np.arange(self.subscribers + 1.0)
        return counts, stats.binom.pmf(counts, self.subscribers, self.activity)


@dataclass(frozen=True)
class Hyperbolic(Utility):
    """r / (1 + r)."""

    def value(self, rate):
        return rate / (1 + rate)

    def log_slope(self, rate):
        return -2 * np.log1p(rate)

    def elasticity(self, rate):
        return 2 * rate / (1 + rate)

    def rate_at(self, log_slope):
        return np.maximum(np.expm1(-log_slope / 2), 0)


NEW = paper(
    traffic=BinomialTraffic(3, 0.9),
    on_demand_price=GammaPrice(13, 0.1),
    utility=Hyperbolic(),
    cell=Cell(snr_db_samples=(7.0,)),
    scale=60,
)


def values_of(count):
    rate = solve_policy([7.0] * count, subchannels=1).throughput_bps / 180_000
    return 60 * Hyperbolic().value(np.arange(60)[:, None] * rate).sum(axis=1)


@pytest.mark.parametrize(
    ("parameter", "value", "prices"),
    [
        ("scale", 60, lambda c: c),
        ("price_mean", 2.6, lambda c: 2 * c),
        ("price_cv", 0.5 / 13**0.5, lambda c: (c + 1.3) / 2),
    ],
)
def test_new_kinds_are_solved_and_swept_as_brute_force_does(parameter, value, prices):
    surplus = enumerate_leasing(
        [values_of(count) for count in range(4)],
        stats.binom.pmf(range(4), 3, 0.9),
        prices(stats.gamma.ppf(LEVELS, 13, scale=0.1)),
        np.full(LEVELS.size, 1 / LEVELS.size),
        1,
        lambda _: 60,
    )[:, 0]
    point = varied(NEW, parameter, value)
    best = solve_reservation(point, sampling_effort=0.1)
    assert value_of(point, parameter) == pytest.approx(value)
    assert best.reserved == surplus.argmax() > 0
    assert best.expected.surplus == pytest.approx(surplus.max(), rel=1e-4)


def test_their_moments_are_their_own():
    moments = [value_of(NEW, name) for name in ("price_mean", "price_cv", "traffic_mean")]
    assert moments == pytest.approx([1.3, 13**-0.5, 2.7])
    grown = varied(NEW, "traffic_mean", 27)
    assert value_of(grown, "traffic_mean") == pytest.approx(27)
    assert value_of(grown, "traffic_cv") == pytest.approx((0.1 / 2.7) ** 0.5)


def test_they_are_bought_for_and_simulated():
    bought = solve_on_demand([7.0] * 3, reserved=0, price=1.3, scale=60, utility=Hyperbolic())
    assert bought.total == (values_of(3) - 1.3 * np.arange(60)).argmax()
    planned = solve_reservation(NEW, sampling_effort=0.1).expected
    [played] = simulate(NEW, [Scheme(planned.reserved)], sessions=400)
    assert played.cost.mean == pytest.approx(planned.cost, abs=played.cost.high - played.cost.low)
