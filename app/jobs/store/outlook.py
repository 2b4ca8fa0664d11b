"""Where unfinished jobs stand in their queues, and when they should end."""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Any

import sqlalchemy as sa

from app.jobs.lanes import LONG, SHORT
from app.jobs.schemas import JobStatus
from app.jobs.store.database import Database
from app.jobs.store.roster import Roster
from app.jobs.store.tables import Now, is_unfinished, jobs

# For a job that states no size, until one of its kind has succeeded in the same queue.
_FIRST_GUESS_SECONDS = {SHORT: 0.5, LONG: 10.0}
_RECENT_JOBS = 100
# In a running job's pace, its expected time counts as much as this share of measured progress.
_WEIGHT_OF_EXPECTATION = 0.05


@dataclass(frozen=True)
class Outlook:
    queue_position: int | None = None
    seconds_left: float | None = None


def outlooks(database: Database, lanes: Iterable[str]) -> dict[str, Outlook]:
    """Of every unfinished job in these queues, by its id."""
    found: dict[str, Outlook] = {}
    for lane in lanes:
        columns = jobs.c["id", "kind", "status", "work_seconds", "progress", "taken_progress"]
        query = sa.select(*columns, (Now() - jobs.c.taken_at).label("elapsed"))
        in_order = query.where(is_unfinished, jobs.c.lane == lane).order_by(
            jobs.c.status == JobStatus.QUEUED, jobs.c.turn, jobs.c.number
        )
        usual, slots = _usual_seconds(database, lane), Roster(database).slots(lane)
        found |= _play_through(database.rows(in_order), lane, usual, slots)
    return found


def _play_through(
    queue: list[Any], lane: str, usual: Mapping[str, float], slots: int
) -> dict[str, Outlook]:
    """Give each job in turn the slot that is free first."""
    free_in, position, found = [0.0] * max(slots, 1), 0, {}
    for job in queue:
        expected = job.work_seconds or usual.get(job.kind, _FIRST_GUESS_SECONDS[lane])
        ends_in = free_in[0] + _work_left(job, expected)
        heapq.heapreplace(free_in, ends_in)
        is_queued = job.status == JobStatus.QUEUED
        position += is_queued
        found[job.id] = Outlook(
            position if is_queued else None, round(ends_in, 1) if slots else None
        )
    return found


def _work_left(job: Any, expected_seconds: float) -> float:
    """At the pace since a worker last took the job, which leaves out any time it lay waiting."""
    if job.elapsed is None:
        return float(expected_seconds * (1 - job.progress))
    seconds = job.elapsed + _WEIGHT_OF_EXPECTATION * expected_seconds
    gained = job.progress - job.taken_progress + _WEIGHT_OF_EXPECTATION
    return float(seconds / gained * (1 - job.progress))


def _usual_seconds(database: Database, lane: str) -> dict[str, float]:
    """The median time of each kind, among the jobs that ended last."""
    took = (jobs.c.finished_at - jobs.c.taken_at).label("took")
    ended = sa.select(*jobs.c["kind", "lane", "status", "taken_progress"], took)
    recent = ended.where(jobs.c.finished_at > 0).order_by(jobs.c.finished_at.desc())
    times: dict[str, list[float]] = {}
    for job in database.rows(recent.limit(_RECENT_JOBS)):
        if (job.lane, job.status, job.taken_progress) == (lane, JobStatus.SUCCEEDED, 0):
            times.setdefault(job.kind, []).append(job.took)
    return {kind: median(seconds) for kind, seconds in times.items()}
