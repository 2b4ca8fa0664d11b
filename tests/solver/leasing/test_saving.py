import math

import numpy as np
import pytest

from solver import (
    AlphaFair,
    Cell,
    EmpiricalPrice,
    EmpiricalTraffic,
    Log1p,
    Scenario,
    SupplyLimits,
    UniformPrice,
    solve_policy,
    solve_reservation,
)
from solver.leasing.saving import cost_at_equal_service
from tests.solver.scenarios import paper

PRICES = np.array([0.7, 1.4, 2.9])


def cheapest_service(values, service):
    """Buy sub-channels in order of service for money, over sessions that are equally likely."""
    gains = np.repeat(np.diff(values, axis=1).ravel(), PRICES.size)
    prices = np.tile(PRICES, gains.size // PRICES.size)
    order, sessions = np.argsort(-gains / prices), len(values) * PRICES.size
    reached = values[:, 0].mean() + np.cumsum(gains[order]) / sessions
    return np.interp(service, reached, np.cumsum(prices[order]) / sessions)


@pytest.mark.parametrize("max_on_demand", [None, 2])
@pytest.mark.parametrize("utility", [AlphaFair(0.5), AlphaFair(1), AlphaFair(2), Log1p()], ids=str)
def test_a_utility_against_buying_the_best_bargains_first(utility, max_on_demand):
    limits = SupplyLimits(capacity=60, max_on_demand=max_on_demand)
    scenario = paper(
        traffic=EmpiricalTraffic([2, 5]),
        on_demand_price=EmpiricalPrice(PRICES),
        utility=utility,
        cell=Cell(snr_db_samples=(7.0,)),
        limits=limits,
        held=1,
    )
    best = solve_reservation(scenario, sampling_effort=0.1)
    totals = np.arange(1, limits.most_with(best.reserved) + 1)[:, None]
    rates = [solve_policy([7.0] * k, subchannels=1).throughput_bps / 180_000 for k in (2, 5)]
    values = np.array([utility.value(totals * rate).sum(axis=1) for rate in rates])
    service = (best.expected.surplus + best.expected.cost) / 5
    tolerance = 2e-5 if isinstance(utility, AlphaFair) else 3e-4  # That of tabulated curves.
    assert best.on_demand_only_cost == pytest.approx(cheapest_service(values, service), tolerance)
    assert best.saving > 0


def test_a_demand_against_buying_the_best_bargains_first():
    wanted = np.array([[3], [8], [20], [35]])
    scenario = Scenario(
        demand=EmpiricalTraffic(wanted[:, 0]),
        on_demand_price=EmpiricalPrice(PRICES),
        reservation_price=0.6,
        unserved_price=2,
    )
    best = solve_reservation(scenario)
    values = np.minimum(np.arange(36) - wanted, 0)
    assert best.on_demand_only_cost == pytest.approx(
        cheapest_service(values, -best.expected.unserved)
    )


@pytest.mark.parametrize("money", [1e-6, 1, 1e6])
def test_the_papers_scenario_saves_what_its_closed_form_says(money):
    best = solve_reservation(paper(money=money), sampling_effort=0.1)
    lead = (best.expected.surplus - best.on_demand_only.surplus) / money
    assert best.saving / money == pytest.approx(40 * math.expm1(lead / 40), rel=2e-3)


def test_nothing_reserved_saves_nothing():
    assert solve_reservation(paper(on_demand_price=UniformPrice(0.9, 1.2))).saving == 0


def test_a_smooth_service_takes_few_tries():
    tries = []

    def outcome_at(scale):
        tries.append(scale)
        return scale**2, 2 * scale

    assert cost_at_equal_service(outcome_at, 10.9, scale=5) == pytest.approx(5.45**2, rel=1e-5)
    assert len(tries) <= 6
