import json
import math

import pytest
from playwright.sync_api import expect

from app.features.reservations.examples import PAPER_SCENARIO
from tests.app.features.web.browsing import (
    PHONE,
    expect_error,
    field,
    figure,
    headline,
    number,
    overflows,
    paste_into_shell,
    press,
    rows,
    unfold,
)

PAPER_ANSWER = "Reserve 25 sub-channels."
PAINTED = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"


@pytest.fixture
def what_if(page, server_url):
    page.goto(server_url)
    expect(headline(page)).to_have_text(PAPER_ANSWER)
    return page


def solve(client, request):
    return client.post("/v1/reservations?wait=60", json=request).json()["result"]


def shown_command(page):
    return page.locator(".curl").first.inner_text()


def test_it_opens_on_the_papers_result_with_its_evidence(what_if, client):
    result = solve(client, PAPER_SCENARIO)
    shown = rows(what_if, "Baselines")
    for row, score in zip(shown, [result["expected"], *result["baselines"].values()], strict=True):
        loss = score["surplus"] - result["expected"]["surplus"]
        wanted = [score["reserved"], loss, score["cost"]]
        assert list(map(number, row[1:4])) == pytest.approx(wanted, rel=5e-4)

    expect(what_if.get_by_text("stochastic gradient descent settles at 2")).to_be_visible()
    charts = what_if.locator("canvas[role=img][aria-label]").all()
    assert [chart.evaluate(PAINTED) for chart in charts] == [True] * 3
    what_if.get_by_text("Show as a table").first.click()
    curve = rows(what_if, "Surplus at each reservation")
    assert max(curve, key=lambda row: number(row[1]))[:2] == ["25", "0"]

    assert json.loads(paste_into_shell(shown_command(what_if)))["result"] == result

    controls = "input:visible, select:visible, textarea:visible"
    assert what_if.locator(controls).evaluate_all("all => all.every(c => c.labels.length)")
    what_if.set_viewport_size(PHONE)
    what_if.wait_for_function("() => document.querySelector('canvas').clientWidth < innerWidth")
    assert not overflows(what_if)


def test_a_slow_answer_never_stands_for_newer_inputs(what_if):
    held = []

    def hold_the_first(route):
        held.append(route)
        if len(held) > 1:
            route.continue_()

    expect(what_if.get_by_text("stochastic gradient descent settles")).to_be_visible()
    what_if.route("**/v1/reservations", hold_the_first)
    with what_if.expect_request("**/v1/reservations"):
        field(what_if, "Scale").fill("50")
    expect(headline(what_if)).to_have_count(0)
    expect(what_if.locator(".answer")).to_contain_text("Updating")

    field(what_if, "Reservation price").fill("2")
    expect(headline(what_if)).to_have_text("Reserve nothing.")
    slow = held[0].fetch()
    with what_if.expect_request(lambda sent: slow.json()["id"] in sent.url) as next_call:
        held[0].fulfill(response=slow)
    assert next_call.value.method == "DELETE"
    assert headline(what_if).inner_text() == "Reserve nothing."


def test_errors_appear_beside_their_field_and_take_the_result_away(what_if, console):
    console.allow_failed_request(422)
    field(what_if, "Scale").fill("1,000")
    expect_error(field(what_if, "Scale"), "could mean two things")
    expect(what_if.locator(".headline, canvas, .curl:visible")).to_have_count(0)

    field(what_if, "Scale").fill("5")
    field(what_if, "Reservation price").fill("-1")
    expect_error(field(what_if, "Reservation price"), "Use 0(.0)? or more")
    expect(what_if.locator("[aria-invalid]")).to_have_count(1)

    field(what_if, "Reservation price").fill("1")
    field(what_if, "Lowest price").fill("0")
    expect_error(field(what_if, "On-demand price"), "price can be zero")

    field(what_if, "Lowest price").fill("0,8")
    expect(headline(what_if)).to_have_text(PAPER_ANSWER)
    expect(what_if.locator("[aria-invalid]")).to_have_count(0)


def test_a_budget_a_contract_and_paired_observations(what_if, client):
    field(what_if, "Active users").select_option(label="As I observed, paired with prices")
    field(what_if, "Users and on-demand price").fill("3\t0,9\n12, 1.7\n")
    field(what_if, "Start from").select_option("budget")
    field(what_if, "Budget").fill("70")
    field(what_if, "Already held").fill("10")
    seen = [{"user_count": 3, "price": 0.9}, {"user_count": 12, "price": 1.7}]
    want = solve(client, {"observations": seen, "reservation_price": 1, "budget": 70, "held": 10})
    expect(headline(what_if)).to_have_text(
        f"Add {want['to_add']} sub-channels to the 10 you hold, for {want['reserved']} in all."
    )
    scale = number(figure(what_if, "Scale found").inner_text())
    assert scale == pytest.approx(want["scale"], rel=1e-5)


