import csv
import io
import json

import pytest

from app.features.plans.options import PAPER_OPTIONS
from benchmarks.cellular import Traffic
from tests.app.features.plans.histories import HOURLY_TERMS, history, plan, steady, table
from tests.support.kinds import MANY_CELLS
from tests.support.paths import ROOT

OPTIONS = json.dumps(PAPER_OPTIONS)
SMALL = history({"a": [4] * 72})


def post(client, path="/v1/plans?wait=60", options=OPTIONS, **files):
    parts = {name: (f"{name}.csv", data) for name, data in files.items()}
    return client.post(path, files=parts | {"options": (None, options)})


@pytest.mark.parametrize("path", ["/v1/plans", "/v1/plans/preview"])
def test_try_it_out_with_no_file_chosen(client, path):
    document = client.get("/openapi.json").json()
    body = document["paths"][path]["post"]["requestBody"]["content"]["multipart/form-data"]
    form = document["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
    parts = {
        name: (None, field.get("examples", [""])[0]) for name, field in form["properties"].items()
    }
    answer = client.post(path, params={"wait": 60}, files=parts).json()
    result = answer.get("result", answer)
    assert result["read"]["rows_used"] == 1512
    assert any("generated example" in text for text in result["warnings"])


def test_a_plan_over_several_batches_equals_the_local_one_and_downloads(client):
    export = Traffic(cells=MANY_CELLS, days=2, snapshots=True, typical_peak=2).csv()
    job = post(client, history=export).json()
    assert job["result"] == plan(export).model_dump(mode="json")

    download = client.get(f"/v1/plans/{job['id']}/schedule.csv")
    assert download.headers["content-type"].startswith("text/csv")
    rows = list(csv.DictReader(io.StringIO(download.text)))
    cells = job["result"]["cells"]
    assert [int(row["reserved"]) for row in rows] == [
        reserved for cell in cells for day in cell["schedule"] for reserved in day
    ]
    assert list(rows[-1].values())[:3] == [cells[-1]["cell"], "Sunday", "23"]


def test_options_can_be_a_file(client):
    files = {"history": ("h.csv", SMALL), "options": ("o.json", OPTIONS.encode("utf-8-sig"))}
    assert client.post("/v1/plans?wait=60", files=files).json()["status"] == "succeeded"


@pytest.mark.parametrize(
    ("options", "files", "field"),
    [
        (OPTIONS, {}, "history"),
        (OPTIONS, {"history": b""}, "history"),
        (OPTIONS, {"history": SMALL, "price": SMALL}, "price"),
        ("{", {"history": SMALL}, "options"),
        ('{"reservation_price": 1}', {"history": SMALL}, "options.utility.scale"),
        ('{"reservation_price": NaN}', {"history": SMALL}, "options.reservation_price"),
        (json.dumps(PAPER_OPTIONS | {"budget": 9}), {"history": SMALL}, "options.budget"),
        (
            json.dumps(PAPER_OPTIONS | {"holdout_days": 3}),
            {"history": SMALL},
            "options.holdout_days",
        ),
        (
            json.dumps(PAPER_OPTIONS | {"period_hours": 5}),
            {"history": SMALL},
            "options.period_hours",
        ),
    ],
)
def test_bad_input_is_refused_before_there_is_a_job(client, options, files, field):
    response = post(client, options=options, **files)
    assert response.status_code == 422
    assert [fault["field"] for fault in response.json()["errors"]] == [field]


def test_a_preview_lists_the_candidates_and_then_what_it_reads(client):
    export = table(
        ("time", "users a", "users b"), [(f"2025-03-03 0{h}:00", h, 7) for h in range(5)]
    )
    [fault] = post(client, "/v1/plans/preview", "{}", history=export).json()["errors"]
    assert (fault["field"], fault["candidates"]) == (
        "options.columns.users",
        ["users a", "users b"],
    )

    options = json.dumps({"columns": {"users": "users a"}})
    seen = post(client, "/v1/plans/preview", options, history=export).json()
    assert seen["read"]["columns"]["users"] == "users a"
    assert (seen["cells"][0]["mean_users"], seen["last_time"]) == (2, "2025-03-03T04:00:00")


@pytest.mark.parametrize(
    ("served", "shipped"), [("example.csv", "traffic.csv"), ("example-prbs.csv", "prbs.csv")]
)
def test_the_examples_served_are_those_in_the_repository(client, served, shipped):
    assert client.get(f"/v1/plans/{served}").text == (ROOT / "examples" / shipped).read_text()


@pytest.mark.parametrize("measure", ["prbs", "prb_utilisation", "volume"])
def test_the_prb_example_offers_each_measure(client, measure):
    options = json.dumps({"example": True, "measure": measure})
    seen = post(client, "/v1/plans/preview", options).json()
    assert (seen["measure"], seen["counts"], seen["cell_count"]) == (measure, "average", 3)


def test_several_histories_with_cells_and_current_to_a_report(client):
    parts = [
        ("history", ("one.csv", steady(a=10))),
        ("history", ("two.csv", steady(b=30))),
        ("cells", ("cells.csv", b"cell,share\nb,0.5\n")),
        ("current", ("current.csv", b"cell,reserved\na,10\n")),
        ("current", ("more.csv", b"cell,reserved\nb,25\n")),
        ("options", (None, json.dumps(HOURLY_TERMS | {"name": "North"}))),
    ]
    job = client.post("/v1/plans?wait=60", files=parts).json()
    assert job["result"]["monthly"]["cost"] == pytest.approx(730 * 0.02 * 25)
    assert job["result"]["monthly"]["saving_over_current"] == pytest.approx(730 * 0.02 * 10)

    report = client.get(f"/v1/plans/{job['id']}/report.html")
    assert report.headers["content-type"] == "text/html; charset=utf-8"
    assert report.headers["content-security-policy"].startswith("default-src 'none'")
    assert "365.00 EUR" in report.text
    rows = csv.DictReader(io.StringIO(client.get(f"/v1/plans/{job['id']}/cells.csv").text))
    assert [row["monthly_cost"] for row in rows] == ["146", "219"]


def test_a_history_needs_no_file_name(client):
    response = client.post("/v1/plans/preview", files={"history": (None, SMALL)})
    assert response.json()["read"]["rows_used"] == 72
