import pytest

from app.features.reservations.examples import PAPER_SCENARIO, PRB_DEMAND
from tests.reference import rows
from tests.support.jobs import ended, fault_of, submit, succeeded

USERS = {name: term for name, term in PRB_DEMAND.items() if name != "demand"}
USERS |= {"traffic": {"kind": "uniform", "low": 1, "high": 3}, "sampling_effort": 0.1}


def result_of(client, request, path="/v1/reservations"):
    return succeeded(client, path, request)["result"]


@pytest.mark.parametrize("row", rows("demand"))
def test_demand_against_the_reference(client, row):
    result = result_of(client, row["request"])
    expected, monthly = result["expected"], result["monthly"]
    assert result["reserved"] == row["reserved"]
    assert [expected["cost"], expected["unserved"], expected["utilisation"]] == pytest.approx(
        [row["expected_cost"], row["expected_unserved"], row["utilisation"]], abs=1e-5
    )
    if "monthly_cost" in row:
        assert monthly["cost"] == pytest.approx(row["monthly_cost"], abs=1e-3)
        assert monthly["saving"] == pytest.approx(row["monthly_saving"], abs=1e-3)
    else:
        assert monthly is None
    assert next(iter(result)) == "monthly"
    assert any("unserved" in text for text in result["warnings"]) == bool(row["expected_unserved"])


@pytest.mark.parametrize(
    ("time", "hours"),
    [
        ({"price_per": "day"}, 24),
        ({"price_per": "month", "session_seconds": 5}, 730),
        ({"price_per": "session", "session_seconds": 9}, 9 / 3600),
    ],
)
def test_the_month_is_the_same_whatever_time_prices_are_for(client, time, hours):
    hourly = PRB_DEMAND | {"monthly_budget": 650}
    prices = {
        "reservation_price": 0.02 * hours,
        "on_demand_price": {"kind": "uniform", "low": 0.03 * hours, "high": 0.05 * hours},
    }
    monthly = result_of(client, hourly | time | prices)["monthly"]
    saving = result_of(client, hourly)["saving"]
    assert monthly["saving"] == pytest.approx(730 * saving, rel=1e-4)
    assert (monthly["cost"], monthly["currency"]) == (pytest.approx(650, rel=1e-5), "EUR")


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (PRB_DEMAND | {"monthly_budget": 20_000}, "buys all that is worth its price"),
        (PRB_DEMAND | {"monthly_budget": 400}, "The budget is too small to serve it all"),
        (PRB_DEMAND | {"unserved_price": 0.04, "capacity": None}, "at least `unserved_price`."),
        (PRB_DEMAND | {"capacity": 50}, "The capacity can carry no more"),
        (PRB_DEMAND | {"max_on_demand": 5}, "Give `unserved_price`"),
        (PRB_DEMAND | {"max_on_demand": 0}, "The saving is below zero"),
        (USERS | {"monthly_budget": 20_000}, "Less is enough: 1,547.60 EUR per month"),
        (USERS | {"monthly_budget": 20_000, "capacity": None}, "Set `capacity` to your carrier's"),
        (
            PAPER_SCENARIO
            | {"traffic": {"kind": "constant", "value": 2}, "utility": {}, "budget": 3.5}
            | {"on_demand_price": {"kind": "constant", "value": 2}},
            "jumps over the budget, to 4.00 per session, so 0.5 per session of the budget is left",
        ),
    ],
)
def test_warnings_say_what_became_of_the_money_and_the_demand(client, request_, words):
    assert words in " ".join(result_of(client, request_)["warnings"])


def test_a_budget_below_any_service_is_refused_in_its_own_terms(client):
    job = ended(client, submit(client, "/v1/reservations", **USERS, monthly_budget=5))
    [fault] = job["error"]["errors"]
    assert fault["field"] == "monthly_budget"
    assert "14.60 EUR per month" in fault["cause"]


def test_a_simulated_demand_keeps_to_a_rationed_budget(client):
    one_price = {"on_demand_price": {"kind": "constant", "value": 0.04}, "monthly_budget": 650}
    result = result_of(client, PRB_DEMAND | one_price | {"sessions": 50_000}, "/v1/simulations")
    assert result["monthly"]["cost"] == pytest.approx(650)
    for played in result["schemes"]:
        expected = played["expected"]
        for name in "cost", "unserved", "surplus":
            low, high = played[name]["confidence_interval"]
            assert played[name]["mean"] == pytest.approx(expected[name], abs=high - low + 1e-9)
        assert played["utilisation"] == pytest.approx(expected["utilisation"], abs=0.005)
        assert played["coverage"] == pytest.approx(expected["coverage"], abs=0.005)


@pytest.mark.parametrize(
    ("base", "parameter", "value", "change"),
    [
        ({"monthly_budget": 900}, "monthly_budget", 500, {"monthly_budget": 500}),
        ({"unserved_price": 1}, "unserved_price", 0.04, {"unserved_price": 0.04}),
        ({}, "traffic_mean", 80, {"demand": {"kind": "negative_binomial", "mean": 80, "std": 30}}),
    ],
)
def test_a_demand_is_swept(client, base, parameter, value, change):
    sweep = PRB_DEMAND | base | {"parameter": parameter, "values": [value]}
    [point] = result_of(client, sweep, "/v1/sweeps")["points"]
    alone = result_of(client, PRB_DEMAND | change)
    assert point["reserved"] == alone["reserved"]
    assert point["monthly"] == pytest.approx(alone["monthly"])
    assert point["unserved"] == pytest.approx(alone["expected"]["unserved"])


@pytest.mark.parametrize(
    ("path", "changes", "field"),
    [
        ("reservations", {"utility": {"scale": 5}}, "utility"),
        ("reservations", {"traffic": USERS["traffic"]}, "traffic"),
        ("reservations", {"observations": [{"user_count": 1, "price": 1}]}, "observations"),
        ("reservations", {"method": "sgd"}, "method"),
        ("reservations", {"demand": {"kind": "uniform", "low": 9, "high": 2}}, "demand.low"),
        ("reservations", {"monthly_budget": 9, "budget": 1}, "monthly_budget"),
        ("reservations", {"monthly_budget": 9, "price_per": "session"}, "monthly_budget"),
        ("reservations", {"currency": "EUR\r\n"}, "currency"),
        ("reservations", {"name": "a\0"}, "name"),
        ("simulations", {"slots": 10}, "slots"),
        ("sweeps", {"parameter": "alpha"}, "parameter"),
        ("sweeps", {"parameter": "budget", "monthly_budget": 9}, "parameter"),
    ],
)
def test_refusals_name_the_field(client, path, changes, field):
    assert fault_of(client.post(f"/v1/{path}", json=PRB_DEMAND | changes), 422)["field"] == field
