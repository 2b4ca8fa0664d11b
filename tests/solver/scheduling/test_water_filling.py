import math

import numpy as np
import pytest

from solver import (
    AlphaFair,
    Cell,
    Exponential,
    Log1p,
    Radio,
    RateFloorError,
    SupplyLimits,
    solve_on_demand,
    solve_policy,
)
from solver.model.utility import Utility
from tests.solver.oracles import BANDWIDTH, best_rates

NR = Cell(radio=Radio(technology="nr"))


class Arctan(Utility):
    """Unlike the utilities that we ship, it bends the rates between two knots."""

    def value(self, rate):
        return np.arctan(rate)

    def log_slope(self, rate):
        return -np.log1p(rate**2)

    def elasticity(self, rate):
        return 2 * rate**2 / (1 + rate**2)

    def rate_at(self, log_slope):
        return np.sqrt(np.maximum(np.expm1(-log_slope), 0))


SLOPES = [
    (AlphaFair(0), np.ones_like),
    (AlphaFair(0.3), lambda rate: rate**-0.3),
    (AlphaFair(1), lambda rate: 1 / rate),
    (AlphaFair(2), lambda rate: rate**-2),
    (Log1p(), lambda rate: 1 / (1 + rate)),
    (Exponential(), lambda rate: np.exp(-rate)),
    (Arctan(), lambda rate: 1 / (1 + rate**2)),
]
UTILITIES = [*map(AlphaFair, (0, 0.002, 0.8, 1, 10)), Log1p(), Exponential()]


def random_users(rng, size):
    floors = rng.uniform(1e4, 3e5, size) * (rng.random(size) < 0.4)
    demands = np.where(rng.random(size) < 0.6, floors + 10 ** rng.uniform(4, 6.5, size), np.inf)
    return {
        "cqi": rng.uniform(1, 15, size),
        "layers": rng.integers(1, 3, size),
        "min_rate_bps": floors,
        "demand_bps": demands,
    }


@pytest.mark.parametrize("seed", range(21))
def test_random_policies_against_a_convex_solver(seed):
    rng = np.random.default_rng(seed)
    utility, slope = SLOPES[seed % len(SLOPES)]
    users = random_users(rng, rng.integers(1, 9))
    rate = NR.bps_per_subchannel(users["cqi"], users["layers"])
    subchannels = math.ceil((users["min_rate_bps"] / rate).sum()) + rng.integers(1, 7)
    policy = solve_policy(**users, subchannels=subchannels, utility=utility, cell=NR)
    bounds = users["min_rate_bps"] / BANDWIDTH, users["demand_bps"] / BANDWIDTH
    expected = BANDWIDTH * best_rates(subchannels * rate[None] / BANDWIDTH, slope, *bounds)
    assert policy.throughput_bps == pytest.approx(expected, rel=1e-4, abs=100)
    assert policy.airtime_share * subchannels * rate == pytest.approx(policy.throughput_bps)
    assert policy.duality_gap < 1e-6


@pytest.mark.parametrize("seed", range(28))
def test_random_purchases_against_trying_every_number(seed):
    rng = np.random.default_rng(seed)
    utility = UTILITIES[seed % len(UTILITIES)]
    session = {**random_users(rng, rng.integers(1, 7)), "utility": utility, "cell": NR}
    reserved, price = int(rng.integers(0, 6)), 10 ** rng.uniform(-1, 0.7)
    bought = solve_on_demand(
        **session, reserved=reserved, price=price, scale=2, limits=SupplyLimits(capacity=40)
    )
    totals = range(max(reserved, bought.required_subchannels), 41)
    utilities = [solve_policy(**session, subchannels=n).total_utility for n in totals]
    surplus = 2 * np.array(utilities) - price * (np.array(totals) - reserved)
    assert bought.surplus == pytest.approx(surplus.max(), rel=1e-12)
    assert (bought.policy.throughput_bps >= session["min_rate_bps"]).all()
    assert (bought.policy.throughput_bps <= session["demand_bps"]).all()


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_nothing_is_bought_for_users_who_have_all_they_want_even_when_it_is_free(utility):
    cqi = np.array([3.3, 7, 12.1])
    wants = NR.bps_per_subchannel(cqi) * [0.1, 0.7, 2.2]  # Three sub-channels, to rounding error.
    session = {"cqi": cqi, "demand_bps": wants, "utility": utility, "cell": NR, "scale": 5}
    assert solve_on_demand(**session, reserved=1, price=0).total == 3
    sated = solve_on_demand(**session, reserved=3, price=0)
    assert (sated.on_demand, sated.break_even_price) == (0, 0)
    assert sated.policy.throughput_bps == pytest.approx(wants)


def test_floors_need_exactly_the_sum_of_their_shares():
    floors = NR.bps_per_subchannel([3.3, 7, 12.1]) * [0.1, 0.7, 2.2]
    with pytest.raises(RateFloorError) as refusal:
        solve_policy(cqi=[3.3, 7, 12.1], min_rate_bps=floors, subchannels=2, cell=NR)
    assert refusal.value.required_subchannels == 3


def test_a_tiny_demand_does_not_drown_the_others_gain():
    terms = {"utility": AlphaFair(10), "cell": NR, "reserved": 0, "price": 1, "scale": 1e12}
    alone = solve_on_demand(cqi=[9], **terms)
    beside = solve_on_demand(cqi=[9, 9], demand_bps=[math.inf, 1], **terms)
    assert beside.total == alone.total > 3


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_users_out_of_range_or_idle_change_nothing(utility):
    terms = {"utility": utility, "cell": NR, "reserved": 2, "price": 1.3, "scale": 5}
    terms["limits"] = SupplyLimits(capacity=50)
    plain = solve_on_demand(cqi=[4, 12], **terms)
    others = {"demand_bps": [math.inf] * 3 + [0], "min_rate_bps": [0, 0, 1e6, 0]}
    joined = solve_on_demand(cqi=[4, 12, 0, 9], **others, **terms)
    assert (joined.total, joined.surplus) == (plain.total, pytest.approx(plain.surplus))
    assert joined.policy.throughput_bps[2:].tolist() == [0, 0]
    for nobody in {"snr_db": [-30]}, {"cqi": []}:
        empty = solve_on_demand(**nobody, **terms)
        assert (empty.on_demand, empty.surplus) == (0, 0)


def test_alpha_zero_serves_the_best_users_evenly():
    policy = solve_policy(cqi=[12, 5, 12], subchannels=6, utility=AlphaFair(0), cell=NR)
    assert policy.airtime_share == pytest.approx([0.5, 0, 0.5], abs=1e-9)


def test_two_thousand_users_meet_the_optimality_conditions():
    users = random_users(np.random.default_rng(0), 2000)
    policy = solve_policy(**users, subchannels=3000, utility=AlphaFair(10), cell=NR)
    rates = policy.throughput_bps
    assert policy.airtime_share.sum() == pytest.approx(1)
    price = NR.bps_per_subchannel(users["cqi"], users["layers"]) * (rates / 1e6) ** -10
    wants_more = rates < users["demand_bps"] * (1 - 1e-12)
    can_give = rates > users["min_rate_bps"] * (1 + 1e-12)
    assert price[wants_more].max() == pytest.approx(price[can_give].min(), rel=1e-9)
