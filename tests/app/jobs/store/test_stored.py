"""What earlier releases stored must open in this one. Never edit or regenerate these files."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app.jobs.store.tables import FORMAT_VERSION
from tests.support.jobs import ended
from tests.support.processes import Server

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_database_opens_and_its_unfinished_jobs_finish(version, tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        database.executescript((STORED / f"format-{version}.sql").read_text(encoding="utf-8"))
    expected = json.loads((STORED / f"format-{version}.json").read_text(encoding="utf-8"))

    with Server(tmp_path, retention_days=0, worker_timeout_seconds=2) as server:
        client = server.client
        for job in expected["ended"]:
            assert client.get(f"/v1/jobs/{job['id']}").json().items() >= job.items()
        for path, text in expected["downloads"].items():
            assert client.get(path).text == text
        for job in expected["unfinished"]:
            result = ended(client, job["id"])["result"]
            for key in job["path"]:
                result = result[key]
            assert result == pytest.approx(job["value"], rel=0.01)
