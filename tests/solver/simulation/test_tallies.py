import json

import numpy as np
import pytest
from scipy import stats

from solver.simulation.tallies import Histogram, Moments


def in_pieces(kind, values):
    stored = [json.dumps(kind.of(p).to_json(), allow_nan=False) for p in np.split(values, [1, 70])]
    first, second, third = (kind.from_json(json.loads(text)) for text in stored)
    return first + second + third


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_merged_moments_against_scipy(unit):
    values = np.random.default_rng(0).normal(1e6, 1, 500)
    estimate = in_pieces(Moments, values * unit).estimate()
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert [estimate.low / unit, estimate.high / unit] == pytest.approx(interval, abs=1e-7)
    assert not estimate.shaky


def test_a_constant_is_exact_an_outlier_is_shaky_and_infinity_has_no_estimate():
    values = np.full(100, 0.1)
    constant = in_pieces(Moments, values).estimate()
    assert (constant.low, constant.mean, constant.high, constant.shaky) == (0.1, 0.1, 0.1, False)
    values[30] = 5
    assert in_pieces(Moments, values).estimate().shaky
    values[30] = -np.inf
    assert in_pieces(Moments, values).estimate() is None


def test_percentiles_against_numpy_from_few_bins():
    values = np.random.default_rng(0).lognormal(10, 1, 100_000)
    values[:7000] = 0
    histogram, percents = in_pieces(Histogram, values), [5, 25, 50, 99]
    exact = np.percentile(values, percents, method="inverted_cdf")
    assert histogram.percentiles(percents) == pytest.approx(exact, rel=0.005)
    assert histogram.count.size < 2000
