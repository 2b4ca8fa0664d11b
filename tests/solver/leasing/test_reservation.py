import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

import solver
from solver import (
    AlphaFair,
    Cell,
    ConstantPrice,
    ConstantTraffic,
    EmpiricalPrice,
    EmpiricalTraffic,
    Exponential,
    InputError,
    Log1p,
    LognormalPrice,
    Observations,
    PoissonTraffic,
    SupplyLimits,
    UniformPrice,
    UniformTraffic,
    best_reservation,
    solve_on_demand,
    solve_policy,
)
from solver.leasing import Reserver
from tests.solver.oracles import alpha_fair, enumerate_leasing
from tests.solver.scenarios import paper

# Nothing here depends on the size of the sample.
solve_reservation = partial(solver.solve_reservation, sampling_effort=0.1)
# With one SNR for everybody, a session is fixed by its count, and brute force is exact.
ALIKE = Cell(snr_db_samples=(7.0,))
FEW = UniformTraffic(2, 3)
UTILITIES = [*map(AlphaFair, (0, 0.5, 1, 2, 6)), Log1p(), Exponential()]


def values_of(count, utility, scale, most):
    one = solve_policy([7.0] * count, subchannels=1).throughput_bps / 180_000
    return [scale * utility.value(n * one).sum() for n in range(most + 1)]


@pytest.mark.parametrize("seed", range(28))
def test_reservation_against_trying_every_reservation_and_purchase(seed):
    rng = np.random.default_rng(seed)
    utility, scale, held = UTILITIES[seed % 7], rng.uniform(1, 6), [0, 0, 0, 9][seed % 4]
    counts, chances = [0, *rng.choice(range(1, 7), 3, replace=False)], rng.dirichlet([1, 4, 4, 4])
    prices, price_chances = rng.uniform(0.5, 2.5, 4), rng.dirichlet([3] * 4)
    most_on_demand = [None, 3, 11][seed % 3]
    table = enumerate_leasing(
        [values_of(count, utility, scale, 40) for count in counts],
        chances,
        prices,
        price_chances,
        1.0,
        lambda reserved: reserved + (most_on_demand or 40),
    )[held:]
    best = solve_reservation(
        paper(
            traffic=EmpiricalTraffic(counts, chances),
            on_demand_price=EmpiricalPrice(prices, price_chances),
            utility=utility,
            scale=scale,
            cell=ALIKE,
            limits=SupplyLimits(capacity=40, max_on_demand=most_on_demand),
            held=held,
        ),
        evaluate=range(held, 41),
    )
    assert best.reserved == held + table[:, 0].argmax()
    scores = [(s.surplus - held, s.on_demand, s.on_demand_cost) for s in best.evaluated]
    tolerance = 1e-5 if isinstance(utility, AlphaFair) else 3e-4
    assert np.array(scores) == pytest.approx(table, rel=tolerance, abs=tolerance * 20)


@pytest.mark.parametrize(
    ("alpha", "scale", "distribution", "reference"),
    [
        (1, 900, UniformPrice(0.3, 2.5), stats.uniform(0.3, 2.2)),
        (0.3, 9, UniformPrice(0.8, 1.8), stats.uniform(0.8, 1)),
        (1, 40, LognormalPrice(math.exp(0.32), math.exp(0.32) * 0.94682674), stats.lognorm(0.8)),
        (4, 1e9, LognormalPrice(math.exp(0.32), math.exp(0.32) * 0.94682674), stats.lognorm(0.8)),
    ],
)
def test_long_sums_against_adding_every_term(alpha, scale, distribution, reference):
    scenario = paper(
        alpha, traffic=ConstantTraffic(3), on_demand_price=distribution, scale=scale, cell=ALIKE
    )
    score = solve_reservation(scenario).expected
    theta = solve_policy([7.0] * 3, subchannels=1, utility=AlphaFair(alpha)).theta
    gains = scale * theta * np.diff(alpha_fair(np.arange(1.0, 300_000), alpha))
    chances = np.append(1, reference.cdf(gains))
    assert score.on_demand == pytest.approx(chances[score.reserved :].sum(), rel=2e-5)
    assert score.wanted_share == pytest.approx(chances[: score.reserved].mean(), rel=2e-5)
    assert score.chance_of_buying == pytest.approx(chances[score.reserved], rel=2e-5)


