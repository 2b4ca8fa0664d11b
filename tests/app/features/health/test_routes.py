import gc
import sqlite3
import threading
from contextlib import closing, contextmanager

import pytest
import sqlalchemy as sa

from app import main
from app.jobs.api import service
from tests.support.in_process import service_client
from tests.support.jobs import fault_of
from tests.support.kinds import request_of
from tests.support.processes import until


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setattr(service, "PROBE_INTERVAL_SECONDS", 0)
    return lambda: service_client(tmp_path, embedded_worker=False)


@contextmanager
def restricted(pragma):
    """Has SQLite itself fail as it would on such a disk."""

    def restrict(connection, *_):
        connection.execute(f"PRAGMA {pragma}")
        touched.append(connection)

    touched = []
    sa.event.listen(sa.Pool, "checkout", restrict)
    try:
        yield touched
    finally:
        sa.event.remove(sa.Pool, "checkout", restrict)


def assert_unready(client, cause):
    for response in client.post(**request_of("reservation")), client.get("/readyz"):
        assert cause in fault_of(response, 503)["cause"]
        assert "safe" not in response.text
    assert "sublease_database_up 0.0" in client.get("/metrics").text
    assert (client.head("/readyz").status_code, client.get("/healthz").status_code) == (503, 200)


def assert_ready(client):
    assert client.get("/readyz").json() == {"status": "ok", "workers": 0}
    assert "sublease_database_up 1.0" in client.get("/metrics").text
    assert client.post(**request_of("reservation")).status_code == 202


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_probes_may_use_head(client, path):
    assert client.head(path).status_code == 200


def test_a_full_disk_is_named_until_there_is_room(start):
    with start() as client:
        with restricted("max_page_count=1") as connections:
            assert any(client.post(**request_of("reservation")).is_error for _ in range(200))
            assert_unready(client, "full")
            assert client.get("/v1/jobs").status_code == 200
        for connection in connections:
            connection.execute("PRAGMA max_page_count=1000000")
        assert_ready(client)


def test_a_read_only_database_is_named_and_still_read(start):
    with start() as client:
        with restricted("query_only=ON"):
            assert_unready(client, "read-only")
            assert client.get("/v1/jobs").status_code == 200
            assert_unready(client, "read-only")
        assert_ready(client)


@pytest.mark.parametrize("intact_bytes", [0, 4096])
def test_a_damaged_file_is_named_until_it_is_restored(start, tmp_path, intact_bytes):
    with start() as client:
        assert_ready(client)
    whole = (path := tmp_path / "jobs.sqlite").read_bytes()
    path.write_bytes(whole[:intact_bytes].ljust(len(whole), b"\xaa"))
    with start() as client:
        assert_unready(client, "damaged")
        path.write_bytes(whole)
        assert_ready(client)


def test_a_probe_that_fails_after_its_caller_has_gone_is_not_logged_as_a_bug(
    start, monkeypatch, caplog
):
    def fail_late(_):
        may_fail.wait()
        failed.append(True)
        raise OSError("locked")

    may_fail, failed = threading.Event(), []
    monkeypatch.setattr(service, "PROBE_TIMEOUT_SECONDS", 0)
    monkeypatch.setattr(service.Admission, "rehearse", fail_late)
    with start() as client:
        fault_of(client.get("/readyz"), 503)
        may_fail.set()
        # The next probe takes the place of the first.
        until(lambda: client.get("/readyz") and len(failed) > 1)
    gc.collect()
    assert [record.message for record in caplog.records if record.name == "asyncio"] == []


def test_a_newer_releases_database_is_named(start, tmp_path):
    with start() as client:
        assert_ready(client)
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database, database:
        database.execute("UPDATE sublease_format SET version = version + 1")
    with start() as client:
        assert_unready(client, "newer release")


@pytest.mark.parametrize("kinds", ["no_such_module:KINDS", "app.catalogue:NO_SUCH_KINDS"])
def test_a_worker_or_job_processes_that_die_at_the_start_are_named(kinds, tmp_path, monkeypatch):
    monkeypatch.setattr(main, "JOB_KINDS_NAME", kinds)
    with service_client(tmp_path) as client:
        assert "die as they start" in fault_of(client.get("/readyz"), 503)["cause"]
        assert client.post(**request_of("reservation")).json()["status"] == "queued"
