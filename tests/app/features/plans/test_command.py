import csv
import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.features.plans.command import plan as command
from tests.app.features.plans.histories import daily_counts, history, plan, table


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
    ],
)
def test_a_failure_names_the_remedy_and_writes_nothing(run, arguments, remedy):
    export = table(("time", "users a", "users b"), [("2025-03-03 10:00", 1, 2)])
    result = run(export, arguments)
    assert result.exit_code != 0
    assert remedy in result.stderr
    assert [path.read_bytes() for path in Path().iterdir()] == [export]
