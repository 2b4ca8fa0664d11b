import pytest

from app.jobs.lanes import LONG, SHORT
from app.jobs.schemas import JobQuery
from app.jobs.store.jobs import JobStore
from app.jobs.store.roster import Roster
from app.jobs.store.tables import Now, jobs
from tests.app.jobs.store.submitting import add

# So long that the time a test takes does not show.
DAY = 86_400


def outlook(database):
    """Each job's place and days left, oldest first."""
    listed = JobStore(database).page("a", JobQuery()).jobs[::-1]
    return [
        (job.queue_position, job.seconds_left and pytest.approx(job.seconds_left / DAY, rel=0.01))
        for job in listed
    ]


def join(database, long_slots):
    Roster(database).join(f"with {long_slots}", DAY, {SHORT: 1, LONG: long_slots})


def run(database, job_id, days, progress):
    JobStore(database).start(job_id)
    database.write(jobs.update().filter_by(id=job_id).values(taken_at=Now() - days * DAY))
    JobStore(database).advance(job_id, progress)


def test_a_queued_job_waits_for_the_first_free_slot_of_its_own_queue(database):
    for days in 5, 1, 2, 4:
        add(database, work_seconds=days * DAY)
    add(database, lane=SHORT, work_seconds=DAY)
    assert outlook(database) == [(1, None), (2, None), (3, None), (4, None), (1, None)]
    join(database, long_slots=2)
    assert outlook(database) == [(1, 5), (2, 1), (3, 3), (4, 7), (1, 1)]


def test_a_running_job_goes_by_its_own_pace_and_not_by_a_wrong_estimate(database):
    join(database, long_slots=1)
    running = add(database, work_seconds=DAY)
    add(database, work_seconds=DAY)
    run(database, running, days=30, progress=0.75)
    first, second = JobStore(database).page("a", JobQuery()).jobs[::-1]
    assert (first.queue_position, second.queue_position) == (None, 1)
    assert first.seconds_left == pytest.approx(10 * DAY, rel=0.1)
    assert second.seconds_left == pytest.approx(first.seconds_left + DAY)


def test_a_resumed_job_does_not_count_the_time_it_lay_waiting(database):
    join(database, long_slots=1)
    job_id = add(database, work_seconds=10 * DAY)
    run(database, job_id, days=500, progress=0.5)
    run(database, job_id, days=2, progress=0.7)
    assert outlook(database) == [(None, 3)]
