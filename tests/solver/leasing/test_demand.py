import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

from solver import (
    AlphaFair,
    ConstantPrice,
    ConstantTraffic,
    EmpiricalPrice,
    EmpiricalTraffic,
    InputError,
    LognormalPrice,
    Observations,
    PoissonTraffic,
    Scenario,
    SgdOptions,
    SupplyLimits,
    UniformPrice,
    UniformTraffic,
    best_reservation,
    solve_on_demand,
    solve_reservation,
)
from tests.solver.oracles import enumerate_leasing

MOST = 45
HOURLY = Scenario(
    demand=PoissonTraffic(40), on_demand_price=UniformPrice(0.03, 0.052), reservation_price=0.02
)


def random_scenario(seed):
    rng = np.random.default_rng(seed)
    return Scenario(
        demand=EmpiricalTraffic(rng.choice(41, 5, replace=False), rng.dirichlet([3] * 5)),
        on_demand_price=EmpiricalPrice(rng.uniform(0.5, 4, 3), rng.dirichlet([3] * 3)),
        reservation_price=rng.uniform(0.3, 1.2),
        unserved_price=[None, rng.uniform(1, 5)][seed % 2],
        limits=SupplyLimits(
            capacity=[MOST, 30][seed % 5 == 0], max_on_demand=[None, 4, 0][seed % 3]
        ),
        held=[0, 6][seed % 7 == 0],
    )


def price_table(price):
    return price.knots, np.diff(price.below(np.append(price.knots, np.inf))[0])


@pytest.mark.parametrize("seed", range(21))
def test_against_trying_every_reservation_and_purchase(seed):
    scenario = random_scenario(seed)
    demand, limits, held = scenario.demand, scenario.limits, scenario.held
    served = np.minimum(np.arange(limits.capacity + 1), demand.counts[:, None])
    surplus, bought, bill = enumerate_leasing(
        (scenario.unserved_price or 1e6) * (served - demand.counts[:, None]),
        demand.probability,
        *price_table(scenario.price),
        scenario.reservation_price,
        limits.most_with,
    )[held:].T
    used = (demand.probability @ served)[held:]
    best = solve_reservation(scenario, evaluate=range(held, limits.capacity + 1))
    index = surplus.argmax()
    assert best.reserved == best_reservation(scenario) == held + index
    found = [(s.on_demand, s.on_demand_cost, s.unserved) for s in best.evaluated]
    right = np.column_stack([bought, bill, demand.expected - used - bought])
    assert np.array(found) == pytest.approx(right, abs=1e-10)
    assert best.expected.surplus == max(score.surplus for score in best.evaluated)
    if scenario.unserved_price:
        sunk = held * scenario.reservation_price
        assert [s.surplus - sunk for s in best.evaluated] == pytest.approx(surplus)
    if best.reserved:
        assert best.expected.utilisation == pytest.approx(used[index] / best.reserved)
        assert best.expected.coverage == pytest.approx(used[index] / (used + bought)[index])


def least_unserved(scenario, reserved, budget):
    """By a linear programme in what is bought at each price, which may be any share."""
    demand, (prices, chances) = scenario.demand, price_table(scenario.price)
    missing, left = (
        demand.probability @ np.maximum(demand.counts - total, 0)
        for total in (reserved, scenario.limits.most_with(reserved))
    )
    money = budget - scenario.reservation_price * (reserved - scenario.held)
    bounds = [(0, chance * (missing - left)) for chance in chances]
    return missing + linprog(-np.ones(prices.size), [prices], [money], bounds=bounds).fun


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_a_small_budget_serves_within_one_subchannel_of_the_most_that_it_can(seed):
    scenario = random_scenario(seed)
    budget = (
        np.random.default_rng(seed).uniform(0.3, 0.99) * solve_reservation(scenario).expected.cost
    )
    best = solve_reservation(replace(scenario, budget=budget))
    affordable = min(
        scenario.held + int(budget / scenario.reservation_price), scenario.limits.capacity
    )
    least = min(least_unserved(scenario, n, budget) for n in range(scenario.held, affordable + 1))
    assert best.budget.verdict == "binds"
    assert budget - scenario.reservation_price < best.expected.cost <= budget * (1 + 1e-9)
    assert least - 1e-6 <= best.expected.unserved < least + 1
    assert best.expected.unserved * best.scale + best.expected.cost == pytest.approx(
        -best.expected.surplus, rel=1e-5
    )


