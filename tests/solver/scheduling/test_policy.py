import math

import numpy as np
import pytest
from scipy.special import exp1

from solver import (
    AlphaFair,
    Cell,
    ConvergenceError,
    Exponential,
    InputError,
    Log1p,
    allocate_slot,
    solve_policy,
)
from solver.scheduling import refinement
from tests.solver.oracles import BANDWIDTH, alpha_fair, rate_by_quadrature, slot_rates
from tests.solver.utilities import Disguised

SNRS = [-6.0, 0.0, 9.5, 24.0]


@pytest.mark.parametrize("snr_db", [-20, 0, 30, 80])
def test_one_user_against_ergodic_capacity(snr_db):
    inverse = 10 ** (-snr_db / 10)
    capacity = BANDWIDTH * math.exp(inverse) * exp1(inverse) / math.log(2)
    policy = solve_policy([snr_db], subchannels=3)
    assert policy.throughput_bps == pytest.approx([3 * capacity], rel=1e-8)
    assert policy.airtime_share == pytest.approx([1], rel=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_random_cases_against_quadrature_and_the_optimality_condition(seed):
    rng = np.random.default_rng(seed)
    alpha = rng.choice([0.1, 0.5, 0.8, 1, 2, 5, 10])
    snr_db = rng.uniform(*np.sort(rng.uniform(-30, 80, 2)), rng.integers(2, 9))
    policy = solve_policy(snr_db, subchannels=1, utility=AlphaFair(alpha))
    rates = np.array([rate_by_quadrature(snr_db, policy.weight, k) for k in range(snr_db.size)])
    assert policy.throughput_bps / BANDWIDTH == pytest.approx(rates, rel=1e-6, abs=1e-15)
    served = rates > 1e-8 * rates.max()
    assert (policy.weight * rates**alpha)[served] == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("utility", [AlphaFair(0), AlphaFair(0.8), AlphaFair(2), Log1p()], ids=str)
def test_throughputs_against_slot_simulation(utility):
    policy = solve_policy(SNRS, subchannels=1, utility=utility)
    rates = slot_rates(SNRS, 400_000, seed=1)
    wins = (rates * policy.weight).argmax(axis=1)[:, None] == np.arange(4)
    for achieved, predicted in (
        (rates * wins, policy.throughput_bps / BANDWIDTH),
        (wins, policy.airtime_share),
    ):
        error = achieved.std(axis=0) / math.sqrt(len(rates))
        assert (abs(achieved.mean(axis=0) - predicted) < 4 * error + 1e-5).all()


@pytest.mark.parametrize("alpha", [0.5, 1, 3])
def test_lemma_throughput_is_proportional_to_subchannels(alpha):
    """Solved afresh for each n, through a utility that the solver does not know to scale."""
    one = solve_policy(SNRS, subchannels=1, utility=AlphaFair(alpha))
    many = solve_policy(SNRS, subchannels=37, utility=Disguised(alpha))
    assert many.throughput_bps == pytest.approx(37 * one.throughput_bps, rel=1e-6)
    level = np.log(one.throughput_bps / BANDWIDTH).sum() if alpha == 1 else 0
    assert many.total_utility == pytest.approx(one.theta * alpha_fair(37, alpha) + level, rel=1e-7)


@pytest.mark.parametrize("alpha", [0, 0.05, 1, 10])
def test_two_thousand_users_over_the_whole_snr_range(alpha):
    snr_db = np.linspace(-30, 80, 2000)
    policy = solve_policy(snr_db, subchannels=100, utility=AlphaFair(alpha))
    assert policy.airtime_share.sum() == pytest.approx(1, abs=1e-7)
    assert policy.duality_gap <= 1e-7 * (policy.weight @ policy.throughput_bps) / BANDWIDTH
    expected = 100 * BANDWIDTH * rate_by_quadrature(snr_db, policy.weight, 1990)
    assert policy.throughput_bps[1990] == pytest.approx(expected, rel=1e-6)


def test_duality_gap_bounds_the_loss_of_an_unfinished_solve(monkeypatch):
    best = solve_policy(SNRS, subchannels=5, utility=AlphaFair(2))
    monkeypatch.setattr("solver.scheduling.weights._TOLERANCE", 0.3)
    rough = solve_policy(SNRS, subchannels=5, utility=AlphaFair(2))
    assert 1e-9 < best.total_utility - rough.total_utility <= rough.duality_gap


def test_a_solve_that_runs_out_of_steps_is_an_error(monkeypatch):
    monkeypatch.setattr(refinement, "_MAX_EVALUATIONS", 2)
    with pytest.raises(ConvergenceError):
        solve_policy(SNRS, subchannels=5)


@pytest.mark.parametrize("subchannels", [1, 300, 10**6])
def test_saturated_exponential_utility_meets_its_optimality_condition(subchannels):
    policy = solve_policy(SNRS, subchannels=subchannels, utility=Exponential())
    rates = subchannels * np.array([rate_by_quadrature(SNRS, policy.weight, k) for k in range(4)])
    assert np.ptp(np.log(policy.weight) + rates) < 1e-6 * rates.max()


def test_margin_lowers_every_snr():
    with_margin = solve_policy(SNRS, subchannels=2, cell=Cell(capacity_margin_db=3))
    lowered = solve_policy(np.array(SNRS) - 3, subchannels=2)
    assert with_margin.throughput_bps == pytest.approx(lowered.throughput_bps)


def test_no_users_and_no_subchannels():
    assert solve_policy([], subchannels=4).total_utility == 0
    nothing = solve_policy(SNRS, subchannels=0)
    assert nothing.total_utility == -math.inf
    assert not nothing.throughput_bps.any()


def test_bad_snr_is_named():
    with pytest.raises(InputError, match=r"snr_db\[1\]"):
        solve_policy([0, math.nan], subchannels=1)


def test_allocation_against_a_plain_loop():
    rng = np.random.default_rng(0)
    weights, snr_db = rng.uniform(0.1, 3, 5), rng.uniform(-20, 30, (5, 40))
    slot = allocate_slot(weights, snr_db)
    for channel in range(40):
        rates = [BANDWIDTH * math.log2(1 + 10 ** (row[channel] / 10)) for row in snr_db]
        winner = max(range(5), key=lambda user: weights[user] * rates[user])
        assert slot.user[channel] == winner
        assert slot.rate_bps[channel] == pytest.approx(rates[winner])
