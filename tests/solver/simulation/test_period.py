import json
import math
import tracemalloc

import numpy as np
import pytest
from scipy.special import exp1

from solver import (
    Cell,
    ConstantPrice,
    ConstantTraffic,
    EmpiricalTraffic,
    Exponential,
    Log1p,
    LognormalPrice,
    Observations,
    SupplyLimits,
    UniformTraffic,
    solve_reservation,
)
from solver.simulation import period
from solver.simulation.period import PERCENTS, simulate
from solver.simulation.schemes import Scheme
from tests.solver.scenarios import paper

FEW = EmpiricalTraffic([0, 2, 5])
PAIRS = Observations([0, 2, 7, 7], [0.5, 0.8, 1.2, 2.5], [1, 1, 2, 1])
SCENARIOS = {
    "paper": (paper(), 3000),
    "alpha 0": (paper(0, scale=0.4, traffic=FEW, limits=SupplyLimits(capacity=30)), 2000),
    "alpha 0.8, held": (paper(0.8, traffic=FEW, held=4), 2000),
    "alpha 10": (paper(10, scale=1e6, traffic=FEW), 2000),
    "limits": (paper(traffic=FEW, limits=SupplyLimits(capacity=20, max_on_demand=6)), 2000),
    "lognormal": (paper(2, traffic=FEW, on_demand_price=LognormalPrice(1.4, 0.5)), 2000),
    "pairs": (paper(traffic=None, on_demand_price=None, observations=PAIRS), 2000),
    "log1p": (paper(utility=Log1p(), traffic=EmpiricalTraffic([0, 3], [1, 9])), 600),
    "exponential": (paper(utility=Exponential(), traffic=ConstantTraffic(3)), 600),
}


def standard_error(estimate):
    return (estimate.high - estimate.mean) / 1.96


@pytest.mark.parametrize("name", SCENARIOS)
def test_means_agree_with_the_planner(name):
    scenario, sessions = SCENARIOS[name]
    best = solve_reservation(scenario, evaluate=[5])
    scores = [best.expected, best.reservation_only, best.on_demand_only, *best.evaluated]
    schemes = [Scheme(score.reserved, buys=row != 1) for row, score in enumerate(scores)]
    for score, played in zip(scores, simulate(scenario, schemes, sessions=sessions), strict=True):
        expected = {
            "on_demand": score.on_demand,
            "cost": score.cost,
            "surplus": score.surplus,
            "cost_difference": score.cost - best.expected.cost,
            "surplus_difference": score.surplus - best.expected.surplus,
        }
        for quantity, value in expected.items():
            estimate = getattr(played, quantity)
            # Some 150 comparisons are made, hence four standard errors.
            reach = 4 * standard_error(estimate) + 1e-9
            assert estimate.mean == pytest.approx(value, abs=reach), (score.reserved, quantity)
        chance_error = 0.5 / math.sqrt(sessions)
        assert played.chance_of_buying == pytest.approx(
            score.chance_of_buying, abs=4 * chance_error
        )


def test_intervals_cover_as_often_as_they_claim():
    scenario = paper(traffic=UniformTraffic(1, 2), cell=Cell(snr_db_samples=(0, 10)))
    best = solve_reservation(scenario, sampling_effort=16)
    schemes = [Scheme(best.reserved), Scheme(0)]
    truths = [
        best.expected.cost,
        best.expected.surplus,
        best.on_demand_only.surplus - best.expected.surplus,
    ]
    covered = []
    for seed in range(200):
        ours, rival = simulate(scenario, schemes, sessions=100, seed=seed)
        estimates = ours.cost, ours.surplus, rival.surplus_difference
        covered.append([e.low <= t <= e.high for e, t in zip(estimates, truths, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx([0.95] * 3, abs=0.04)


def test_percentiles_against_theory():
    lone_user = paper(traffic=ConstantTraffic(1), on_demand_price=ConstantPrice(2))
    (played,) = simulate(lone_user, [Scheme(1)], sessions=4000)
    assert played.spend == [5.0] * len(PERCENTS)  # ln(3 / 2) is the last gain above 2 / 5.
    snr = 10**-0.6 * (1 - np.array(PERCENTS) / 100) ** (-3.67 / 2)
    throughput = 3 * 180_000 / math.log(2) * np.exp(1 / snr) * exp1(1 / snr)
    assert played.throughput_bps == pytest.approx(throughput, rel=0.07)


def test_users_left_with_nothing_have_no_finite_surplus():
    scenario = paper(traffic=EmpiricalTraffic([0, 2]), limits=SupplyLimits(max_on_demand=0))
    served, starved = simulate(scenario, [Scheme(5), Scheme(0)], sessions=400)
    assert served.surplus
    assert (starved.surplus, starved.surplus_difference) == (None, None)
    assert starved.unserved_share == pytest.approx(0.5, abs=0.1)
    assert starved.throughput_bps == [0] * len(PERCENTS)


@pytest.fixture
def short_legs(monkeypatch):
    monkeypatch.setattr(period, "_BLOCK_USERS", 600)
    monkeypatch.setattr(period, "_LEG_WORK", 1200)


@pytest.mark.usefixtures("short_legs")
def test_a_resumed_run_repeats_nothing_and_ends_the_same():
    scenario, schemes = paper(traffic=ConstantTraffic(2)), [Scheme(8), Scheme(0, buys=False)]
    stored, reported = [], []

    def store(compute):
        stored.append(json.dumps(compute(), allow_nan=False))
        return json.loads(stored[-1])

    def resume(compute):
        return json.loads(stored.pop(0)) if len(stored) > 1 else compute()

    whole = simulate(scenario, schemes, sessions=1100, checkpoint=store, progress=reported.append)
    assert len(stored) == 3
    assert reported == sorted(reported)
    assert reported[-1] == 1
    assert simulate(scenario, schemes, sessions=1100, checkpoint=resume) == whole
    assert len(stored) == 1
    assert simulate(scenario, schemes, sessions=1100, seed=1) != whole


@pytest.mark.usefixtures("short_legs")
def test_memory_is_flat_in_the_sessions():
    def peak(sessions):
        tracemalloc.start()
        simulate(paper(traffic=ConstantTraffic(1)), [Scheme(3)] * 3, sessions=sessions)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(12_000) < 1.2 * peak(2_400)
