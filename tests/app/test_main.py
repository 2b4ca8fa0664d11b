"""The service as people start it: under uvicorn, and in a folder of their own files."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from app.features.plans.example import example_history
from app.features.reservations.examples import PAPER_SCENARIO
from tests.app.files.exports import workbook
from tests.support.jobs import fault_of
from tests.support.processes import Server, environment, is_alive, until

TOOLS = Path(sys.executable).parent
SESSION = {"users": [{"snr_db": 3, "min_rate_bps": 1e5}], "subchannels": 10}
IMPORT = """
import os, threading, psutil
before = dict(os.environ)
import app.main
assert threading.active_count() == 1 and not psutil.Process().children()
assert os.environ == before
print("imported")
app.main.app
"""


class Launched(Server):
    """A server that is started by another command, in another folder."""

    def __init__(self, folder, command, working_folder):
        self.launcher, self.working_folder = command, working_folder
        super().__init__(folder)

    def start(self):
        self.command = [*self.launcher, "--host", "127.0.0.1", *self.command[-2:]]
        super().start(self.working_folder)


def folder_with(tmp_path, *modules):
    """Importing any of them leaves a file `imported`."""
    folder = tmp_path / "working"
    for module in modules:
        (folder / module).parent.mkdir(parents=True, exist_ok=True)
        (folder / module).write_text("open('imported', 'a').write(__name__)\nraise SystemExit(1)")
    folder.mkdir(exist_ok=True)
    return folder


def check_every_kind_of_process(client):
    job = client.post("/v1/reservations?wait=60", json=PAPER_SCENARIO).json()
    assert job["status"] == "succeeded"
    assert client.post("/v1/dra/policy", json=SESSION).status_code == 200
    book = workbook(Data=[line.split(",") for line in example_history().decode().splitlines()])
    preview = client.post("/v1/plans/preview", files={"history": book})
    assert preview.json()["cell_count"] == 3


@pytest.mark.drill
def test_importing_the_app_starts_nothing_and_reads_no_setting(tmp_path):
    variables = environment(database_url="mysql://user:hunter2@localhost") | {"HOME": str(tmp_path)}
    finished = subprocess.run(
        [sys.executable, "-c", IMPORT], env=variables, cwd=tmp_path, capture_output=True, text=True
    )
    assert finished.stdout == "imported\n", finished.stderr
    assert "SUBLEASE_DATABASE_URL" in finished.stderr
    assert "hunter2" not in finished.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.drill
def test_nothing_is_imported_from_the_working_folder_even_after_a_crash(tmp_path):
    modules = ("app.py", "app/__init__.py", "solver.py", "numpy.py", "json.py", "socket.py")
    folder = folder_with(tmp_path, *modules)
    with Launched(tmp_path, [TOOLS / "sublease", "serve"], folder) as server:
        check_every_kind_of_process(server.client)
        # The next fork server is a new interpreter, as under uvicorn.
        family = server.descendants()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        until(lambda: not any(map(is_alive, family)))
        check_every_kind_of_process(server.client)
    assert not (folder / "imported").exists()


@pytest.mark.drill
@pytest.mark.parametrize("flags", [[], ["--reload"], ["--workers", "2"]], ids=" ".join)
def test_uvicorn_serves_runs_jobs_and_leaves_no_process(tmp_path, flags):
    # uvicorn puts the working folder on the path; only child processes import this module.
    folder = folder_with(tmp_path, "python_calamine.py")
    with Launched(tmp_path, [TOOLS / "uvicorn", "app.main:app", *flags], folder) as server:
        check_every_kind_of_process(server.client)
        fault_of(server.client.get("/v1/jobs", headers={"Host": "rebound.example"}), 403)
        fault_of(server.client.get("/v1/jobs", headers={"Origin": "https://foreign.example"}), 403)
        family = server.descendants()
        server.process.terminate()
        until(lambda: not any(map(is_alive, family)))
    lines = [json.loads(line) for line in server.log.splitlines() if line.startswith("{")]
    assert {"request", "job started", "worker stopped"} <= {line["message"] for line in lines}
    assert "Traceback" not in server.log
    assert not (folder / "imported").exists()
