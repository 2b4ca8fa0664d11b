import numpy as np
import pytest
from scipy.stats import qmc

from solver import AlphaFair, Cell, Log1p, Radio, UserClass, solve_policy
from solver.scheduling.user_sets import user_sets_at
from solver.simulation.crowds import best_total
from solver.valuation import Throughput
from solver.valuation.sampling import sample_sessions

MIX = (UserClass(0.4), UserClass(0.6, 5e5))
SITUATION = {"scale": 5, "price": 1.3, "fewest": 10, "most": 60}


@pytest.mark.parametrize(
    ("utility", "cell"),
    [
        (AlphaFair(1), Cell()),
        (AlphaFair(0.8), Cell()),
        (Log1p(), Cell(edge_snr_db=3)),
        (AlphaFair(0.8), Cell(radio=Radio())),
        (Log1p(), Cell(radio=Radio(), user_mix=MIX, edge_snr_db=3)),
        (AlphaFair(1), Cell(radio=Radio(), user_mix=MIX, edge_snr_db=-12)),
    ],
)
def test_users_throughputs_against_sessions_played_one_by_one(utility, cell):
    counts, chances = np.array([0, 3, 12]), np.array([0.2, 0.4, 0.4])
    terms = {"utility": utility, "cell": cell, "effort": 0.5}
    samples = (sample_sessions(counts, chances, seed=seed, **terms) for seed in range(6))
    rates = [sample.user_rates(users=counts, weight=chances, **SITUATION) for sample in samples]
    found = Throughput.of(*np.concatenate(rates, axis=1))
    played = []
    for count in 3, 12:
        quantile = qmc.Sobol(count, rng=0).random(256)
        sets = user_sets_at(quantile, utility, cell)
        played.append(sets.throughput_bps(best_total(sets, np.full(256, 1.3 / 5), 10, 60)).ravel())
    played = np.concatenate(played)
    assert found.mean_bps == pytest.approx(played.mean(), rel=0.03)
    assert found.fifth_percentile_bps == pytest.approx(np.percentile(played, 5), rel=0.03)


@pytest.mark.parametrize("utility", [AlphaFair(2), Log1p()], ids=repr)
@pytest.mark.parametrize("radio", [None, Radio()], ids=["paper", "nr"])
def test_sizes_between_those_sampled_and_weights_that_pool(utility, radio):
    cell, counts = Cell(snr_db_samples=(7.0,), radio=radio), np.arange(17, 40)
    sample = sample_sessions(counts, np.ones(23), utility=utility, cell=cell, seed=0, effort=0.1)
    bps, users = sample.user_rates(scale=1, users=20, price=1e9, fewest=30, most=99, weight=0.5)
    policy = solve_policy([7] * 20, subchannels=30, utility=utility, cell=cell)
    assert users.sum() == pytest.approx(10)
    assert np.average(bps, weights=users) == pytest.approx(policy.throughput_bps[0], rel=0.02)


def test_no_users_have_no_throughput():
    for counts in [0], [0, 2]:
        sample = sample_sessions(counts, counts, utility=AlphaFair(1), cell=Cell(), seed=0)
        assert sample.throughput(users=0, weight=1, **SITUATION) is None
