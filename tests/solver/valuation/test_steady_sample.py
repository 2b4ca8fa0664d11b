import itertools
import math

import numpy as np
import pytest

from solver import (
    AlphaFair,
    Cell,
    ConstantPrice,
    ConstantTraffic,
    EmpiricalPrice,
    Exponential,
    Log1p,
    Radio,
    SgdOptions,
    SupplyLimits,
    UniformTraffic,
    UserClass,
    best_reservation,
    solve_policy,
    solve_reservation,
)
from solver.leasing.market import Market
from solver.simulation import Scheme, simulate
from solver.valuation import steady_sample
from solver.valuation.sampling import sample_sessions
from tests.solver.oracles import enumerate_leasing
from tests.solver.scenarios import paper

UTILITIES = [*map(AlphaFair, (0, 0.5, 1, 3)), Log1p(), Exponential()]
MIX = (UserClass(0.3, 4e6), UserClass(0.7, 3e4))
PRICES = [0.7, 1.1, 2.3]


def sample_of(scenario, seed=0, effort=1):
    traffic = scenario.traffic_distribution
    terms = {"utility": scenario.utility, "cell": scenario.cell, "seed": seed, "effort": effort}
    return sample_sessions(traffic.counts, traffic.probability, **terms)


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
@pytest.mark.parametrize("demands", [[math.inf], [4e5, math.inf]], ids=["full buffers", "mix"])
def test_the_reservation_against_every_session_and_purchase(utility, demands):
    mix = tuple(UserClass(1 / len(demands), None if math.isinf(d) else d) for d in demands)
    cell = Cell(radio=Radio(technology="lte"), cqi_samples=(0, 4, 13), user_mix=mix)
    kinds = list(itertools.product(cell.cqi_samples, demands))
    values, chances = [], []
    for count in 1, 2:
        for users in itertools.combinations_with_replacement(kinds, count):
            cqi, demand_bps = zip(*users, strict=True)
            session = {"cqi": cqi, "demand_bps": demand_bps, "utility": utility, "cell": cell}
            policies = (solve_policy(**session, subchannels=n) for n in range(13))
            values.append([4 * policy.total_utility for policy in policies])
            chances.append(len(set(users)) / len(kinds) ** count / 2)
    truth = enumerate_leasing(values, chances, PRICES, [1 / 3] * 3, 1, lambda n: n + 6)

    terms = {"traffic": UniformTraffic(1, 2), "on_demand_price": EmpiricalPrice(PRICES), "scale": 4}
    limits = SupplyLimits(capacity=12, max_on_demand=6)
    scenario = paper(utility=utility, cell=cell, limits=limits, **terms)
    best = solve_reservation(scenario, evaluate=range(13))
    assert best.reserved == best_reservation(scenario) == truth[:, 0].argmax()
    assert best.confidence_interval[0] == best.confidence_interval[1]
    scores = [(each.surplus, each.on_demand, each.on_demand_cost) for each in best.evaluated]
    assert np.array(scores) == pytest.approx(truth, rel=1e-6, abs=1e-9)


def test_proportional_fairness_among_full_buffers_decides_as_on_the_papers_radio():
    best = solve_reservation(paper(cell=Cell(radio=Radio())))
    assert best.reserved_continuous == solve_reservation(paper()).reserved_continuous


def test_nothing_is_reserved_for_a_cell_that_is_all_out_of_range():
    best = solve_reservation(paper(cell=Cell(radio=Radio(), cqi_samples=(0,))))
    assert (best.reserved, best.expected.cost, best.expected.surplus) == (0, 0, 0)


