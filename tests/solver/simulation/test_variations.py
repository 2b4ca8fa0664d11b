import math

import numpy as np
import pytest

from solver import (
    ConstantPrice,
    ConstantTraffic,
    EmpiricalPrice,
    EmpiricalTraffic,
    InputError,
    LognormalPrice,
    NegativeBinomialTraffic,
    Observations,
    PoissonTraffic,
    UniformPrice,
    UniformTraffic,
)
from solver.simulation.variations import value_of, varied
from tests.solver.scenarios import paper

LEVELS = (np.arange(200_000) + 0.5) / 200_000
PRICES = [
    ConstantPrice(1.3),
    UniformPrice(0.8, 1.8),
    LognormalPrice(1.3, 0.4),
    EmpiricalPrice([0.01, 1, 1.2, 3], [0, 2, 1, 1]),
]
COUNTING = [
    PoissonTraffic(9.3),
    NegativeBinomialTraffic(9.3, 6),
    EmpiricalTraffic([3, 4, 9, 20], [1, 2, 1, 1]),
]


def mean_and_cv(distribution):
    draws = distribution.quantile(LEVELS)
    return draws.mean(), draws.std() / draws.mean()


@pytest.mark.parametrize(
    "distribution", PRICES, ids=lambda distribution: type(distribution).__name__
)
def test_a_price_gets_the_one_moment_and_keeps_the_other(distribution):
    mean, cv = mean_and_cv(distribution)
    for parameter, value, moments in (
        ("price_mean", 2.5, (2.5, cv)),
        ("price_cv", 0.45, (mean, 0.45)),
        ("price_cv", 0, (mean, 0)),
    ):
        point = varied(paper(on_demand_price=distribution), parameter, value)
        assert mean_and_cv(point.price) == pytest.approx(moments, abs=1e-3)
        assert value_of(point, parameter) == pytest.approx(value)


@pytest.mark.parametrize(
    "distribution", COUNTING, ids=lambda distribution: type(distribution).__name__
)
def test_traffic_hits_what_it_can_and_reports_the_rest(distribution):
    mean, _ = mean_and_cv(distribution)
    fraction = distribution.expected % 1
    for asked, achieved in (0.2, 0.2), (0.7, 0.7), (0, math.sqrt(fraction * (1 - fraction)) / mean):
        point = varied(paper(traffic=distribution), "traffic_cv", asked)
        assert mean_and_cv(point.traffic_distribution) == pytest.approx((mean, achieved), abs=1e-3)
        assert value_of(point, "traffic_cv") == pytest.approx(achieved, abs=1e-4)
    grown = varied(paper(traffic=distribution), "traffic_mean", 30.7)
    cv = 30.7**-0.5 if isinstance(distribution, PoissonTraffic) else mean_and_cv(distribution)[1]
    assert mean_and_cv(grown.traffic_distribution) == pytest.approx((30.7, cv), abs=2e-3)


@pytest.mark.parametrize(
    ("distribution", "parameter", "value", "expected"),
    [
        (UniformTraffic(0, 16), "traffic_cv", 0, UniformTraffic(8, 8)),
        (UniformTraffic(0, 16), "traffic_cv", 0.3, UniformTraffic(4, 12)),
        (UniformTraffic(4, 12), "traffic_cv", 0.613, UniformTraffic(0, 16)),
        (UniformTraffic(1, 4), "traffic_cv", 0, UniformTraffic(2, 3)),
        (UniformTraffic(0, 16), "traffic_mean", 4.2, UniformTraffic(0, 8)),
        (UniformTraffic(0, 16), "traffic_mean", 0, UniformTraffic(0, 0)),
        (ConstantTraffic(9), "traffic_cv", 0.1, UniformTraffic(8, 10)),
        (ConstantTraffic(9), "traffic_mean", 4.5, ConstantTraffic(5)),
        (NegativeBinomialTraffic(16, 8), "traffic_mean", 2, PoissonTraffic(2)),
    ],
)
def test_the_nearest_law_of_the_kind_is_taken(distribution, parameter, value, expected):
    assert varied(paper(traffic=distribution), parameter, value).traffic == expected


@pytest.mark.parametrize("parameter", ["price_mean", "price_cv", "traffic_mean", "traffic_cv"])
def test_observations_stay_paired(parameter):
    seen = Observations([20, 70, 150], [0.8, 1.2, 1.9], [1, 2, 1])
    base = paper(traffic=None, on_demand_price=None, observations=seen)
    value = 0.83 * value_of(base, parameter)
    point = varied(base, parameter, value)
    assert value_of(point, parameter) == pytest.approx(value)
    before, after = (np.corrcoef(*s.observations.quantile(LEVELS))[0, 1] for s in (base, point))
    assert after == pytest.approx(before, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "parameter", "widest"),
    [
        ({}, "price_cv", "0.5773"),
        ({}, "traffic_cv", "0.6123"),
        ({"on_demand_price": EmpiricalPrice([1, 3])}, "price_cv", "1"),
        ({"on_demand_price": EmpiricalPrice([0.1] * 7)}, "price_cv", "0"),
        ({"traffic": EmpiricalTraffic([1, 3])}, "traffic_cv", "1"),
    ],
)
def test_a_spread_that_needs_values_below_zero_is_refused(changes, parameter, widest):
    with pytest.raises(InputError, match=f"at most {widest}\\. "):
        varied(paper(**changes), parameter, 1.2)
