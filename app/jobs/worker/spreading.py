"""Gathers the outputs of a job's parts, wherever they run."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from app.jobs.store.queues import Queues
from app.jobs.worker.execution import Execution, outlasting_outages

POLL_SECONDS = 0.1
PARTS_PER_POLL = 200

Inbox = SimpleQueue[tuple[str, str]]


class Gatherer:
    """Parts that run on their job's own worker hand their outputs over; others are polled for."""

    def __init__(self, queues: Queues) -> None:
        self._queues = queues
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
        next_poll = 0.0
        while waiting := [each for each in part_ids if each not in outputs]:
            execution.progress = start + (end - start) * (1 - len(waiting) / len(part_ids))
            execution.sync()
            if time.monotonic() >= next_poll:
                outputs |= outlasting_outages(self._queues.outputs, waiting[:PARTS_PER_POLL])
                next_poll = time.monotonic() + POLL_SECONDS
                continue
            with suppress(Empty):
                part_id, output = inbox.get(timeout=POLL_SECONDS)
                outputs[part_id] = output
        return [outputs[each] for each in part_ids]
