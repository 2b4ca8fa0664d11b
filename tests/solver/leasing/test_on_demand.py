import math

import numpy as np
import pytest

from solver import (
    AlphaFair,
    Exponential,
    InputError,
    Log1p,
    RateFloorError,
    SupplyLimits,
    solve_on_demand,
    solve_policy,
)
from tests.solver.utilities import Disguised

SNRS = [-6.0, 0.0, 9.5, 24.0]
UTILITIES = [*map(AlphaFair, (0, 0.5, 1, 2, 10)), Log1p(), Exponential()]


@pytest.mark.parametrize("seed", range(42))
def test_purchase_against_trying_every_number(seed):
    rng = np.random.default_rng(seed)
    snr_db, utility = rng.uniform(-8, 30, rng.integers(1, 5)), UTILITIES[seed % 7]
    floors = rng.uniform(0, 2e5, snr_db.size) * (seed % 3 == 0)
    reserved, price, scale = int(rng.choice([0, 0, 2, 9])), rng.uniform(0.5, 2), rng.uniform(0.1, 6)
    limits = SupplyLimits(capacity=24, max_on_demand=[None, 18][seed % 2])
    terms = {"utility": utility, "min_rate_bps": floors}

    def surplus(extra):
        try:
            policy = solve_policy(snr_db, subchannels=reserved + extra, **terms)
        except RateFloorError:
            return -math.inf
        return scale * policy.total_utility - price * extra

    surpluses = [
        surplus(extra) for extra in range(min(24 - reserved, limits.max_on_demand or 24) + 1)
    ]
    bought = solve_on_demand(
        snr_db, reserved=reserved, price=price, scale=scale, limits=limits, **terms
    )
    assert bought.on_demand == np.argmax(surpluses)
    assert bought.surplus == pytest.approx(max(surpluses), rel=1e-7, abs=1e-9)
    assert abs(bought.on_demand - bought.on_demand_continuous) < 1


@pytest.mark.parametrize("alpha", [0.5, 1, 2])
@pytest.mark.parametrize("reserved", [0, 6, 500])
def test_general_path_gives_the_alpha_fair_answer(alpha, reserved):
    closed, searched = (
        solve_on_demand(SNRS, reserved=reserved, price=1.3, scale=5, utility=utility)
        for utility in (AlphaFair(alpha), Disguised(alpha))
    )
    assert searched.on_demand == closed.on_demand
    for name in "on_demand_continuous", "surplus", "break_even_price":
        assert getattr(searched, name) == pytest.approx(getattr(closed, name), rel=1e-5)


def test_waiting_users_get_a_subchannel_where_rounding_would_buy_none():
    bought = solve_on_demand(user_count=1, reserved=0, price=1.8, scale=0.2)
    assert (round(bought.on_demand_continuous), bought.on_demand) == (0, 1)


@pytest.mark.parametrize("utility", UTILITIES[1:], ids=str)
def test_buying_stops_at_the_break_even_price(utility):
    terms = {"reserved": 7, "scale": 5, "utility": utility}
    break_even = solve_on_demand(SNRS, price=1, **terms).break_even_price
    assert solve_on_demand(SNRS, price=break_even * 1.0001, **terms).on_demand == 0
    assert solve_on_demand(SNRS, price=break_even * 0.9999, **terms).on_demand == 1


def test_floors_beyond_supply_report_the_shortfall():
    terms = {"reserved": 2, "price": 100, "scale": 1, "min_rate_bps": [2e6, 0, 0, 0]}
    free = solve_on_demand(SNRS, **terms)
    limited = solve_on_demand(SNRS, limits=SupplyLimits(max_on_demand=5), **terms)
    assert free.policy.throughput_bps[0] >= 2e6
    assert (limited.total, limited.shortfall) == (7, free.required_subchannels - 7)


@pytest.mark.parametrize(
    ("price", "utility"), [(0, AlphaFair(1)), (0, Log1p()), (1, AlphaFair(0)), (1, AlphaFair(0.01))]
)
def test_unbounded_demand_needs_a_supply_limit(price, utility):
    terms = {"reserved": 3, "price": price, "scale": 5, "utility": utility}
    with pytest.raises(InputError, match=r"unbounded.*capacity"):
        solve_on_demand(SNRS, **terms)
    assert solve_on_demand(SNRS, limits=SupplyLimits(capacity=50), **terms).total == 50


@pytest.mark.parametrize("utility", UTILITIES, ids=str)
def test_an_idle_session_buys_nothing_even_for_free(utility):
    bought = solve_on_demand([], reserved=0, price=0, scale=5, utility=utility)
    assert (bought.on_demand, bought.surplus) == (0, 0)