def test_other_utilities(what_if, client):
    field(what_if, "Most users").fill("1")
    field(what_if, "Scale").fill("50")
    for kind in "log1p", "exponential":
        field(what_if, "Utility").select_option(kind)
        traffic = {"kind": "uniform", "low": 0, "high": 1}
        request = PAPER_SCENARIO | {"utility": {"kind": kind, "scale": 50}, "traffic": traffic}
        cost = solve(client, request)["expected"]["cost"]
        expect(headline(what_if)).to_be_visible()
        shown = number(figure(what_if, "Expected spend").inner_text())
        assert shown == pytest.approx(cost, rel=5e-4)


def test_an_unconverged_run_is_no_recommendation(what_if):
    unfold(what_if, "Method")
    field(what_if, "Method").select_option("sgd")
    field(what_if, "SGD step").select_option("paper")
    field(what_if, "SGD iterations").fill("50")
    expect(headline(what_if)).to_have_text("No recommendation: SGD has not converged.")
    expect(what_if.locator(".headline .warning")).to_contain_text("Do not act on this result")
    assert "Recommended" not in what_if.locator("main").inner_text()


def test_tiny_money_and_a_surplus_of_minus_infinity(what_if):
    money = {"Reservation price": 1, "Lowest price": 0.8, "Highest price": 1.8, "Scale": 5}
    for label, value in money.items():
        field(what_if, label).fill(f"{value}e-9")
    unfold(what_if, "Supply limits")
    field(what_if, "Most on demand").fill("0")
    # With no second stage, the optimum is scale times mean users over the price.
    expect(headline(what_if)).to_have_text("Reserve 40 sub-channels.")
    expect(figure(what_if, "Expected spend")).to_have_text("4e-8")
    expect(figure(what_if, "vs on-demand only")).to_have_text("+∞")
    assert rows(what_if, "Baselines")[2][2] == "\N{MINUS SIGN}∞"


def test_one_session_meets_a_guarantee_or_says_that_it_cannot(what_if, console):
    verdict = what_if.locator(".verdict:not([inert] *)")
    # Six users at scale 5: the next sub-channel is worth 30 ln(1 + 1/n), against a price of 1.
    total = next(n for n in range(25, 99) if 30 * math.log1p(1 / n) <= 1)
    expect(verdict).to_have_text(f"Buy {total - 25} sub-channels on demand, for {total} in all.")

    guarantee = field(what_if.get_by_role("group", name="User 6"), "Guarantee (bit/s)")
    console.allow_failed_request(422)
    guarantee.fill("-5")
    expect_error(guarantee, "or more")
    guarantee.fill("4e6")
    expect(verdict).to_be_visible()
    assert number(rows(what_if, "Scheduling policy")[5][4]) >= 4000

    press(what_if, "Remove user 1")
    unfold(what_if, "Supply limits")
    field(what_if, "Capacity").fill("26")
    expect(verdict).to_contain_text("The guarantees are not met.")
    expect(what_if.locator(".session .warning")).to_contain_text("shortfall")
    assert len(rows(what_if, "Scheduling policy")) == 5


def test_it_recovers_when_the_server_is_back(what_if, console):
    console.allow_failed_request("ERR_CONNECTION_REFUSED")
    what_if.route("**/v1/**", lambda route: route.abort("connectionrefused"))
    field(what_if, "Reservation price").fill("2")
    expect(what_if.locator(".answer [role=alert]")).to_contain_text("cannot be reached")
    expect(what_if.locator(".headline")).to_have_count(0)
    what_if.unroute("**/v1/**")
    press(what_if, "Try again")
    expect(headline(what_if)).to_have_text("Reserve nothing.")


def test_typed_numbers_are_read_or_refused_but_never_guessed(page, server_url):
    cases = {
        "number": {"0,8": 0.8, "0,125": 0.125, "\N{MINUS SIGN}6": -6, "2E-3": 0.002}
        | dict.fromkeys(["1,250", "1,000.5", "1.000,5", "1 000", "0x10", "1e999", "5 €"]),
        "whole": {"1e3": 1000, "2.5": None, "9007199254740993": None},
        "list": {"4, 7": [4, 7], "4,7,9": [4, 7, 9], "0.5,2": [0.5, 2], "0,5\n1,5": [0.5, 1.5]}
        | dict.fromkeys(["4,7", "1,000,000", "1,,2", "1,2,3 4"]),
        "observations": {"7,2": [{"user_count": 7, "price": 2}], "7,1,2": None, "7": None},
    }
    page.goto(f"{server_url}/#/plan")
    read = """async ([kind, text]) => {
        const parsing = await import("./static/web/forms/parsing.js");
        try { return parsing[kind](text); }
        catch (error) { if (error.fault) return null; throw error; }
    }"""
    for kind, wanted in cases.items():
        assert {text: page.evaluate(read, [kind, text]) for text in wanted} == wanted


def test_a_command_too_long_for_one_argument_still_runs(what_if):
    field(what_if, "On-demand price").select_option("empirical")
    field(what_if, "Prices seen").fill("1.23456789012 " * 10_000)
    expect(headline(what_if)).to_be_visible()
    job = json.loads(paste_into_shell(shown_command(what_if)))
    assert len(job["request"]["on_demand_price"]["samples"]) == 10_000
