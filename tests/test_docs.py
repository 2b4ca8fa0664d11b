"""The README, the docs and the examples do what they say."""

import doctest
import json
import os
import re
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CALL = re.compile(r"```sh\n(curl [^`]*)```\n```json\n(.*?)```", re.S)
CALLS = [
    call
    for name in (
        "README.md",
        "docs/api.md",
        "docs/money.md",
        "docs/radios.md",
        "docs/rrm-policy.md",
    )
    for call in CALL.findall((ROOT / name).read_text())
]


def run(command, **options):
    direct = os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    done = subprocess.run(command, capture_output=True, text=True, env=direct, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_shows(printed, actual):
    """A printed answer may leave out fields, and round numbers."""
    if isinstance(printed, dict):
        for name, value in printed.items():
            assert_shows(value, actual[name])
    elif isinstance(printed, list):
        for shown, item in zip(printed, actual, strict=True):
            assert_shows(shown, item)
    elif type(printed) in (int, float):
        decimals = min(len(str(printed).partition(".")[2]), 9)
        assert round(actual, decimals) == round(printed, decimals)
    else:
        assert actual == printed


def test_the_pages_have_calls_to_check():
    assert len(CALLS) >= 5


@pytest.mark.parametrize(("command", "answer"), CALLS, ids=range(len(CALLS)))
def test_curl_commands_give_the_printed_answers(server_url, command, answer):
    output = run(command.replace("localhost:8000", server_url), shell=True)
    assert_shows(json.loads(answer), json.loads(output))


def test_the_readme_plan_command_writes_a_schedule(tmp_path):
    [arguments] = re.findall(r"^\.venv/bin/sublease (plan .*)$", PAGES[0].read_text(), re.MULTILINE)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    run([sys.executable, "-m", "app", *arguments.split()], cwd=tmp_path)
    [schedule] = tmp_path.glob("*.csv")
    assert len(schedule.read_text().splitlines()) > 7


def test_the_orchestrator_plans_then_reserves_buys_and_writes_policies(server_url):
    lines = run([sys.executable, ROOT / "examples/orchestrator.py", server_url]).splitlines()
    assert re.fullmatch(r"Plan: [\d,]+ EUR a month, which saves [\d,]+\.", lines[0])
    hours = [lines[first : first + 7] for first in range(1, len(lines), 7)]
    assert len(hours) == 6
    for heading, *sessions in hours:
        reserved = re.findall(r"(\d+) \(scheduled", heading)
        for held, session in zip(map(int, 2 * reserved), sessions, strict=True):
            wanted, bought, dedicated, most = map(
                int, re.search(r"wants (\d+), buy (\d+) .* (\d+)% .* (\d+)%", session).groups()
            )
            assert bought == max(min(wanted, 100) - held, 0)
            assert (dedicated, most) == (held, held + bought)


def test_the_python_page_gives_the_printed_answers():
    failed, attempted = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
