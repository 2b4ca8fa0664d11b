"""Where unfinished jobs stand in their queues, and when they should end."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from app.jobs.lanes import GUESSED_SECONDS
from app.jobs.schemas import JobStatus
from app.jobs.store.database import Database
from app.jobs.store.roster import Roster
from app.jobs.store.tables import Now, is_unfinished, jobs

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
        columns = jobs.c["id", "status", "work_seconds", "progress", "taken_progress"]
        query = sa.select(*columns, (Now() - jobs.c.taken_at).label("elapsed"))
        in_order = query.where(is_unfinished, jobs.c.lane == lane).order_by(
            jobs.c.status == JobStatus.QUEUED, jobs.c.turn, jobs.c.number
        )
        found |= _play_through(database.rows(in_order), lane, Roster(database).slots(lane))
    return found


def _play_through(queue: list[Any], lane: str, slots: int) -> dict[str, Outlook]:
    """Give each job in turn the slot that is free first."""
    free_in, position, found = [0.0] * max(slots, 1), 0, {}
    for job in queue:
        expected = job.work_seconds or GUESSED_SECONDS[lane]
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
