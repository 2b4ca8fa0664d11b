import math

import pytest

from tests.reference import rows
from tests.support.jobs import fault_of


def policy(client, **request):
    response = client.post("/v1/dra/policy", json={"subchannels": 10} | request)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize("row", rows("dra") + rows("general_utilities"))
def test_throughputs_against_the_reference(client, row):
    found = [user["throughput_bps"] for user in policy(client, **row["request"])["users"]]
    total = sum(row["throughput_bps"])
    for ours, right in zip(found, row["throughput_bps"], strict=True):
        assert abs(ours - right) <= 1e-6 * right + 1e-9 * total


def test_every_way_to_place_a_user_against_the_path_loss_formula(client):
    users = [
        {"id": "<b>a</b>", "distance_m": 500},
        {"id": 7, "x_m": -300, "y_m": 400},
        {"distance_m": 0},
        {"snr_db": 0},
    ]
    found = policy(client, users=users)["users"]
    at_500_m = -6 + 36.7 * math.log10(2)
    assert [user["snr_db"] for user in found] == pytest.approx([at_500_m, at_500_m, 67.4, 0])
    assert [user["id"] for user in found] == ["<b>a</b>", 7, None, None]


def test_link_budget_against_adding_decibels(client):
    budget = {"tx_power_dbm": 20, "reference_loss_db": 80, "reference_distance_m": 10}
    cell = {"link_budget": budget, "path_loss_exponent": 3, "subchannel_bandwidth_hz": 1e5}
    [user] = policy(client, users=[{"distance_m": 100}], cell=cell)["users"]
    assert user["snr_db"] == pytest.approx(20 - (80 + 30) - (-174 + 50))


def test_many_users_are_solved_apart(client):
    found = policy(client, users=[{"snr_db": 3}] * 2000)
    assert [user["airtime_share"] for user in found["users"]] == pytest.approx([1 / 2000] * 2000)


def test_empty_cases_have_finite_answers(client):
    assert policy(client, users=[])["total_utility"] == 0
    unserved = policy(client, users=[{"snr_db": 0}], subchannels=0)
    assert unserved["total_utility"] is None
    assert "no user is served" in unserved["warnings"][0]


def test_starved_and_distant_users_are_warned_of(client):
    found = policy(client, users=[{"distance_m": 3000}, {"snr_db": 60}], utility={"alpha": 0})
    assert "beyond the cell's radius" in found["warnings"][0]
    assert "one slot in a million" in found["warnings"][1]


def test_floors_out_of_reach_say_what_would_meet_them(client):
    users = [{"snr_db": -6, "min_rate_bps": 2e6}, {"snr_db": 9}]
    refusal = client.post("/v1/dra/policy", json={"users": users, "subchannels": 10})
    assert fault_of(refusal, 422)["field"] == "subchannels"
    required = refusal.json()["required_subchannels"]
    assert policy(client, users=users, subchannels=required)["users"][0]["throughput_bps"] >= 2e6
    one_fewer = client.post("/v1/dra/policy", json={"users": users, "subchannels": required - 1})
    assert one_fewer.status_code == 422


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"users": [{}]}, "users[0].snr_db"),
        ({"users": [{"snr_db": 1, "distance_m": 5}]}, "users[0].distance_m"),
        ({"users": [{"x_m": 5}]}, "users[0].y_m"),
        ({"users": [{"snr_db": True}]}, "users[0].snr_db"),
        ({"users": [{"snr_db": 1}, {"distance_m": 1e7}]}, "users[1].distance_m"),
        ({"users": [{"snr_db": 1}] * 2001}, "users"),
        ({"subchannels": 2.5}, "subchannels"),
        ({"utility": {"alpha": 11}}, "utility.alpha"),
        ({"utility": {"kind": "log1p", "alpha": 1}}, "utility.alpha"),
        ({"cell": {"radius_m": 5}}, "cell.min_distance_m"),
        ({"cell": {"snr_db_samples": [1], "edge_snr_db": 0}}, "cell.snr_db_samples"),
        ({"cell": {"snr_db_samples": [1]}, "users": [{"distance_m": 5}]}, "users[0]"),
        (
            {"cell": {"link_budget": {"tx_power_dbm": 0, "reference_loss_db": 300}}},
            "cell.link_budget",
        ),
    ],
)
def test_bad_input_names_its_field(client, changes, field):
    request = {"users": [{"snr_db": 0}], "subchannels": 1} | changes
    assert fault_of(client.post("/v1/dra/policy", json=request), 422)["field"] == field


def test_allocation_follows_weight_times_rate(client):
    request = {"weights": [3, 1], "snr_db": [[0, -10], [4.771212547] * 2]}
    slots = client.post("/v1/dra/allocation", json=request).json()["subchannels"]
    assert [slot["user"] for slot in slots] == [0, 1]
    assert [slot["rate_bps"] for slot in slots] == pytest.approx([180_000, 360_000])


@pytest.mark.parametrize(
    ("weights", "snr_db", "field"),
    [
        ([1, 1], [[0, 0], [0]], "snr_db"),
        ([1, 1], [[0, 0]], "snr_db"),
        ([0], [[0]], "weights"),
        ([1], [[0, 1e9]], "snr_db[0][1]"),
    ],
)
def test_bad_slot_names_its_field(client, weights, snr_db, field):
    response = client.post("/v1/dra/allocation", json={"weights": weights, "snr_db": snr_db})
    assert fault_of(response, 422)["field"] == field
