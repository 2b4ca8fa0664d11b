import csv
import io

import pytest

from app.features.reservations.examples import PAPER_SCENARIO
from tests.support.jobs import ended, fault_of, submit, succeeded

SMALL = PAPER_SCENARIO | {"traffic": {"kind": "uniform", "low": 1, "high": 3}}
BUDGET = {"utility": {}, "budget": 15}
LOG1P = {"utility": {"kind": "log1p", "scale": 5}}
PAIRS = {
    "traffic": None,
    "on_demand_price": None,
    "observations": [{"user_count": 1, "price": 0.9}, {"user_count": 3, "price": 1.7}],
}
CROWDED = {"traffic": {"kind": "constant", "value": 20_000}}
BUSY_BUDGETS = {
    "utility": {"kind": "exponential"},
    "traffic": {"kind": "poisson", "mean": 100},
    "on_demand_price": {"kind": "lognormal", "mean": 1.3, "std": 0.4},
    "budget": 500,
    "parameter": "budget",
    "values": list(range(500, 600)),
}


def test_a_bare_reservation_request_is_a_simulation_and_a_sweep(client):
    job = succeeded(client, "/v1/simulations", SMALL)
    assert job["request"]["sessions"] == job["result"]["sessions"] == 5000
    schemes = job["result"]["schemes"]
    assert [row["scheme"] for row in schemes] == ["two_stage", "reservation_only", "on_demand_only"]
    assert all(row["surplus_difference"]["confidence_interval"][1] < 0 for row in schemes[1:])
    assert job["result"]["warnings"] == []

    job = succeeded(client, "/v1/sweeps", SMALL)
    assert [point["price_cv"] for point in job["result"]["points"]] == job["request"]["values"]


def test_a_budget_is_spent_and_what_is_held_is_free(client):
    request = SMALL | BUDGET | {"held": 2, "evaluate": [50], "slots": 50, "slot_sessions": 2}
    result = succeeded(client, "/v1/simulations", request)["result"]
    ours, _, on_demand_only, named = result["schemes"]
    assert ours["cost"]["mean"] == pytest.approx(15, rel=0.05)
    assert on_demand_only["reserved"] == 2
    assert (named["scheme"], named["cost"]["mean"]) == ("evaluated", 48)
    assert len(result["slot_sessions"]) == 2
    assert succeeded(client, "/v1/simulations", request)["result"] == result


def test_minus_infinity_and_idle_traffic_are_null_with_a_warning(client):
    request = SMALL | {"max_on_demand": 0, "sessions": 20}
    result = succeeded(client, "/v1/simulations", request)["result"]
    assert result["schemes"][2]["surplus"] is None
    assert "on_demand_only" in result["warnings"][0]
    assert "fewer than 100 sessions" in result["warnings"][1]

    idle = SMALL | {"traffic": {"kind": "constant", "value": 0}, "slots": 10}
    result = succeeded(client, "/v1/simulations", idle)["result"]
    assert result["schemes"][0]["throughput_percentiles_bps"] is None
    assert "no users" in result["warnings"][0]


@pytest.mark.parametrize(
    ("base", "parameter", "value", "change"),
    [
        ({}, "alpha", 0.8, {"utility": {"alpha": 0.8, "scale": 5}}),
        ({"held": 1}, "scale", 9, {"utility": {"scale": 9}}),
        (BUDGET, "budget", 12, {"budget": 12}),
        (PAIRS, "reservation_price", 0.5, {"reservation_price": 0.5}),
        (LOG1P, "traffic_mean", 1.5, {"traffic": {"kind": "uniform", "low": 1, "high": 2}}),
        ({}, "price_cv", 0, {"on_demand_price": {"kind": "constant", "value": 1.3}}),
    ],
)
def test_a_point_is_the_reservation_with_that_value(client, base, parameter, value, change):
    request = SMALL | base | {"seed": 3, "sampling_effort": 0.1}
    sweep = succeeded(client, "/v1/sweeps", request | {"parameter": parameter, "values": [value]})
    (point,) = sweep["result"]["points"]
    alone = succeeded(client, "/v1/reservations", request | change)["result"]
    assert (point["reserved"], point["scale"]) == (alone["reserved"], alone["scale"])
    assert point["total"] == alone["reserved"] + alone["expected"]["on_demand"]
    for name in "on_demand", "cost", "cost_per_subchannel", "surplus":
        assert point[name] == alone["expected"][name]
    for name, baseline in alone["baselines"].items():
        assert point[f"{name}_surplus"] == baseline["surplus"]


def test_the_csv_holds_the_points_and_missed_values_are_reported(client):
    vary = {"parameter": "traffic_mean", "values": [1, 1.7], "evaluate": [4], "max_on_demand": 0}
    job = succeeded(client, "/v1/sweeps", SMALL | vary | {"price_per": "day"})
    assert "1.7 became 1.5" in job["result"]["warnings"][0]
    response = client.get(f"/v1/sweeps/{job['id']}/points.csv")
    assert response.headers["content-type"].startswith("text/csv")
    rows = csv.DictReader(io.StringIO(response.text))
    for row, point in zip(rows, job["result"]["points"], strict=True):
        point["surplus_reserving_4"] = point.pop("evaluated")[0]["surplus"]
        monthly = point.pop("monthly")
        point |= point.pop("throughput")
        point |= {"monthly_cost": monthly["cost"], "monthly_saving": monthly["saving"]}
        assert point["on_demand_only_surplus"] is None
        assert {name: float(text) if text else None for name, text in row.items()} == point


def test_a_point_that_only_solving_shows_unbounded_is_named(client):
    job = ended(client, submit(client, "/v1/sweeps", **SMALL, parameter="scale", values=[5, 1e20]))
    assert job["error"]["errors"][0]["field"] == "values[1]"


@pytest.mark.parametrize(
    ("path", "change", "field", "words"),
    [
        ("simulations", CROWDED | {"sessions": 1000}, "sessions", "at most 114 sessions"),
        ("simulations", CROWDED | {"slots": 100_000}, "slots", "fading draws"),
        ("simulations", CROWDED | {"slots": 2, "slot_sessions": 6}, "slot_sessions", "at most 5"),
        ("simulations", {"slots": 1}, "slots", "at least 2"),
        ("sweeps", {"values": [0.1, 0.7]}, "values[1]", "at most 0.5773"),
        ("sweeps", {"parameter": "alpha", "values": [1, 0]}, "values[1]", "supply limit"),
        ("sweeps", {"parameter": "alpha", "values": [11]}, "values[0]", "from 0 to 10"),
        ("sweeps", {"parameter": "traffic_mean", "values": [1e300]}, "values[0]", "out of range"),
        ("sweeps", LOG1P | {"parameter": "traffic_mean", "values": [3e3]}, "values[0]", "2,000"),
        ("sweeps", LOG1P | {"parameter": "alpha"}, "parameter", "alpha_fair"),
        ("sweeps", BUDGET | {"parameter": "scale"}, "parameter", "budget sets the scale"),
        ("sweeps", {"parameter": "budget"}, "parameter", "no budget"),
        ("sweeps", CROWDED | {"values": [0.1] * 30}, "values", "first 25"),
        ("sweeps", BUSY_BUDGETS, "values", "minutes"),
        ("sweeps", {"method": "sgd", "sgd": {"iterations": 10**6}}, "values", "at most 2"),
    ],
)
def test_refusals_come_before_a_job_exists(client, path, change, field, words):
    fault = fault_of(client.post(f"/v1/{path}", json=SMALL | change), 422)
    assert fault["field"] == field
    assert words in f"{fault['cause']} {fault['remedy']}"
