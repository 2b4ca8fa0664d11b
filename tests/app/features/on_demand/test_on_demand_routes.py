import math

import numpy as np
import pytest

from tests.reference import rows
from tests.support.jobs import fault_of

BY_COUNT = {"user_count": 8, "utility": {"scale": 5}, "reserved": 25, "price": 1.3}


@pytest.mark.parametrize("row", rows("on_demand"))
def test_purchase_against_the_reference(client, row):
    bought = client.post("/v1/on-demand", json=row["request"]).json()
    assert bought["on_demand"] == row["on_demand"]
    assert bought["surplus"] == pytest.approx(row["surplus"], rel=1e-6)


def test_a_bare_count_against_the_closed_form(client):
    bought = client.post("/v1/on-demand", json=BY_COUNT | {"reserved": 25.0}).json()
    assert (bought["on_demand"], bought["total"], bought["surplus"]) == (6, 31, None)
    assert bought["on_demand_continuous"] == pytest.approx(40 / 1.3 - 25)
    assert bought["break_even_price"] == pytest.approx(40 * math.log(26 / 25))


def test_included_policy_is_that_of_the_total(client):
    session = {
        "users": [{"snr_db": -6}, {"distance_m": 300}],
        "utility": {"kind": "log1p", "scale": 9},
    }
    terms = {"reserved": 2, "price": 1, "include_policy": True}
    bought = client.post("/v1/on-demand", json=session | terms).json()
    policy = client.post("/v1/dra/policy", json=session | {"subchannels": bought["total"]}).json()
    assert bought["on_demand"] > 0
    assert bought["policy"]["total_utility"] == pytest.approx(policy["total_utility"])


def test_shortfall_is_reported_and_warned_of(client):
    users = [{"snr_db": -6, "min_rate_bps": 2e6}]
    request = BY_COUNT | {"user_count": None, "users": users, "capacity": 30}
    bought = client.post("/v1/on-demand", json=request).json()
    assert (bought["total"], bought["shortfall"]) == (30, bought["required_subchannels"] - 30)
    assert "shortfall" in bought["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"utility": {}}, "utility.scale"),
        ({"utility": {"alpha": 2, "scale": 5}}, "user_count"),
        ({"users": [{"snr_db": 0}]}, "user_count"),
        ({"user_count": None}, "users"),
        ({"include_policy": True}, "include_policy"),
        ({"capacity": 20}, "reserved"),
        ({"price": 0}, "price"),
        ({"price": -1}, "price"),
        ({"price": 1e-300}, "capacity"),
    ],
)
def test_bad_input_names_its_field(client, changes, field):
    assert fault_of(client.post("/v1/on-demand", json=BY_COUNT | changes), 422)["field"] == field


def test_users_of_a_real_radio_are_refused_beside_a_demand(client):
    users = {"users": [{"cqi": 9}], "cell": {"radio": {"technology": "nr"}}}
    response = client.post("/v1/on-demand", json=users | {"demand": 5, "reserved": 0, "price": 1})
    assert fault_of(response, 422)["field"] == "users"


def test_batch_answers_each_session_in_order(client):
    reference = rows("on_demand")
    bad = [BY_COUNT | {"price": 0}, BY_COUNT | {"reserved": -1}, "nonsense"]
    sessions = [*bad, *(row["request"] for row in reference)]
    results = client.post("/v1/on-demand/batch", json={"sessions": sessions}).json()["results"]
    assert [result["errors"][0]["field"] for result in results[:3]] == ["price", "reserved", None]
    assert [result["on_demand"] for result in results[3:]] == [r["on_demand"] for r in reference]


def test_batch_past_its_limits_is_refused(client):
    heavy = BY_COUNT | {"user_count": None, "users": [{"snr_db": 0, "min_rate_bps": 1}] * 2000}
    for sessions in [heavy] * 3, [{}] * 10_001:
        response = client.post("/v1/on-demand/batch", json={"sessions": sessions})
        assert fault_of(response, 422)["field"] == "sessions"


@pytest.mark.parametrize("path", ["/v1/on-demand", "/v1/on-demand/batch"])
def test_a_charset_in_the_media_type_changes_nothing(client, path):
    session = rows("on_demand")[2]["request"] | {"reserved": 10.0, "include_policy": True}
    body = {"sessions": [session, {}]} if "batch" in path else session
    plain = client.post(path, json=body)
    with_charset = client.post(
        path, json=body, headers={"Content-Type": "application/json; charset=utf-8"}
    )
    assert plain.status_code == 200
    assert plain.json() == with_charset.json()


def test_a_demand_is_served_alone_and_in_a_batch(client):
    wanted = {"demand": 52, "reserved": 40, "price": 0.04}
    changes = [{}, {"capacity": 50}, {"unserved_price": 0.04}, {"demand": 300.5}]
    sessions = [wanted | change for change in changes]
    results = client.post("/v1/on-demand/batch", json={"sessions": sessions}).json()["results"]
    assert results[0] == client.post("/v1/on-demand", json=wanted).json()
    found = [(each["on_demand"], each["unserved"], len(each["warnings"])) for each in results]
    assert found == [(12, 0, 0), (10, 2, 1), (0, 12, 1), (261, 0, 1)]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"demand": None}, "utility"),
        ({"utility": {"scale": 5}}, "utility"),
        ({"users": [{"snr_db": 0}]}, "users"),
        ({"user_count": 3}, "user_count"),
        ({"include_policy": True}, "include_policy"),
    ],
)
def test_what_does_not_go_with_a_demand_is_named(client, changes, field):
    request = {"demand": 52, "reserved": 40, "price": 0.04} | changes
    assert fault_of(client.post("/v1/on-demand", json=request), 422)["field"] == field


def test_sessions_solved_together_get_the_answers_that_they_get_alone(client):
    rng = np.random.default_rng(0)
    sessions = [
        {
            "users": [{"snr_db": snr_db} for snr_db in rng.uniform(-15, 50, size)],
            "utility": {"alpha": alpha, "scale": 5, "rate_unit_bps": rng.uniform(1e5, 1e6)},
            "cell": {"capacity_margin_db": rng.uniform(0, 5)},
            "reserved": 3,
            "price": rng.uniform(0.5, 2),
            "capacity": 200,
            "include_policy": True,
        }
        for alpha in (0, 0.8, 3)
        for size in (0, 1, 5, 5, 5)
    ]
    sessions[-1]["users"][0]["min_rate_bps"] = 5e5
    results = client.post("/v1/on-demand/batch", json={"sessions": sessions}).json()["results"]
    for session, together in zip(sessions, results, strict=True):
        alone = client.post("/v1/on-demand", json=session).json()
        assert together["total"] == alone["total"]
        assert together["surplus"] == pytest.approx(alone["surplus"], rel=1e-7)
        for ours, theirs in zip(
            *(each["policy"]["users"] for each in (together, alone)), strict=True
        ):
            assert ours["weight"] == pytest.approx(theirs["weight"], rel=1e-6)
