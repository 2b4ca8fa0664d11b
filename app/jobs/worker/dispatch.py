"""Takes work from DBOS's queues the moment it is announced.

DBOS only polls, and polling fast enough for `?wait=` keeps an idle core busy. So its dequeuing
loop is run here with a bell in place of its timer. That takes some of DBOS's private names.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from dbos import DBOS, DBOSPortableJSONSerializer, WorkflowStatus, _queue
from dbos._core import WorkflowHandleFuture, execute_dequeued_workflow
from dbos._dbos import _get_dbos_instance
from dbos._queue import _INTERNAL_QUEUE_CONSTRUCTION, Queue, queue_worker_thread
from sqlalchemy import Engine

from app.jobs.lanes import PARTS
from app.jobs.store.queues import APPLICATION_NAME, APPLICATION_VERSION


class Bell(threading.Event):
    """A stop event whose `wait` also ends when it is rung."""

    def __init__(self, poll_seconds: float) -> None:
        super().__init__()
        self._poll_seconds = poll_seconds
        self._rung = threading.Event()

    def ring(self) -> None:
        self._rung.set()

    def wait(self, timeout: float | None = None) -> bool:
        if self._rung.wait(self._poll_seconds):
            self._rung.clear()
        return self.is_set()


class Dispatcher:
    def __init__(self, slots: Mapping[str, int], poll_seconds: float) -> None:
        self._part_slots = slots[PARTS]
        self._bells = {lane: Bell(poll_seconds) for lane in slots}
        # Not registered in the database, where all workers would share one number of slots.
        self._queues = {
            lane: Queue(lane, worker_concurrency=count, token=_INTERNAL_QUEUE_CONSTRUCTION)
            for lane, count in slots.items()
        }
        self._lenders = 0
        self._lending = threading.Lock()

    def loops(self, on_slot_free: Callable[[], None]) -> list[Callable[[], None]]:
        """One for each queue, to run in threads until `stop`."""
        dbos = _get_dbos_instance()

        def fill_slot(_: str) -> None:
            self.ring(*self._bells)
            on_slot_free()

        dbos._active_workflows_set.on_idle = fill_slot
        vars(_queue)["execute_dequeued_workflow"] = start_and_take_slot
        return [
            partial(queue_worker_thread, self._bells[lane], dbos, queue)
            for lane, queue in self._queues.items()
        ]

    def ring(self, *lanes: str) -> None:
        for lane in lanes:
            self._bells[lane].ring()

    @contextmanager
    def lending_slot(self) -> Iterator[None]:
        """One more slot for parts while any job waits for its own, and so leaves a core idle."""
        self._count_lenders(+1)
        try:
            yield
        finally:
            self._count_lenders(-1)

    def _count_lenders(self, change: int) -> None:
        with self._lending:
            self._lenders += change
            self._queues[PARTS]._worker_concurrency = self._part_slots + bool(self._lenders)

    def stop(self) -> None:
        for bell in self._bells.values():
            bell.set()


def start_and_take_slot(*claim: Any) -> Any:
    """DBOS counts a workflow only once its thread runs, and a prompt poll would miss it."""
    handle = execute_dequeued_workflow(*claim)
    if isinstance(handle, WorkflowHandleFuture):
        while not (is_running_here(handle.workflow_id) or handle.future.done()):
            time.sleep(0.0005)
    return handle


def launch_dbos(engine: Engine, worker_id: str, query_timeout_seconds: float) -> None:
    """It takes no work until a dispatcher's loops run."""
    DBOS(
        config={
            "name": APPLICATION_NAME,
            "application_version": APPLICATION_VERSION,
            "executor_id": worker_id,
            "system_database_engine": engine,
            "serializer": DBOSPortableJSONSerializer(),
            "run_migrations": False,
            "log_level": logging.getLevelName(logging.root.level),
            "observability_query_timeout_sec": query_timeout_seconds,
            # Nothing here sends DBOS messages or uses its schedules.
            "use_listen_notify": False,
            "notification_listener_polling_interval_sec": 3600,
            "scheduler_polling_interval_sec": 3600,
        }
    )
    DBOS.launch()
    dbos = _get_dbos_instance()
    # Its own loops serve registered queues, delays and timeouts, of which there are none.
    for stop in (*dbos.background_thread_stop_events, dbos._background_jobs_stop_event):
        stop.set()
    # DBOS retries only some outages, and then with pauses of up to a minute. Instead, a workflow
    # that meets one is dropped, and requeued once the database is back.
    dbos._sys_db._retry_connection_errors = False
    # The worker reports an outage itself, and far less often.
    dbos.logger.addFilter(lambda record: "Exception polling queue" not in record.getMessage())


def is_running_here(workflow_id: str) -> bool:
    return _get_dbos_instance()._active_workflows_set.is_active(workflow_id)


def requeue(workflow: WorkflowStatus) -> None:
    """Unlike `resume_workflow`, this does nothing if another worker has taken it meanwhile."""
    _get_dbos_instance()._sys_db.reenqueue_for_recovery(
        workflow.workflow_id, [workflow.executor_id or ""], workflow.queue_name or ""
    )