@pytest.mark.parametrize("alpha", [0.8, 1, 2])
@pytest.mark.parametrize(
    "price", [UniformPrice(0.2, 1.8), ConstantPrice(1), LognormalPrice(0.9, 1)]
)
def test_proposition_1_no_discount_no_reservation(alpha, price):
    assert best_reservation(paper(alpha, traffic=UniformTraffic(1, 6), on_demand_price=price)) == 0


def test_proposition_1_fails_under_a_limit_on_demand():
    limits = SupplyLimits(max_on_demand=5)
    assert best_reservation(paper(on_demand_price=UniformPrice(0.5, 1.4), limits=limits)) > 0


@pytest.mark.parametrize("traffic", [UniformTraffic(0, 16), PoissonTraffic(6), ConstantTraffic(3)])
@pytest.mark.parametrize("price", [UniformPrice(0.8, 1.8), LognormalPrice(2, 1.5)])
def test_proposition_2_spend_is_the_scale_for_each_user(traffic, price):
    reserved = solve_reservation(paper(traffic=traffic, on_demand_price=price)).reserved_continuous
    prices = price.quantile((np.arange(100_000) + 0.5) / 100_000)
    on_demand_spend = np.maximum(5 * traffic.counts[:, None] - prices * reserved, 0).mean(axis=1)
    spend = reserved + traffic.probability @ on_demand_spend
    assert spend == pytest.approx(5 * traffic.expected, rel=1e-5)


def test_idle_sessions_can_cancel_a_discount():
    price = UniformPrice(0.9, 1.2)
    assert best_reservation(paper(on_demand_price=price)) == 0
    assert best_reservation(paper(on_demand_price=price, traffic=UniformTraffic(1, 16))) > 0


@pytest.mark.parametrize("seed", range(6))
def test_paired_observations_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    utility = [AlphaFair(1), AlphaFair(0.7), Log1p()][seed % 3]
    counts = rng.integers(0, 5, 12)
    prices = 0.6 + 0.4 * counts + rng.uniform(0, 0.5, 12)
    surplus = sum(
        enumerate_leasing([values_of(k, utility, 4, 150)], [1], [c], [1], 1, lambda _: 150)[:, 0]
        for k, c in zip(counts, prices, strict=True)
    )
    paired = {
        "traffic": None,
        "on_demand_price": None,
        "observations": Observations(counts, prices),
    }
    best = solve_reservation(paper(utility=utility, scale=4, cell=ALIKE, **paired))
    assert best.reserved == surplus.argmax()
    assert best.expected.surplus == pytest.approx(surplus.max() / 12, rel=3e-4)


@pytest.mark.parametrize("utility", [AlphaFair(0.5), AlphaFair(1), AlphaFair(8), Log1p()], ids=str)
def test_budget_is_met_by_the_scale_that_it_returns(utility):
    terms = {"utility": utility, "traffic": UniformTraffic(2, 4)}
    found = solve_reservation(paper(scale=None, budget=80, **terms))
    assert 79.2 < found.expected.cost <= 80
    assert solve_reservation(paper(scale=found.scale, **terms)).expected == found.expected


def test_budget_on_a_step_is_met_by_the_on_demand_calls():
    terms = {"traffic": ConstantTraffic(8), "on_demand_price": ConstantPrice(0.5)}
    scale = solve_reservation(paper(scale=None, budget=40, **terms)).scale
    assert scale == pytest.approx(5, rel=1e-3)
    assert solve_on_demand(user_count=8, reserved=0, price=0.5, scale=scale).cost == 40


def test_a_budget_below_the_least_service_is_refused():
    with pytest.raises(InputError, match=r"budget.*any service"):
        solve_reservation(paper(scale=None, budget=0.1))