def test_a_budget_buys_part_of_what_turns_worthwhile_all_at_once():
    steady = replace(HOURLY, demand=ConstantTraffic(40), budget=0.41)
    assert solve_reservation(steady).reserved == best_reservation(steady) == 20

    one_price = replace(HOURLY, demand=UniformTraffic(1, 101), on_demand_price=ConstantPrice(0.04))
    in_full = solve_reservation(one_price).expected
    budget = in_full.reservation_cost + 0.9 * in_full.on_demand_cost
    best = solve_reservation(replace(one_price, budget=budget))
    assert (best.reserved, best.rationing.share) == (in_full.reserved, pytest.approx(0.9))
    assert best.expected.unserved == pytest.approx(0.1 * in_full.on_demand)
    assert best.on_demand_only_cost == pytest.approx(0.04 * (51 - best.expected.unserved))


@pytest.mark.parametrize("money", [1e-12, 1, 1e12])
@pytest.mark.parametrize("unserved_price", [None, 1e15])
def test_the_newsvendor_in_any_currency(money, unserved_price):
    scenario = Scenario(
        demand=PoissonTraffic(300),
        on_demand_price=LognormalPrice(5 * money, money),
        reservation_price=money,
        unserved_price=unserved_price,
    )
    best, demand = solve_reservation(scenario), stats.poisson(300)
    assert best.reserved == best.reserved_continuous == demand.ppf(1 - 1 / 5)
    bill = best.reserved + 5 * demand.sf(np.arange(best.reserved, 600)).sum()
    assert best.expected.cost / money == pytest.approx(bill, rel=1e-9)
    assert best.saving / money == pytest.approx(5 * 300 - bill, rel=1e-9)


def test_a_tie_commits_no_money():
    tied = replace(HOURLY, demand=UniformTraffic(1, 100), on_demand_price=ConstantPrice(0.04))
    assert best_reservation(tied) == 50
    assert best_reservation(replace(tied, reservation_price=0.04)) == 0


def test_a_demand_is_bounded_even_where_subchannels_are_free():
    free = replace(HOURLY, demand=UniformTraffic(0, 9), reservation_price=0)
    assert solve_reservation(free).reserved == 9
    best = solve_reservation(replace(HOURLY, on_demand_price=ConstantPrice(0)))
    assert (best.reserved, best.expected.on_demand) == (0, pytest.approx(40))


def test_held_subchannels_are_used_even_if_unserved_demand_costs_nothing():
    free = replace(HOURLY, demand=UniformTraffic(0, 3), held=2, unserved_price=0)
    expected = solve_reservation(free).expected
    assert (expected.utilisation, expected.coverage) == (pytest.approx(5 / 8), 1)


def test_an_ample_budget_changes_nothing():
    best = solve_reservation(replace(HOURLY, budget=27))
    assert (best.budget.verdict, best.scale) == ("ample", math.inf)
    assert best.expected == solve_reservation(HOURLY).expected


@pytest.mark.parametrize("seed", range(18))
def test_a_purchase_against_trying_every_one(seed):
    rng = np.random.default_rng(seed)
    demand, reserved = rng.integers(120) / 4, int(rng.integers(20))
    price, unserved_price = rng.uniform(0.1, 2), [None, 1.5][seed % 2]
    limits = SupplyLimits(capacity=25, max_on_demand=[None, 3][seed % 3 == 0])
    extra = np.arange(limits.most_with(reserved) - reserved + 1)
    unserved = np.maximum(demand - reserved - extra, 0)
    best = (price * extra + (unserved_price or 1e9) * unserved).argmin()
    bought = solve_on_demand(
        demand=demand, reserved=reserved, price=price, unserved_price=unserved_price, limits=limits
    )
    assert (bought.on_demand, bought.unserved) == (best, unserved[best])
    assert bought.surplus == pytest.approx(-price * best - (unserved_price or 0) * unserved[best])


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"scale": 5}, "scale"),
        ({"utility": AlphaFair(2)}, "utility"),
        ({"traffic": PoissonTraffic(3)}, "traffic"),
        ({"observations": Observations([1], [1])}, "observations"),
        ({"on_demand_price": None}, "on_demand_price"),
        ({"unserved_price": -1}, "unserved_price"),
        ({"demand": None, "unserved_price": 1}, "unserved_price"),
        ({"budget": 0}, "budget"),
        ({}, "sgd"),
    ],
)
def test_what_does_not_go_with_a_demand_is_refused_by_name(changes, field):
    with pytest.raises(InputError) as refusal:
        solve_reservation(replace(HOURLY, **changes), sgd=SgdOptions())
    assert refusal.value.field == field
