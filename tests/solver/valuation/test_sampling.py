import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from solver import (
    AlphaFair,
    Cell,
    ConstantTraffic,
    Exponential,
    Log1p,
    SgdOptions,
    UniformTraffic,
    solve_policy,
    solve_reservation,
)
from solver.leasing.market import Market
from solver.model.intervals import half_width
from solver.valuation.sampling import sample_sessions
from solver.valuation.slope_curves import CURVE_REFINEMENT, CURVE_SPACING, curve_grid, slope_curves
from solver.valuation.worth import Curves, TabulatedWorth
from tests.solver.scenarios import paper
from tests.solver.utilities import Disguised

# Few distinct SNRs make the distribution of Theta finite, so the true optimum can be enumerated.
WEAK, STRONG = -3.0, 15.0
TWO_KINDS = Cell(snr_db_samples=(WEAK, STRONG))


def true_optimum(counts, alpha):
    thetas, chances = [], []
    for count in counts:
        for weak in range(count + 1):
            snr_db = [WEAK] * weak + [STRONG] * (count - weak)
            thetas.append(solve_policy(snr_db, subchannels=1, utility=AlphaFair(alpha)).theta)
            chances.append(stats.binom.pmf(weak, count, 0.5) / len(counts))

    def gradient(reserved):
        worth = np.minimum(5 * np.array(thetas) * reserved**-alpha, 1.8)
        return chances @ (worth - np.maximum(worth - 0.8, 0) ** 2 / 2) - 1

    return brentq(gradient, 0.1, 1e4)


@pytest.mark.drill
@pytest.mark.parametrize(("low", "high", "alpha"), [(2, 5, 0.8), (9, 9, 2), (18, 26, 0.8)])
def test_interval_covers_the_enumerated_optimum_about_95_times_in_100(low, high, alpha):
    truth = true_optimum(range(low, high + 1), alpha)
    scenario = paper(alpha, traffic=UniformTraffic(low, high), cell=TWO_KINDS)
    distribution, terms = (
        scenario.traffic_distribution,
        {"utility": scenario.utility, "cell": TWO_KINDS, "effort": 0.25},
    )
    samples = (
        sample_sessions(distribution.counts, distribution.probability, seed=s, **terms)
        for s in range(100)
    )
    intervals = [Market.of(scenario, sample).scaled(5).interval() for sample in samples]
    assert 88 <= sum(start <= truth <= end for start, end in intervals) <= 99


def test_sgd_interval_holds_the_enumerated_optimum():
    scenario = paper(0.8, traffic=UniformTraffic(1, 3), cell=TWO_KINDS)
    low, high = solve_reservation(scenario, sgd=SgdOptions()).confidence_interval
    assert low <= true_optimum([1, 2, 3], 0.8) <= high < 1.01 * low


@pytest.mark.parametrize("utility", [AlphaFair(0.5), AlphaFair(1), AlphaFair(2), Log1p()], ids=str)
def test_interpolated_sizes_against_enumeration(utility):
    counts = np.arange(17, 61)
    sample = sample_sessions(counts, np.ones(44), utility=utility, cell=TWO_KINDS, seed=0)
    sessions = sample.by_count()
    values = sessions.worth.value(np.array([50.0]))[:, 0] * sessions.probability
    for count in 19, 44:
        truth = sum(
            stats.binom.pmf(weak, count, 0.5)
            * solve_policy(
                [WEAK] * weak + [STRONG] * (count - weak), subchannels=50, utility=utility
            ).total_utility
            for weak in range(count + 1)
        )
        assert values[sessions.group == count - 17].sum() == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("alpha", [0.8, 1, 2])
def test_general_path_gives_the_alpha_fair_reservation(alpha):
    terms = {"traffic": UniformTraffic(0, 5), "cell": Cell(snr_db_samples=(7.0,))}
    closed = solve_reservation(paper(alpha, **terms), evaluate=[9], sampling_effort=0.1)
    tabulated = solve_reservation(
        paper(utility=Disguised(alpha), **terms), evaluate=[9], sampling_effort=0.1
    )
    assert tabulated.reserved == closed.reserved
    assert tabulated.reserved_continuous == pytest.approx(closed.reserved_continuous, rel=1e-5)
    assert tabulated.expected.cost == pytest.approx(closed.expected.cost, rel=1e-4)
    gains = [best.expected.surplus - best.evaluated[0].surplus for best in (tabulated, closed)]
    assert gains[0] == pytest.approx(gains[1], abs=1e-3)


@pytest.mark.parametrize("kind", [Log1p, Exponential])
@pytest.mark.parametrize(
    ("snr_db", "rate_unit_bps"),
    [((-6, 4, 12, 45), None), ((-60, 0, 150), None), ((-6, 20), 1e3), ((-6, 20), 1e12)],
    ids=str,
)
def test_traced_curves_against_a_solve_for_each_number(kind, snr_db, rate_unit_bps):
    utility, cell = kind(rate_unit_bps=rate_unit_bps), Cell(snr_db_samples=snr_db)
    grid = curve_grid(utility, cell, len(snr_db))
    snr = cell.effective_snr(np.array([snr_db], dtype=float))
    log_slope, _ = slope_curves(snr, utility, cell, grid, 0, lambda _: None)
    curves = Curves.of(grid[0], CURVE_SPACING / CURVE_REFINEMENT, log_slope)
    worth = TabulatedWorth(curves, np.zeros(1, int), np.full(1, float(len(snr_db))))
    totals = [1, 2, 5, 17, 100, 10_000]
    exact = [solve_policy(snr_db, subchannels=n, utility=utility).total_utility for n in totals]
    assert worth.value(np.array(totals, dtype=float))[0] == pytest.approx(exact, rel=2e-3)


def test_the_seed_alone_decides_the_sample():
    scenario = paper(0.8, traffic=ConstantTraffic(5))
    first, again, other = (solve_reservation(scenario, rng=seed) for seed in (3, 3, 4))
    assert first == again
    assert first.reserved_continuous != other.reserved_continuous


@pytest.mark.parametrize("money", [1e-9, 1e9])
def test_the_currency_changes_no_decision(money):
    plain, converted = (solve_reservation(paper(0.8, factor)) for factor in (1, money))
    assert converted.reserved_continuous == pytest.approx(plain.reserved_continuous, rel=1e-9)
    assert converted.expected.surplus == pytest.approx(money * plain.expected.surplus, rel=1e-9)


def test_interval_width_against_scipy_at_any_magnitude():
    estimates = np.random.default_rng(0).normal(size=8)
    low, high = stats.ttest_1samp(estimates, 0).confidence_interval()
    assert half_width(estimates * 1e200) == pytest.approx((high - low) / 2 * 1e200)
