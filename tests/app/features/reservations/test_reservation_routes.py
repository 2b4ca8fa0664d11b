import pytest

from app.features.reservations.examples import EXAMPLES, PAPER_SCENARIO
from tests.reference import rows
from tests.support.jobs import ended, fault_of, submit, succeeded


def reserve(client, request):
    return succeeded(client, "/v1/reservations", request)["result"]


@pytest.mark.parametrize("row", rows("reservation"))
def test_reservation_against_the_reference(client, row):
    result = reserve(client, row["request"] | {"evaluate": [row["reserved"]]})
    [expected], baselines = result["evaluated"], result["baselines"]
    assert result["reserved"] in row["reserved_near_ties"]
    if row["request"]["utility"]["alpha"] == 1:
        assert result["reserved_continuous"] == pytest.approx(row["reserved_continuous"], abs=1e-5)
        assert expected["on_demand"] == pytest.approx(row["expected_on_demand"], abs=1e-5)
    else:
        assert result["reserved_continuous"] == pytest.approx(row["reserved_continuous"], rel=0.005)
        slack = 0.05 + 0.01 * row["expected_on_demand"]
        assert expected["on_demand"] == pytest.approx(row["expected_on_demand"], abs=slack)
    assert baselines["reservation_only"]["reserved"] == row["reservation_only_reserved"]
    for found, name in (
        (result["expected"], "expected_surplus"),
        (baselines["reservation_only"], "reservation_only_surplus"),
        (baselines["on_demand_only"], "on_demand_only_surplus"),
    ):
        assert found["surplus"] == pytest.approx(row[name], abs=0.005 * expected["cost"])
    assert (
        max(result["curve"], key=lambda point: point["surplus"])["reserved"]
        in (row["reserved_near_ties"])
    )


@pytest.mark.parametrize("title", EXAMPLES)
def test_examples_succeed_and_their_filled_in_request_can_be_sent_again(client, title):
    job = ended(client, submit(client, "/v1/reservations", **EXAMPLES[title]))
    assert job["status"] == "succeeded"
    again = client.post("/v1/reservations", json=job["request"]).json()
    client.delete(f"/v1/jobs/{again['id']}")
    assert again["request"] == job["request"]


def test_held_subchannels_are_topped_up_at_no_cost_for_them(client):
    result = reserve(client, PAPER_SCENARIO | {"held": 10})
    assert (result["reserved"], result["to_add"]) == (25, 15)
    assert result["expected"]["reservation_cost"] == 15


def test_budget_returns_about_the_spend_for_each_user(client):
    result = reserve(client, PAPER_SCENARIO | {"utility": {}, "budget": 40})
    assert result["scale"] == pytest.approx(40 / 8, rel=1e-3)


def test_the_literal_algorithm_says_that_it_has_not_converged(client):
    literal = {"method": "sgd", "sgd": {"step": "paper", "start": 1, "iterations": 1000}}
    result = reserve(client, PAPER_SCENARIO | literal)
    assert (result["converged"], result["iterations"]) == (False, 1000)
    assert result["trace"][0] == {"iteration": 1, "reserved": 1, "average": 1}
    assert "has not converged" in result["warnings"][0]


def test_minus_infinity_is_null(client):
    result = reserve(client, PAPER_SCENARIO | {"max_on_demand": 0})
    assert result["baselines"]["on_demand_only"]["surplus"] is None


def test_demand_found_to_be_unbounded_fails_the_job_with_a_remedy(client):
    request = PAPER_SCENARIO | {"utility": {"alpha": 0.01, "scale": 5}}
    job = ended(client, submit(client, "/v1/reservations", **request))
    assert (job["status"], job["error"]["errors"][0]["field"]) == ("failed", "capacity")


PAIRED = {"traffic": None, "on_demand_price": None, "observations": [{"user_count": 1, "price": 2}]}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"utility": {"alpha": 1}}, "utility.scale"),
        ({"utility": {"alpha": 0, "scale": 5}}, "utility.alpha"),
        ({"budget": 40}, "budget"),
        ({"traffic": None}, "traffic"),
        ({"traffic": {"kind": "uniform", "low": 9, "high": 2}}, "traffic.low"),
        ({"traffic": {"kind": "negative_binomial", "mean": 9, "std": 1}}, "traffic.std"),
        ({"on_demand_price": {"kind": "uniform", "low": 2, "high": 1}}, "on_demand_price.low"),
        ({"on_demand_price": {"kind": "uniform", "low": 0, "high": 1}}, "on_demand_price"),
        ({"reservation_price": 0}, "reservation_price"),
        ({"capacity": 20, "evaluate": [5, 21]}, "evaluate[1]"),
        ({"capacity": 20, "held": 21}, "held"),
        ({"held": 10, "evaluate": [5]}, "evaluate[0]"),
        ({"sgd": {}}, "sgd"),
        ({"observations": PAIRED["observations"]}, "observations"),
        (PAIRED | {"method": "sgd"}, "method"),
        ({"method": "sgd", "utility": {"kind": "log1p", "scale": 5}}, "method"),
        ({"traffic": {"kind": "poisson", "mean": 9000}, "sampling_effort": 9}, "sampling_effort"),
        ({"cell": {"path_loss_exponent": 9, "min_distance_m": 1}}, "cell.min_distance_m"),
    ],
)
def test_bad_input_is_refused_before_a_job_exists(client, changes, field):
    response = client.post("/v1/reservations", json=PAPER_SCENARIO | changes)
    assert fault_of(response, 422)["field"] == field
