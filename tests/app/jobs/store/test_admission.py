import io

import pytest
import sqlalchemy as sa

from app.jobs.store import admission
from app.jobs.store.admission import Admission
from app.jobs.store.jobs import JobStore
from app.jobs.store.tables import FORMAT_VERSION, files, jobs
from tests.app.jobs.store.record import read_fixture, restore
from tests.app.jobs.store.submitting import add
from tests.support.jobs import tables_mentioning


def waiting(database):
    """The queued jobs as `(owner, id)`, in the order of the places that their owners are told."""
    queued = database.rows(sa.select(jobs.c.owner, jobs.c.id).filter_by(status="queued"))
    places = {JobStore(database).get(*job).summary.queue_position: job for job in queued}
    return [places[place] for place in range(1, len(queued) + 1)]


def owners(database):
    return "".join(job.owner for job in waiting(database))


def run_next(database):
    job = waiting(database)[0]
    JobStore(database).start(job.id)
    JobStore(database).succeed(job.id, "{}")
    return job


def test_keys_take_turns_and_each_keeps_its_own_order(database):
    job_ids = [add(database, owner) for owner in "aaaabbc"]
    assert owners(database) == "abcabaa"
    assert [job.id for job in waiting(database) if job.owner == "a"] == job_ids[:4]


@pytest.mark.parametrize("deletes", [False, True])
def test_a_key_that_was_idle_has_saved_up_no_turns(database, deletes):
    for _ in range(7):
        add(database, "a")
    for _ in range(4):
        job = run_next(database)
        if deletes:
            JobStore(database).delete(*job)
    for _ in range(3):
        add(database, "b")
    assert owners(database) == "bababa"


def test_keys_that_send_one_job_at_a_time_starve_nobody(database):
    for owner in "aaabc":
        add(database, owner)
    served = ""
    for _ in range(9):
        served += run_next(database).owner
        if served[-1] != "a":
            add(database, served[-1])
    assert served == "abcabcabc"


def test_jobs_cancelled_while_they_wait_cost_no_turn(database):
    for job_id in [add(database, "b") for _ in range(3)]:
        JobStore(database).cancel("b", job_id)
    for owner in "aaab":
        add(database, owner)
    assert owners(database) == "abaa"


def test_a_rehearsal_leaves_nothing(tmp_path, connect):
    (database := connect(url := f"sqlite:///{tmp_path}/jobs.sqlite")).prepare()
    Admission(database).rehearse()
    assert tables_mentioning(url, "(") == {"sublease_format", "dbos_migrations"}


def test_outdated_jobs_start_again_but_only_once_their_worker_lets_go(backend, new_url, connect):
    stored = read_fixture(1, backend)
    restore(url := new_url(), stored["sql"])
    (database := connect(url)).prepare()
    schema = "dbos." if backend == "postgresql" else ""

    def column(name, table):
        return sorted(row[0] for row in database.rows(sa.text(f"SELECT {name} FROM {table}")))

    def up_to_date():
        return column("id", f"sublease_jobs WHERE format_version = {FORMAT_VERSION}")

    def mark(status, which):
        database.write(
            sa.text(f"UPDATE {schema}workflow_status SET status = '{status}' WHERE {which}")
        )

    queued, held = (sorted(stored[group].values()) for group in ("queued", "half_finished"))
    assert Admission(database).restart_outdated()
    assert up_to_date() == queued
    assert set(held) <= set(column("workflow_uuid", f"{schema}operation_outputs"))
    assert not Admission(database).restart_outdated()

    mark("ENQUEUED", "name = 'job'")
    mark("PENDING", "name = 'part'")
    Admission(database).restart_outdated()
    assert set(held) - set(up_to_date()) == {stored["half_finished"]["plan"]}

    mark("SUCCESS", "name = 'part'")
    Admission(database).restart_outdated()
    assert up_to_date() == sorted(queued + held)
    enqueued = (
        f"workflow_status WHERE status = 'ENQUEUED' AND application_version = '{FORMAT_VERSION}'"
    )
    assert column("workflow_uuid", schema + enqueued) == up_to_date()
    assert not set(held) & set(column("workflow_uuid", f"{schema}operation_outputs"))
    assert not column("workflow_uuid", f"{schema}workflow_status WHERE name = 'part'")
    assert column("name", "sublease_files") == ["history", "history"]


def test_the_next_format_keeps_uploads_and_drops_what_was_derived(database, monkeypatch):
    job_id = add(database, upload=b"as sent", derived={"digest": io.BytesIO(b"as read")})
    monkeypatch.setattr(admission, "FORMAT_VERSION", FORMAT_VERSION + 1)
    assert Admission(database).restart_outdated()
    assert database.rows(sa.select(files.c.name)) == [("upload",)]
    assert JobStore(database).chunk(job_id, "upload", 0) == b"as sent"
