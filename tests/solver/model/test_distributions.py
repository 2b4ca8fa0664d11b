import numpy as np
import pytest
from scipy import stats

from solver import (
    ConstantPrice,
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

LEVELS = (np.arange(200_000) + 0.5) / 200_000


@pytest.mark.parametrize(
    ("distribution", "reference"),
    [
        (UniformTraffic(3, 9), stats.randint(3, 10)),
        (PoissonTraffic(0.02), stats.poisson(0.02)),
        (PoissonTraffic(15_000), stats.poisson(15_000)),
        (NegativeBinomialTraffic(8, 6), stats.nbinom(64 / 28, 8 / 36)),
        (NegativeBinomialTraffic(2, 20), stats.nbinom(4 / 398, 2 / 400)),
        (NegativeBinomialTraffic(9, 3), stats.poisson(9)),
    ],
)
def test_traffic_against_scipy(distribution, reference):
    assert distribution.probability == pytest.approx(reference.pmf(distribution.counts), rel=1e-7)
    assert distribution.expected == pytest.approx(reference.mean(), rel=1e-7)


def test_empirical_traffic_adds_up_repeats_and_drops_what_has_no_weight():
    distribution = EmpiricalTraffic([4, 0, 4, 9], [1, 2, 1, 0])
    assert (distribution.counts.tolist(), distribution.probability.tolist()) == ([0, 4], [0.5, 0.5])


@pytest.mark.parametrize(
    ("distribution", "mean", "std"),
    [
        (ConstantPrice(1.2), 1.2, 0),
        (UniformPrice(1, 1), 1, 0),
        (UniformPrice(0.8, 1.8), 1.3, 12**-0.5),
        (LognormalPrice(1.3, 0.5), 1.3, 0.5),
        (LognormalPrice(1.3, 0), 1.3, 0),
        (EmpiricalPrice([3, 1], [1, 3]), 1.5, 0.75**0.5),
    ],
    ids=str,
)
def test_price_formulas_against_draws(distribution, mean, std):
    prices = distribution.quantile(LEVELS)
    assert (distribution.expected, prices.mean(), prices.std()) == pytest.approx(
        (mean, mean, std), abs=1e-3
    )
    for worth in 0.0, 0.9, 1.0, 1.7, np.inf:
        chance, cost = distribution.below(np.array([worth]))
        cheaper = prices < worth
        assert chance == pytest.approx(cheaper.mean(), abs=1e-4)
        assert cost == pytest.approx((prices * cheaper).mean(), abs=1e-4)
        least = np.minimum(prices, worth).mean()
        assert distribution.expected_minimum(np.array([worth])) == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize(
    ("distribution", "arguments", "field"),
    [
        (UniformTraffic, (5, 2), "low"),
        (UniformTraffic, (0, 2.5), "high"),
        (NegativeBinomialTraffic, (9, 2), "std"),
        (NegativeBinomialTraffic, (5000, 9000), "std"),
        (EmpiricalTraffic, ([1, 2.5],), "samples[1]"),
        (EmpiricalTraffic, ([],), "samples"),
        (EmpiricalPrice, ([1, 2], [1]), "weights"),
        (EmpiricalPrice, ([1, 2], [0, 0]), "weights"),
        (UniformPrice, (-1, 2), "low"),
        (LognormalPrice, (np.nan, 1), "mean"),
        (Observations, ([1, 2], [1.0]), "prices"),
    ],
)
def test_bad_parameters_are_named(distribution, arguments, field):
    with pytest.raises(InputError) as refusal:
        distribution(*arguments)
    assert refusal.value.field == field
