"""The worker process. It runs the DBOS workflows, and leaves all computing to its children."""

import logging
import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from dbos import DBOS, DBOSPortableJSONSerializer

from app.jobs.lanes import LONG, PARTS, SHORT
from app.jobs.store.database import (
    APPLICATION_NAME,
    APPLICATION_VERSION,
    OUTAGES,
    Database,
    describe_outage,
)
from app.jobs.store.jobs import JobStore
from app.jobs.store.roster import Roster
from app.jobs.worker.dispatch import Dispatcher
from app.jobs.worker.execution import OUTAGE_PAUSE_SECONDS
from app.jobs.worker.link import JOB_ADDED, JOB_ENDED, STARTED, STOP_SECONDS
from app.jobs.worker.upkeep import Upkeep
from app.jobs.worker.workflows import Workflows
from app.runtime.logs import configure_logging, fields
from app.runtime.processes import Pool
from app.settings import Settings

log = logging.getLogger(__name__)

RENEWALS_PER_LEASE = 5
# After an outage every lease has lapsed. Others get this many beats to renew theirs.
BEATS_BEFORE_JUDGING = 3


class Worker:
    def __init__(
        self,
        kinds: str,
        settings: Settings,
        worker_id: str,
        predecessors: list[str],
        link: socket.socket,
        poll_seconds: float,
    ) -> None:
        configure_logging(settings.log_level)
        self._id = worker_id
        self._predecessors = predecessors
        self._link = link
        self._lease_seconds = settings.worker_timeout_seconds
        self._beat_seconds = self._lease_seconds / RENEWALS_PER_LEASE
        self._steady_beats = 0
        self._stopping = threading.Event()
        self._has_joined = False
        self._database = Database(settings.database_url)
        self._roster = Roster(self._database)
        store = JobStore(self._database)
        self._upkeep = Upkeep(worker_id, store, self._roster, settings.retention_days)
        slots = dict.fromkeys((LONG, PARTS), settings.long_job_slots)
        slots[SHORT] = settings.short_job_slots
        self._pools = {
            lane: Pool(
                keep=count,
                niceness=settings.job_niceness // 2 if lane == SHORT else settings.job_niceness,
                log_level=settings.log_level,
            )
            for lane, count in slots.items()
        }
        self._dispatcher = Dispatcher(slots, poll_seconds)
        Workflows(
            kinds,
            store,
            self._pools,
            settings.max_crashes,
            on_new_part=lambda: self._dispatcher.ring(PARTS),
            on_job_end=lambda: self._tell(JOB_ENDED),
            on_slot_free=self._note_free_slot,
        )

    def run(self) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        self._link.setblocking(True)
        with suppress(KeyboardInterrupt, ConnectionError):
            self._in_background(self._start)
            while news := self._link.recv(4096):
                self._dispatcher.ring(*(lane for lane, sign in JOB_ADDED.items() if sign in news))
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        self._stop()

    def _start(self) -> None:
        self._pools[SHORT].warm_up()
        self._wait_for_database()
        DBOS(
            config={
                "name": APPLICATION_NAME,
                "application_version": APPLICATION_VERSION,
                "executor_id": self._id,
                "system_database_url": self._database.url,
                "system_database_engine": self._database.engine,
                "serializer": DBOSPortableJSONSerializer(),
                "run_migrations": False,
                "log_level": logging.getLevelName(logging.root.level),
                # Nothing here sends DBOS messages or uses its schedules.
                "use_listen_notify": False,
                "notification_listener_polling_interval_sec": 3600,
                "scheduler_polling_interval_sec": 3600,
            }
        )
        DBOS.launch()
        self._roster.join(self._id, self._lease_seconds)
        self._has_joined = True
        self._in_background(self._keep_lease)
        for worker_id in self._predecessors:
            self._upkeep.bury(worker_id)
        self._dispatcher.start()
        log.info("worker started", extra=fields(worker_id=self._id, pid=os.getpid()))
        self._tell(STARTED)
        self._keep_up()

    def _wait_for_database(self) -> None:
        while True:
            try:
                return self._database.prepare()
            except OUTAGES as error:
                log.warning("database unavailable", extra=fields(reason=describe_outage(error)))
                self._tell(STARTED)
                time.sleep(OUTAGE_PAUSE_SECONDS)

    def _keep_lease(self) -> None:
        while not self._stopping.wait(self._beat_seconds):
            began = time.monotonic()
            try:
                is_member = self._roster.renew(self._id, self._lease_seconds)
            except OUTAGES as error:
                log.warning("database unavailable", extra=fields(reason=describe_outage(error)))
                self._steady_beats = 0
                self._upkeep.is_due = True
                continue
            if not is_member:
                log.warning("the other workers gave this one up, and took its jobs")
                return
            was_prompt = time.monotonic() - began < self._beat_seconds
            self._steady_beats = self._steady_beats + 1 if was_prompt else 0

    def _keep_up(self) -> None:
        while not self._stopping.is_set():
            with suppress(*OUTAGES):
                if self._upkeep.tend(may_judge=self._steady_beats >= BEATS_BEFORE_JUDGING):
                    self._dispatcher.ring(SHORT, LONG, PARTS)
            self._stopping.wait(self._beat_seconds)

    def _note_free_slot(self, lane: str) -> None:
        # DBOS frees the slot a moment later, so one look would not be enough.
        self._dispatcher.ring(lane, repeatedly=True)
        self._upkeep.is_due = True

    def _in_background(self, duty: Callable[[], None]) -> None:
        """A duty that ends takes the worker with it, and the supervisor starts a new one."""

        def perform() -> None:
            try:
                duty()
            except Exception:
                if not self._stopping.is_set():
                    log.exception("the worker cannot go on")
            with suppress(OSError):
                self._link.shutdown(socket.SHUT_RD)

        threading.Thread(target=perform, daemon=True).start()

    def _tell(self, news: bytes) -> None:
        with suppress(OSError):
            self._link.send(news)

    def _stop(self) -> None:
        """Hand the running jobs back at their last checkpoints."""
        _exit_after(STOP_SECONDS)
        self._stopping.set()
        self._dispatcher.stop()
        for pool in self._pools.values():
            pool.close()
        if self._has_joined:
            with suppress(*OUTAGES):
                self._upkeep.leave()
        log.info("worker stopped", extra=fields(worker_id=self._id))
        _exit_after(0.1)


def _exit_after(seconds: float) -> None:
    """Python would wait for ever for the threads of the jobs that were handed back."""
    timer = threading.Timer(seconds, os._exit, [0])
    timer.daemon = True
    timer.start()
