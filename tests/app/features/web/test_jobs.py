"""The Jobs view, on a server that needs an API key."""

import json

import pytest
from playwright.sync_api import expect

from app.features.plans.options import PAPER_OPTIONS
from app.features.reservations.examples import PAPER_SCENARIO
from tests.app.features.web.browsing import (
    KEY,
    PHONE,
    expect_error,
    field,
    headline,
    number,
    overflows,
    paste_into_shell,
    press,
    rows,
)
from tests.support.jobs import DRILLS
from tests.support.processes import Server


@pytest.fixture(scope="module")
def keyed_server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("keyed"), module=DRILLS, api_keys=KEY) as server:
        server.client.headers["Authorization"] = f"Bearer {KEY}"
        yield server


@pytest.fixture
def api(keyed_server):
    """A client of that server, which starts with no jobs."""
    client = keyed_server.client
    for job in client.get("/v1/jobs").json()["jobs"]:
        client.delete(f"/v1/jobs/{job['id']}")
    return client


@pytest.fixture
def visit(page, keyed_server):
    """Opens a view, having given the key."""
    page.goto(f"{keyed_server.url}/#/plan")
    press(page, "API key")
    field(page, "API key").fill(KEY)
    press(page, "Use key")
    return lambda view: page.goto(f"{keyed_server.url}/#/{view}")


def stuck_job(api, tmp_path):
    """Runs until it is cancelled."""
    drill = {"steps": 1, "at": "step-0", "gate": str(tmp_path / "never")}
    return api.post("/v1/drills", json=drill).json()["id"]


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    raise AssertionError(f"Tab never reaches {control}")


def test_from_the_key_to_a_saved_result_by_keyboard_alone(page, keyed_server, api, console):
    console.allow_failed_request(401)
    page.goto(keyed_server.url)
    key = field(page, "API key")
    for typed, error in ("wrong", "needs a key"), (KEY, "does not accept"):
        expect_error(key, error)
        expect(key).to_be_focused()
        page.keyboard.type(f"{typed}\n")
    expect(headline(page)).to_have_text("Reserve 25 sub-channels.")

    tab_to(page, field(page, "Reservation price"))
    page.keyboard.type("1.95")
    expect(headline(page)).to_have_text("Reserve nothing.")
    expect(page.get_by_role("status").filter(has_text="Reserve nothing.")).to_be_attached()
    command = page.locator(".curl").first.inner_text()
    assert KEY not in page.content()
    pasted = json.loads(paste_into_shell(command, SUBLEASE_API_KEY=KEY))
    assert pasted["request"]["reservation_price"] == 1.95

    expect(page.get_by_text("The direct method gives")).to_be_visible()
    tab_to(page, page.get_by_role("button", name="Save to Jobs"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Reservation", exact=True)).to_be_focused()
    page.reload()
    expect(headline(page)).to_have_text("Reserve nothing.")
    # Of all that was solved on the way, only the pasted and the saved request remain.
    page.get_by_role("link", name="All jobs").press("Enter")
    expect(page.locator(".job-list tbody tr")).to_have_count(2)


def test_progress_is_shown_through_an_outage_until_cancelled(page, visit, api, console, tmp_path):
    job_id = stuck_job(api, tmp_path)
    partway = api.get(f"/v1/jobs/{job_id}").json() | {"status": "running", "progress": 0.25}
    page.route("**/v1/**", lambda route: route.fulfill(json=partway))
    visit(f"jobs/{job_id}")
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.25")

    console.allow_failed_request("ERR_CONNECTION_REFUSED")
    page.route("**/v1/**", lambda route: route.abort("connectionrefused"))
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.unroute("**/v1/**")

    press(page, "Cancel")
    expect(page.get_by_role("heading", name="This job was cancelled")).to_be_visible()
    assert api.get(f"/v1/jobs/{job_id}").json()["status"] == "cancelled"


def test_the_list_reopens_cancels_and_deletes(page, visit, api, console, tmp_path):
    api.post("/v1/drills?wait=60", json={"steps": 1, "at": "step-0", "fate": "refusal"})
    job_id = stuck_job(api, tmp_path)
    page.set_viewport_size(PHONE)
    visit("jobs")
    badges = page.locator(".job-list .badge")
    expect(badges).to_have_text(["Running", "Failed"])
    assert not overflows(page)
    page.get_by_role("button", name="Cancel the drill").click()
    expect(badges).to_have_text(["Cancelled", "Failed"])

    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete the drill").first.click()
    expect(badges).to_have_text(["Failed"])
    page.locator(".job-list a").click()
    expect(page.get_by_role("alert")).to_contain_text("It was told to refuse.")

    console.allow_failed_request(404)
    visit(f"jobs/{job_id}")
    expect(page.get_by_role("alert")).to_contain_text(
        api.get(f"/v1/jobs/{job_id}").json()["errors"][0]["cause"]
    )


def test_a_download_sends_the_key(page, visit, api):
    options = json.dumps(PAPER_OPTIONS | {"example": True, "holdout_days": 0})
    job = api.post("/v1/plans", files={"options": (None, options)}).json()
    visit(f"jobs/{job['id']}")
    with page.expect_download() as saved:
        press(page, "Download the schedule (CSV)")
    assert saved.value.suggested_filename == "schedule.csv"
    assert len(saved.value.path().read_text().splitlines()) == 1 + 3 * 7 * 24


def test_a_sweep_reopens_as_charts_and_a_table(page, visit, api):
    request = PAPER_SCENARIO | {"parameter": "reservation_price", "values": [2, 1], "evaluate": [9]}
    visit(f"jobs/{api.post('/v1/sweeps', json=request).json()['id']}")
    assert [row[:2] for row in rows(page, "Sweep points")] == [["1", "25"], ["2", "0"]]
    expect(page.locator("canvas:visible")).to_have_count(2)
    with page.expect_download() as saved:
        press(page, "Download the points (CSV)")
    assert saved.value.path().read_text().startswith("value,")


def test_a_simulation_reopens_as_tables(page, visit, api):
    request = PAPER_SCENARIO | {"sessions": 200, "slots": 200, "slot_sessions": 1}
    job_id = api.post("/v1/simulations", json=request | {"max_on_demand": 0}).json()["id"]
    visit(f"jobs/{job_id}")
    shown = rows(page, "Schemes")
    result = api.get(f"/v1/jobs/{job_id}").json()["result"]
    costs = [scheme["cost"]["mean"] for scheme in result["schemes"]]
    assert [number(row[3].split()[0]) for row in shown] == pytest.approx(costs, rel=5e-4)
    assert shown[2][2] == "\N{MINUS SIGN}∞"
    assert len(rows(page, "fading slots")) == len(result["slot_sessions"][0]["users"])
