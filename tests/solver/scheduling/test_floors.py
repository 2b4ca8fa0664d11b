import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.stats import qmc

from solver import AlphaFair, ConvergenceError, Exponential, Log1p, RateFloorError, solve_policy
from solver.scheduling import refinement
from tests.solver.oracles import BANDWIDTH, best_rates, rate_by_quadrature, shares_of_slots

SNRS = np.array([-6.0, 0.0, 9.5, 24.0])
SLOTS = 1024


def sampled_slots():
    gains = -np.log(qmc.Sobol(4, rng=0).random(SLOTS))
    return np.log2(1 + 10 ** (SNRS / 10) * gains)


@pytest.mark.parametrize(
    ("utility", "slope"),
    [(AlphaFair(1), lambda rate: 1 / rate), (Log1p(), lambda rate: 1 / (1 + rate))],
    ids=["log", "log1p"],
)
def test_floors_against_a_convex_solver(utility, slope):
    floors = np.array([3e5, 8e5, 0, 1e5])
    rates = best_rates(10 * sampled_slots(), slope, floors / BANDWIDTH, zooms=2)
    policy = solve_policy(SNRS, subchannels=10, utility=utility, min_rate_bps=floors)
    assert policy.throughput_bps == pytest.approx(BANDWIDTH * rates, rel=0.01)


def test_required_subchannels_against_a_linear_programme():
    floors = np.array([2e6, 5e6, 0, 2e7])
    slot_totals, mean_rates = shares_of_slots(sampled_slots())
    # The last variable is the share of every floor that one sub-channel can meet.
    limits = sparse.block_array([[slot_totals, None], [-mean_rates, floors[:, None] / BANDWIDTH]])
    room = np.append(np.ones(SLOTS), np.zeros(4))
    share_met = linprog(np.append(np.zeros(4 * SLOTS), -SLOTS), limits, room).x[-1]
    with pytest.raises(RateFloorError) as refusal:
        solve_policy(SNRS, subchannels=10, min_rate_bps=floors)
    required = refusal.value.required_subchannels
    assert required - 1.2 < 1 / share_met < required + 0.2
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


@pytest.mark.parametrize(
    ("users", "utility", "floors"),
    [
        (2000, AlphaFair(10), "equal"),
        (150, AlphaFair(10), "in proportion"),
        (150, AlphaFair(0), "equal"),
        (150, Log1p(), "scattered"),
        (150, Exponential(), "scattered"),
    ],
    ids=str,
)
def test_crowds_with_floors_over_the_whole_snr_range_take_little_work(
    monkeypatch, users, utility, floors
):
    monkeypatch.setattr(refinement, "_MAX_WORK", refinement._MAX_WORK / 10)
    snr_db = np.linspace(-59, 149, users)
    floor = {
        "equal": np.full(users, 1e3),
        "in proportion": 0.01 * BANDWIDTH * np.log2(1 + 10 ** (snr_db / 10)),
        "scattered": 10 ** np.random.default_rng(0).uniform(0, 5, users),
    }[floors]
    session = {"snr_db": snr_db, "utility": utility, "min_rate_bps": floor}
    with pytest.raises(RateFloorError) as refusal:
        solve_policy(**session, subchannels=0)
    required = refusal.value.required_subchannels
    policy = solve_policy(**session, subchannels=required)
    assert (policy.throughput_bps >= floor).all()
    achieved = required * BANDWIDTH * rate_by_quadrature(snr_db, policy.weight, 0)
    assert achieved == pytest.approx(policy.throughput_bps[0], rel=1e-6)


def test_a_solve_that_takes_too_much_work_is_an_error(monkeypatch):
    monkeypatch.setattr(refinement, "_MAX_WORK", 500)
    with pytest.raises(ConvergenceError):
        solve_policy(SNRS, subchannels=10)