@pytest.mark.parametrize(
    ("utility", "cell", "traffic"),
    [
        (AlphaFair(1), Cell(radio=Radio(), user_mix=MIX), UniformTraffic(0, 16)),
        (AlphaFair(1), Cell(radio=Radio(), edge_snr_db=-12), UniformTraffic(0, 16)),
        (AlphaFair(0.8), Cell(radio=Radio(technology="lte")), UniformTraffic(0, 16)),
        (AlphaFair(1), Cell(radio=Radio(technology="lte")), UniformTraffic(0, 16)),
        (Log1p(), Cell(radio=Radio(), user_mix=MIX), UniformTraffic(30, 45)),
    ],
)
def test_expectations_against_the_simulation(utility, cell, traffic):
    scenario = paper(utility=utility, cell=cell, traffic=traffic)
    best = solve_reservation(scenario)
    (played,) = simulate(scenario, [Scheme(best.reserved)], sessions=int(80_000 / traffic.expected))
    for name, error in ("cost", 0.002 * best.expected.cost), ("surplus", best.surplus_error):
        estimate = getattr(played, name)
        assert (
            abs(getattr(best.expected, name) - estimate.mean) < estimate.high - estimate.low + error
        )


@pytest.mark.drill
@pytest.mark.parametrize(
    ("alpha", "samples", "mix", "traffic"),
    [
        (1, (5, 12), MIX, UniformTraffic(2, 12)),
        (2, (0, 4, 9, 14), None, ConstantTraffic(9)),
        (0.8, (9,), MIX, UniformTraffic(60, 75)),
    ],
)
def test_sampled_intervals_cover_the_listed_optimum(monkeypatch, alpha, samples, mix, traffic):
    seeds = 80
    cell = Cell(radio=Radio(), cqi_samples=samples, user_mix=mix)
    scenario = paper(alpha, cell=cell, traffic=traffic)
    listed = sample_of(scenario)
    assert listed.replicates == 1
    truth = Market.of(scenario, listed).scaled(5).optimum()
    monkeypatch.setattr(steady_sample, "_MOST_LISTED", 0)
    markets = (
        Market.of(scenario, sample_of(scenario, seed, 0.3)).scaled(5) for seed in range(seeds)
    )
    low, high = np.array([market.interval() for market in markets]).T
    misses = np.count_nonzero((truth < low) | (high < truth))
    assert misses <= 0.05 * seeds + 3 * math.sqrt(0.05 * seeds)
    # Nor are they needlessly wide: Student's t with 7 degrees of freedom is 2.36.
    assert (high - low).mean() / 2 < 1.6 * 2.36 * np.sqrt(np.mean(((high + low) / 2 - truth) ** 2))


def test_sgd_finds_the_listed_optimum_with_users_out_of_range():
    cell = Cell(radio=Radio(), cqi_samples=(0, 4, 9, 14))
    scenario = paper(0.8, cell=cell, traffic=UniformTraffic(1, 4))
    descent = solve_reservation(scenario, sgd=SgdOptions(tolerance=0.02))
    truth = solve_reservation(scenario).reserved_continuous
    assert descent.reserved_continuous == pytest.approx(truth, rel=0.02)


def at_cqi_7(*user_mix):
    return Cell(radio=Radio(technology="nr"), cqi_samples=(7,), user_mix=user_mix)


@pytest.mark.parametrize(
    ("terms", "reserved"),
    [
        ({"utility": AlphaFair(0)}, 12),
        ({"reservation_price": 0}, 12),
        ({"on_demand_price": ConstantPrice(0)}, 0),
    ],
)
def test_users_who_want_only_so_much_need_no_supply_limit(terms, reserved):
    cell = at_cqi_7(UserClass(1, 4 * float(at_cqi_7(UserClass(1)).bps_per_subchannel(7))))
    best = solve_reservation(paper(cell=cell, traffic=ConstantTraffic(3), scale=50, **terms))
    assert (best.reserved, best.expected.on_demand) == (reserved, pytest.approx(12 - reserved))


def test_a_tiny_demand_does_not_drown_a_simulated_purchase():
    terms = {"utility": AlphaFair(10), "scale": 1e5, "on_demand_price": ConstantPrice(2)}
    cell = at_cqi_7(UserClass(0.5, 1), UserClass(0.5, 4e6))
    scenario = paper(cell=cell, traffic=ConstantTraffic(3), **terms)
    [expected] = solve_reservation(scenario, evaluate=[1]).evaluated
    [played] = simulate(scenario, [Scheme(1)], sessions=4000)
    width = played.on_demand.high - played.on_demand.low
    assert played.on_demand.mean == pytest.approx(expected.on_demand, abs=width)
