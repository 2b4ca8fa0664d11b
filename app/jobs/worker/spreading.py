"""Gathers the outputs of a job's parts, wherever they run."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from app.jobs.store.database import Database
from app.jobs.store.roster import Roster
from app.jobs.worker.execution import Execution, outlasting_outages

POLL_SECONDS = 0.1
# A worker that is alone polls only in case another joins it.
LONE_POLL_SECONDS = 2.0
PARTS_PER_POLL = 200

Inbox = SimpleQueue[tuple[str, str]]


class Gatherer:
    """Parts that run on their job's own worker hand their outputs over; others are polled for."""

    def __init__(self, database: Database) -> None:
        self._queues, self._roster = database.queues, Roster(database)
        self._inboxes: dict[str, Inbox] = {}

    @contextmanager
    def inbox(self, job_id: str) -> Iterator[Inbox]:
        inbox = self._inboxes[job_id] = SimpleQueue()
        try:
            yield inbox
        finally:
            self._inboxes.pop(job_id, None)

    def hand_over(self, job_id: str, part_id: str, output: str) -> None:
        if inbox := self._inboxes.get(job_id):
            inbox.put((part_id, output))

    def gather(
        self, inbox: Inbox, part_ids: Sequence[str], execution: Execution, span: Sequence[float]
    ) -> list[str]:
        """The outputs in order. Meanwhile the job's progress moves through `span`."""
        start, end = span
        outputs: dict[str, str] = {}
        is_alone = len(outlasting_outages(self._roster.members)) == 1
        next_poll = 0.0
        while waiting := [each for each in part_ids if each not in outputs]:
            execution.progress = start + (end - start) * (1 - len(waiting) / len(part_ids))
            execution.sync()
            if time.monotonic() >= next_poll:
                found = outlasting_outages(self._queues.outputs, waiting[:PARTS_PER_POLL])
                outputs |= found
                if len(found) < PARTS_PER_POLL:
                    next_poll = time.monotonic() + (LONE_POLL_SECONDS if is_alone else POLL_SECONDS)
                continue
            with suppress(Empty):
                part_id, output = inbox.get(timeout=POLL_SECONDS)
                outputs[part_id] = output
        return [outputs[each] for each in part_ids]