@pytest.mark.parametrize(
    ("changes", "cost"),
    [({"limits": SupplyLimits(capacity=20)}, 20), ({"traffic": ConstantTraffic(0)}, 0)],
)
def test_a_budget_is_a_ceiling(changes, cost):
    best = solve_reservation(paper(scale=None, budget=30, **changes))
    assert (best.budget.verdict, best.expected.cost) == ("ample", cost)
    assert best.scale < 1e3


def test_held_subchannels_beyond_the_optimum_cost_nothing_and_add_nothing():
    best = solve_reservation(paper(held=60))
    assert (best.reserved, best.expected.reservation_cost) == (60, 0)


@pytest.mark.parametrize(
    "changes",
    [
        {"alpha": 0},
        {"alpha": 0.02},
        {"alpha": 0, "limits": SupplyLimits(max_on_demand=5)},
        {"reservation_price": 0},
        {"on_demand_price": UniformPrice(0, 2)},
        {"on_demand_price": EmpiricalPrice([0, 3])},
        {"alpha": 0.3, "on_demand_price": LognormalPrice(30, 300)},
    ],
    ids=str,
)
def test_unbounded_demand_needs_a_capacity(changes):
    terms = {"traffic": UniformTraffic(0, 3)} | changes
    with pytest.raises(InputError, match=r"unbounded.*capacity"):
        solve_reservation(paper(**terms))
    best = solve_reservation(paper(**terms | {"limits": SupplyLimits(capacity=50)}))
    assert 0 < best.reserved + best.expected.on_demand <= 50 + 1e-9


@pytest.mark.parametrize("utility", UTILITIES[1:], ids=str)
def test_no_users_no_lease(utility):
    best = solve_reservation(paper(utility=utility, traffic=PoissonTraffic(0)))
    assert (best.reserved, best.expected.cost, best.expected.surplus) == (0, 0, 0)


def test_without_on_demand_supply_reserving_nothing_is_infinitely_bad():
    best = solve_reservation(paper(limits=SupplyLimits(max_on_demand=0)))
    assert best.reserved == best.reservation_only.reserved == 40
    assert best.on_demand_only.surplus == -math.inf


def test_a_budget_is_never_passed_even_by_rounding():
    scenario = paper(utility=Exponential(), traffic=FEW, scale=None, budget=150)
    assert 149.99 < solve_reservation(scenario).expected.cost <= 150


@pytest.mark.parametrize("paired", [False, True])
def test_throughput_against_enumerating_sessions(paired):
    counts, prices = np.array([1, 1, 4, 4]), np.array([0.7, 2.2, 0.7, 2.2])
    terms = {"traffic": EmpiricalTraffic(counts), "on_demand_price": EmpiricalPrice(prices)}
    if paired:
        terms = dict.fromkeys(terms) | {"observations": Observations(counts, prices)}
    best = solve_reservation(paper(cell=ALIKE, **terms))
    rates = np.concatenate(
        [
            solve_on_demand(
                [7.0] * k, reserved=best.reserved, price=c, scale=5
            ).policy.throughput_bps
            for k, c in zip(counts, prices, strict=True)
        ]
    )
    found = best.throughput.mean_bps, best.throughput.fifth_percentile_bps
    assert found == pytest.approx((rates.mean(), rates.min()), rel=2e-3)


def test_a_sample_serves_again_until_more_than_money_changes(monkeypatch):
    sampled, sessions = [], solver.Scenario.sessions
    monkeypatch.setattr(
        solver.Scenario, "sessions", lambda *given: sampled.append(1) or sessions(*given)
    )
    reserver = Reserver(evaluate=(), sgd=None, rng=0, sampling_effort=0.1)
    base = paper(0.8, traffic=FEW)
    points = [base, replace(base, scale=None, budget=30), replace(base, reservation_price=0.7)]
    points += [replace(base, cell=ALIKE), paper(2, traffic=FEW), paper(2)]
    found = [reserver.solve(point, lambda _: None) for point in points]
    assert len(sampled) == 4
    assert found == [solve_reservation(point) for point in points]
