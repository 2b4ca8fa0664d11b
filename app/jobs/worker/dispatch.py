"""Takes work from DBOS's queues the moment it is announced.

DBOS only polls, and polling fast enough for `?wait=` keeps an idle core busy. So its dequeuing
loop is run here with a bell in place of its timer. This module holds every use of DBOS's private
names, which is why the dependency is held to one minor version.
"""

import threading
from collections.abc import Mapping

from dbos import WorkflowStatus
from dbos._dbos import _get_dbos_instance
from dbos._queue import _INTERNAL_QUEUE_CONSTRUCTION, Queue, queue_worker_thread

FIRST_PAUSE_SECONDS = 0.01


class Bell(threading.Event):
    """A stop event whose `wait` also ends when it is rung."""

    def __init__(self, poll_seconds: float) -> None:
        super().__init__()
        self._poll_seconds = self._pause = poll_seconds
        self._rung = threading.Event()

    def ring(self, *, repeatedly: bool) -> None:
        if repeatedly:
            self._pause = FIRST_PAUSE_SECONDS
        self._rung.set()

    def wait(self, timeout: float | None = None) -> bool:
        if self._rung.wait(self._pause):
            self._rung.clear()
        else:
            self._pause = min(2 * self._pause, self._poll_seconds)
        return self.is_set()


class Dispatcher:
    def __init__(self, slots: Mapping[str, int], poll_seconds: float) -> None:
        self._slots = slots
        self._bells = {lane: Bell(poll_seconds) for lane in slots}

    def start(self) -> None:
        dbos = _get_dbos_instance()
        # Its own loops serve registered queues, delays and timeouts, of which there are none.
        for stop in (*dbos.background_thread_stop_events, dbos._background_jobs_stop_event):
            stop.set()
        # DBOS retries only some outages, and then with pauses of up to a minute. Instead, a
        # workflow that meets one is dropped, and requeued once the database is back.
        dbos._sys_db._retry_connection_errors = False
        # The worker reports an outage itself, and far less often.
        dbos.logger.addFilter(lambda record: "Exception polling queue" not in record.getMessage())
        for lane, bell in self._bells.items():
            # Not registered in the database, where all workers would share one number of slots.
            queue = Queue(
                lane, worker_concurrency=self._slots[lane], token=_INTERNAL_QUEUE_CONSTRUCTION
            )
            arguments = (bell, dbos, queue)
            threading.Thread(target=queue_worker_thread, args=arguments, daemon=True).start()

    def ring(self, *lanes: str, repeatedly: bool = False) -> None:
        for lane in lanes:
            self._bells[lane].ring(repeatedly=repeatedly)

    def stop(self) -> None:
        for bell in self._bells.values():
            bell.set()


def is_running_here(workflow_id: str) -> bool:
    return _get_dbos_instance()._active_workflows_set.is_active(workflow_id)


def requeue(workflow: WorkflowStatus) -> None:
    """Unlike `resume_workflow`, this does nothing if another worker has taken it meanwhile."""
    _get_dbos_instance()._sys_db.reenqueue_for_recovery(
        workflow.workflow_id, [workflow.executor_id or ""], workflow.queue_name or ""
    )
