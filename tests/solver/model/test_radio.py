import math
from dataclasses import replace

import numpy as np
import pytest

from solver import (
    Cell,
    ConstantPrice,
    ConstantTraffic,
    InputError,
    Radio,
    Scenario,
    UserClass,
    allocate_slot,
    best_reservation,
    solve_policy,
)
from tests.solver.oracles import BANDWIDTH, cqi_bps

NR = Cell(radio=Radio(technology="nr"))


@pytest.mark.parametrize(
    ("radio", "terms"),
    [
        (Radio(technology="nr"), ("256qam", 0.14, 1)),
        (Radio(technology="lte"), ("64qam", 0.25, 1)),
        (Radio(cqi_table="64qam", overhead=0, layers=4, downlink_share=0.5), ("64qam", 0, 2)),
    ],
)
def test_rates_against_the_printed_tables(radio, terms):
    cqi = np.arange(0, 15.1, 0.5)
    rates = Cell(radio=radio).bps_per_subchannel(cqi)
    assert rates == pytest.approx(cqi_bps(cqi, *terms), rel=3e-4)


def test_an_snr_gives_the_same_efficiency_in_either_table_and_never_beats_shannon():
    snr_db = np.linspace(-20, 40, 601)
    lte, nr = (
        Radio(cqi_table=table, overhead=0).bps_per_hz(snr_db) for table in ("64qam", "256qam")
    )
    shared = (snr_db > 4.7) & (snr_db < 21)
    assert nr[shared] == pytest.approx(lte[shared])
    assert (np.maximum(lte, nr) < np.log2(1 + 10 ** (snr_db / 10))).all()
    assert np.unique(NR.cqi_at(snr_db)).tolist() == list(range(16))


def test_the_margin_comes_off_before_the_cqi():
    assert Cell(radio=Radio(), capacity_margin_db=3).cqi_at([-4, 13]).tolist() == [0, 6]


@pytest.mark.parametrize(
    "place",
    [
        {},
        {"edge_snr_db": -15, "capacity_margin_db": 2},
        {"min_distance_m": 500},
        {"path_loss_exponent": 0, "edge_snr_db": 5},
        {"snr_db_samples": (-9, 1, 1, 30)},
    ],
    ids=str,
)
def test_the_population_against_users_placed_one_by_one(place):
    cell = Cell(radio=Radio(), **place)
    placed = cell.cqi_at(cell.snr_db_quantile((np.arange(100_000) + 0.5) / 100_000))
    cqi, count = np.unique(placed, return_counts=True)
    assert cell.population.cqi.tolist() == cqi.tolist()
    assert cell.population.share == pytest.approx(count / 100_000, abs=2e-5)


def test_many_distinct_cqis_are_binned_without_moving_their_means():
    cqi = np.append(np.random.default_rng(0).uniform(1, 15, 4999), 0)
    kinds = Cell(radio=Radio(), cqi_samples=tuple(cqi)).population
    assert kinds.share.size < 70
    assert kinds.out_of_range_share == pytest.approx(1 / 5000)
    for power in -1, 1:
        binned = kinds.share[1:] @ kinds.bps_per_subchannel[1:] ** power
        exact = (NR.bps_per_subchannel(cqi[:-1]) ** power).sum() / 5000
        assert binned == pytest.approx(exact, rel=5e-4)


def test_a_slot_goes_by_cqi_and_layers():
    slot = allocate_slot([1, 1], cqi=[[9, 9, 0], [6, 4, 0]], layers=[1, 2], cell=NR)
    assert slot.user.tolist() == [1, 0, 0]
    expected = [cqi_bps(6, "256qam", 0.14, 2), cqi_bps(9, "256qam", 0.14), 0]
    assert slot.rate_bps == pytest.approx(expected, rel=1e-4)
    by_snr = allocate_slot([1], [[40]], cell=NR)
    assert by_snr.rate_bps == pytest.approx([7.40625 * BANDWIDTH * 14 / 15 * 0.86])


@pytest.mark.parametrize(
    ("field", "call"),
    [
        ("technology", lambda: Radio(technology="umts")),
        ("cqi_table", lambda: Radio(cqi_table="1024qam")),
        ("layers", lambda: Radio(layers=0)),
        ("overhead", lambda: Radio(overhead=14)),
        ("cqi_samples", lambda: Cell(cqi_samples=(7,))),
        ("cqi_samples", lambda: Cell(radio=Radio(), cqi_samples=())),
        ("cqi_samples", lambda: Cell(radio=Radio(), cqi_samples=(7,), snr_db_samples=(3,))),
        ("cqi_samples[1]", lambda: Cell(radio=Radio(), cqi_samples=(7, 16))),
        ("user_mix", lambda: Cell(user_mix=(UserClass(1),))),
        ("user_mix", lambda: Cell(radio=Radio(), user_mix=(UserClass(0.3, 1e6),))),
        ("cqi", lambda: solve_policy(cqi=[7], subchannels=1)),
        ("demand_bps", lambda: solve_policy([7], demand_bps=[1e6], subchannels=1)),
        ("snr_db", lambda: solve_policy(subchannels=1, cell=NR)),
        ("cqi", lambda: solve_policy([7], cqi=[7], subchannels=1, cell=NR)),
        ("cqi[0]", lambda: solve_policy(cqi=[math.nan], subchannels=1, cell=NR)),
        ("layers", lambda: solve_policy(cqi=[7], layers=[1, 2], subchannels=1, cell=NR)),
        ("layers", lambda: allocate_slot([1], [[0]], layers=[2])),
        (
            "min_rate_bps[0]",
            lambda: solve_policy(cqi=[7], min_rate_bps=[2], demand_bps=[1], subchannels=1, cell=NR),
        ),
    ],
)
def test_bad_input_is_named(field, call):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.field == field


def test_a_new_rate_model_is_one_class():
    class Linear(Radio):
        def bps_per_hz_at_cqi(self, cqi, layers=None):
            return np.divide(cqi, 4)

    cell = Cell(radio=Linear(), cqi_samples=(8,))
    policy = solve_policy(cqi=[4, 12], subchannels=2, cell=cell)
    assert policy.throughput_bps == pytest.approx([BANDWIDTH, 3 * BANDWIDTH])
    four_prbs = replace(cell, user_mix=(UserClass(1, 8 * BANDWIDTH),))
    money = {"on_demand_price": ConstantPrice(2), "reservation_price": 1, "scale": 100}
    assert best_reservation(Scenario(traffic=ConstantTraffic(3), cell=four_prbs, **money)) == 12
