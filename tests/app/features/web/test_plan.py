import csv
import json

import pytest
from playwright.sync_api import expect

from app.features.plans.options import PAPER_OPTIONS
from tests.app.features.plans.histories import daily_counts, history, table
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

MARKUP = "<img src=x onerror=alert(1)><b>north</b>"


@pytest.fixture
def plan(page, server_url):
    page.goto(f"{server_url}/#/plan")
    return page


def upload(page, label, content, name="export.csv"):
    field(page, label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def expect_read(page, cells):
    expect(page.locator("strong:not([inert] *)").get_by_text(cells, exact=True)).to_be_visible()


def make_plan(page, client):
    press(page, "Make the plan")
    expect(headline(page)).to_contain_text("A weekly schedule")
    return client.get(f"/v1/jobs/{page.url.rpartition('/')[2]}").json()


def test_from_the_example_to_heat_maps_backtest_and_download(plan, client):
    press(plan, "Try the example")
    expect(field(plan, "Users column").locator(":checked")).to_have_text("users (found)")
    field(plan, "Start from").select_option("budget")
    field(plan, "Budget").fill("60")
    job = make_plan(plan, client)
    result = job["result"]

    assert job["request"]["budget"] == 60
    scale = number(figure(plan, "Scale found").inner_text())
    assert scale == pytest.approx(result["scale"], rel=1e-5)
    for cell in result["cells"]:
        assert [list(map(int, day[1:])) for day in rows(plan, cell["cell"])] == cell["schedule"]
    schemes = ["plan", "flat", "reservation_only", "on_demand_only", "hindsight"]
    gains = [result["backtest"][scheme]["gain"] for scheme in schemes]
    assert [number(row[2]) for row in rows(plan, "Backtest")] == pytest.approx(gains, rel=5e-4)

    with plan.expect_download() as saved:
        press(plan, "Download the schedule (CSV)")
    assert (
        saved.value.path().read_bytes() == client.get(f"/v1/plans/{job['id']}/schedule.csv").read()
    )

    plan.set_viewport_size(PHONE)
    plan.reload()
    expect(headline(plan)).to_have_text("A weekly schedule for 3 cells.")
    assert not overflows(plan)


def test_a_dropped_files_names_stay_text(plan, client, tmp_path):
    name = """it's "a;b,c" $HOME <i>.csv"""
    content = history({MARKUP: daily_counts(1, days=3)}).replace(b",cell,", b",<u>cell</u>,")
    (tmp_path / name).write_bytes(content)
    dragged = plan.evaluate_handle(
        """([text, name]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }""",
        [content.decode(), name],
    )
    plan.locator(".drop").first.dispatch_event("drop", {"dataTransfer": dragged})
    field(plan, "Cell column").select_option("<u>cell</u>")
    expect_read(plan, "1 cell")
    assert rows(plan, "Cells read")[0][0] == MARKUP

    unfold(plan, "As a curl command")
    pasted = json.loads(paste_into_shell(plan.locator(".curl").inner_text(), tmp_path))
    assert make_plan(plan, client)["result"] == pasted["result"]
    expect(plan.locator(".cell h3")).to_have_text(MARKUP)
    expect(plan.locator("main").locator("img, b, i, u")).to_have_count(0)


def test_open_choices_and_errors_are_settled_beside_their_field(plan, client, console):
    console.allow_failed_request(422)
    upload(plan, "Traffic export", b"")
    expect_error(field(plan, "Traffic export"), "empty")

    _, *lines = csv.reader(history({"north": daily_counts(2, days=3)}).decode().splitlines())
    two_counts = [[*line, 50] for line in lines]
    upload(plan, "Traffic export", table(["time", "cell", "foo", "bar"], two_counts))
    expect_error(field(plan, "Users column"), "Choose from the list")
    field(plan, "Users column").select_option("bar")
    expect_read(plan, "1 cell")
    assert rows(plan, "Cells read") == [["north", "72", "50", "50"]]

    zones = [[time, zone, price] for time, *_ in lines for zone, price in (("a", 9), ("b", 0.5))]
    unfold(plan, "Add a price history")
    upload(plan, "Price history", table(["time", "zone.name", "price"], zones))
    expect(field(plan, "On-demand price")).to_have_count(0)
    field(plan, "Rows whose “zone.name” is").select_option("b")
    expect_read(plan, "1 cell")

    field(plan, "Backtest days").fill("30")
    press(plan, "Make the plan")
    expect_error(field(plan, "Backtest days"), "nothing would be left")
    expect(field(plan, "Backtest days")).to_be_focused()
    field(plan, "Backtest days").fill("0")
    result = make_plan(plan, client)["result"]
    # Series b is always cheaper than reserving.
    assert result["totals"]["expected"]["reserved"] == 0
    expect(plan.get_by_text("this plan has not been tested")).to_be_visible()


def test_a_thousand_cells_are_paged_and_searched(page, server_url, client):
    files = {"history": history({"north": daily_counts(3, days=3)})}
    options = json.dumps(PAPER_OPTIONS)
    job = client.post("/v1/plans?wait=60", files=files, data={"options": options}).json()
    [cell] = job["result"]["cells"]
    job["result"]["cells"] = [
        cell | {"cell": f"cell-{n}", "expected": cell["expected"] | {"cost": n}}
        for n in range(1000)
    ]
    page.route(f"**/v1/jobs/{job['id']}", lambda route: route.fulfill(json=job))
    page.goto(f"{server_url}/#/jobs/{job['id']}")

    names = page.locator(".cell h3")
    expect(names).to_have_text([f"cell-{n}" for n in range(4)])
    press(page, "Next")
    expect(names).to_have_text([f"cell-{n}" for n in range(4, 8)])
    field(page, "Order").select_option("spend")
    expect(names.first).to_have_text("cell-999")
    field(page, "Find a cell").fill("CELL-512")
    expect(names).to_have_text(["cell-512"])
