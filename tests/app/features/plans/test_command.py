import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.features.plans.command import plan as command
from app.files import limits
from tests.app.features.plans.histories import daily_counts, history, plan, steady, table

TWO_TABLES = b"""time,cell,users
2025-03-03 10:00,a,1
2025-03-03 11:00,a,1

Report 2
hour,site,active users,drops
2025-03-03 10:00,a,5,0
2025-03-03 11:00,a,5,0
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(export, arguments=""):
        Path("traffic.csv").write_bytes(export)
        return CliRunner().invoke(command, ["traffic.csv", *shlex.split(arguments)])

    return invoke


def names_written():
    with Path("schedule.csv").open(newline="", encoding="utf-8-sig") as file:
        return {row["cell"] for row in csv.DictReader(file)}


def test_with_no_flags_it_says_what_it_assumed(run):
    result = run(history({"Zürich [/bold]": daily_counts(1, 4)}))
    assert result.exit_code == 0
    for expected in "Zürich [/bold]", "hindsight", "--scale 5", "schedule.csv":
        assert expected in result.stdout
    assert names_written() == {"Zürich [/bold]"}


def test_flags_give_the_same_result_as_options(run):
    export = history({"a": daily_counts(1, 4)})
    flags = "--scale 3 --alpha 2 --reservation-price 0.9 --on-demand-price 1.4 --json"
    result = run(export, f"""{flags} --options '{{"capacity": 4, "reservation_price": 7}}'""")
    expected = plan(
        export,
        utility={"scale": 3, "alpha": 2},
        reservation_price=0.9,
        on_demand_price={"kind": "constant", "value": 1.4},
        capacity=4,
    )
    assert json.loads(result.stdout) == expected.model_dump(mode="json")


def test_names_stay_text_in_a_spreadsheet(run):
    names = ["=1+1", "+49 30", "-2", "@home", "a;=1+1", "north-1"]
    assert run(history({name: [1, 2] for name in names})).exit_code == 0
    assert names_written() == {"'=1+1", "'+49 30", "'-2", "'@home", "a;'=1+1", "north-1"}


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("", "--users-column"),
        ("--scale -1", "--scale"),
        ("--on-demand-price cheap", "0.8:1.8"),
        ("--options [1]", "JSON object"),
        ("-o traffic.csv", "overwrite"),
        ("-o missing/schedule.csv", "does not exist"),
        ("--report schedule.csv", "same file"),
        ("--carrier 20", "lte:20"),
        ("--carrier nr:100", "nr:100:30"),
        ("--monthly-budget 5", "--price-per to hour, day or month, or give --session-seconds."),
    ],
)
def test_a_failure_names_the_remedy_and_writes_nothing(run, arguments, remedy):
    export = table(("time", "users a", "users b"), [("2025-03-03 10:00", 1, 2)])
    result = run(export, arguments)
    assert result.exit_code != 0
    assert remedy in result.stderr
    assert [path.read_bytes() for path in Path().iterdir()] == [export]


def test_the_summary_leads_with_the_month_and_the_files_are_written(run):
    flags = (
        "--measure prb_utilisation --carrier lte:10 --counts snapshot --reservation-price 0.02 "
        "--on-demand-price 0.03:0.05 --price-per hour --currency EUR --monthly-budget 20000 "
        "--name North --report r.html --cells-csv c.csv"
    )
    result = run(steady(column="DL PRB utilisation (%)", a=40), flags)
    bill, saving, *_ = result.stdout.splitlines()
    assert bill.startswith("Monthly bill: 292.00 EUR")
    assert saving.startswith("Saving: 292.00 EUR a month, or 50.0%")
    assert "paper's" not in result.stdout
    assert "<title>North</title>" in Path("r.html").read_text(encoding="utf-8")
    assert Path("c.csv").read_text().splitlines()[1].startswith("a,292,584,292,")


def test_the_recommendation_works_as_printed(run):
    export = table(("time", "users", "DL PRB utilisation (%)"), [("2025-03-03 10:00", 9, 40)])
    [flags] = re.findall("^Recommended.*?: (.*)", run(export).stdout, re.MULTILINE)
    result = json.loads(run(export, f"{flags} --capacity 50 --json").stdout)
    assert result["totals"]["mean_demand"] == 20


@pytest.mark.parametrize(
    ("export", "arguments", "means"),
    [
        (b"time,users a,users 'b'\n2025-03-03 10:00,1,2\n", "", {1, 2, 3}),
        (b"time,users\n03/04/2025 10:00,1\n", "", {1}),
        (TWO_TABLES, "", {1, 5}),
        (TWO_TABLES, """--options '{"user_scale": 2}'""", {2, 10}),
    ],
    ids=["columns", "a date order", "an option without a flag", "beside other options"],
)
def test_each_choice_of_a_refusal_works_as_printed(run, export, arguments, means):
    advice = re.findall("^  (--.*)", run(export, arguments).stderr, re.MULTILINE)
    results = [json.loads(run(export, f"{arguments} --json {each}").stdout) for each in advice]
    assert {result["totals"]["mean_users"] for result in results} == means


def test_an_unknown_option_gets_no_made_up_value(run):
    message = run(steady(column="users", a=1), """--options '{"held": 3}'""").stderr
    assert "held: There is no such field" in message
    assert "{" not in message


def test_a_folder_and_several_paths_are_one_history(run):
    Path("days/.hidden").mkdir(parents=True)
    Path("days/.hidden/junk").write_bytes(b"\0")
    Path("days/b.csv").write_bytes(history({"b": [2] * 24}))
    Path("days/terms.csv").write_bytes(b"cell,capacity\nb,3\n")
    for _ in "the first run", "one that finds the first's schedule in the folder":
        flags = "days days/b.csv --cells days/terms.csv -o days/out.csv --json"
        cells = json.loads(run(history({"a": [1] * 24}), flags).stdout)["cells"]
        assert [(c["cell"], c["samples"], c["capacity"]) for c in cells] == [
            ("a", 24, None),
            ("b", 24, 3),
        ]


def test_the_size_limit_is_of_all_the_paths_together(run, monkeypatch):
    export = history({"a": [1] * 24})
    Path("more.csv").write_bytes(export)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(export) + 1)
    assert run(export).exit_code == 0
    assert "bytes in all" in run(export, "more.csv").stderr


def test_an_assumed_scale_suits_prices_by_the_hour(run):
    flags = "--reservation-price 0.02 --on-demand-price 0.016:0.036 --price-per hour --json"
    export = history({"a": [8] * 24})
    result = json.loads(run(export, flags).stdout)
    assert result["cells"][0]["schedule"] == plan(export).cells[0].schedule
    assert "--scale 0.1." in result["warnings"][0]


def test_many_columns_do_not_crowd_out_the_better_advice(run):
    header = ("time", "DL PRB utilisation (%)", *(f"counter {n}" for n in range(30)))
    export = table(header, [("2025-03-03 10:00", *range(40, 71))])
    advice = re.findall("^  (--.*)", run(export, "--measure prbs").stderr, re.MULTILINE)
    assert "--measure prb_utilisation" in advice
    assert len(advice) < 12
