import cvxpy as cp
import numpy as np
import pytest
from scipy.stats import qmc

from solver import AlphaFair, Exponential, Log1p, RateFloorError, solve_policy
from tests.solver.oracles import BANDWIDTH, rate_by_quadrature

SNRS = np.array([-6.0, 0.0, 9.5, 24.0])
SLOTS = 1024


def rates_on_sampled_slots():
    gains = -np.log(qmc.Sobol(4, rng=0).random(SLOTS))
    slots = np.log2(1 + 10 ** (SNRS / 10) * gains)
    share = cp.Variable(slots.shape, nonneg=True)
    rates, totals = cp.Variable(4), cp.sum(cp.multiply(share, slots), axis=0)
    return rates, [cp.sum(share, axis=1) <= 1, SLOTS * rates == totals]


@pytest.mark.parametrize(
    ("utility", "objective"), [(AlphaFair(1), cp.log), (Log1p(), cp.log1p)], ids=["log", "log1p"]
)
def test_floors_against_a_convex_solver(utility, objective):
    floors = np.array([3e5, 8e5, 0, 1e5])
    rates, feasible = rates_on_sampled_slots()
    constraints = [*feasible, 10 * rates >= floors / BANDWIDTH]
    total = SLOTS * cp.sum(objective(10 * rates))  # Summed over slots, it is well scaled.
    cp.Problem(cp.Maximize(total), constraints).solve(solver=cp.CLARABEL)
    policy = solve_policy(SNRS, subchannels=10, utility=utility, min_rate_bps=floors)
    assert policy.throughput_bps == pytest.approx(10 * BANDWIDTH * rates.value, rel=0.01)


def test_required_subchannels_against_a_linear_programme():
    floors = np.array([2e6, 5e6, 0, 2e7])
    rates, feasible = rates_on_sampled_slots()
    share_met = cp.Variable()
    constraints = [*feasible, rates >= share_met * floors / BANDWIDTH]
    cp.Problem(cp.Maximize(share_met), constraints).solve(solver=cp.HIGHS)
    with pytest.raises(RateFloorError) as refusal:
        solve_policy(SNRS, subchannels=10, min_rate_bps=floors)
    required = refusal.value.required_subchannels
    assert required - 1.2 < 1 / share_met.value < required + 0.2
    met = solve_policy(SNRS, subchannels=required, min_rate_bps=floors)
    assert (met.throughput_bps >= floors).all()


@pytest.mark.parametrize("seed", range(60))
def test_the_fewest_subchannels_meet_random_floors_at_the_optimum(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([1, 2, 4, 16, 40])
    snr_db = rng.uniform(*np.sort(rng.uniform(-30, 80, 2)), size)
    utility = [*map(AlphaFair, (0, 0.1, 1, 10)), Log1p(), Exponential()][seed % 6]
    alone = BANDWIDTH * np.log2(1 + 10 ** (snr_db / 10))
    floors = alone * 10 ** rng.uniform(-6, 1.5, size) * (rng.random(size) < 0.7)
    floors[0] = alone[0]
    with pytest.raises(RateFloorError) as refusal:
        solve_policy(snr_db, subchannels=0, utility=utility, min_rate_bps=floors)
    required = refusal.value.required_subchannels
    policy = solve_policy(snr_db, subchannels=required, utility=utility, min_rate_bps=floors)
    assert (policy.throughput_bps >= floors).all()
    assert policy.duality_gap <= 1e-6 * (policy.weight @ policy.throughput_bps) / BANDWIDTH
    achieved = required * BANDWIDTH * rate_by_quadrature(snr_db, policy.weight, 0)
    assert achieved == pytest.approx(policy.throughput_bps[0], rel=1e-6)
