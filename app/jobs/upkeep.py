"""What every worker does for all: take over from the dead, and clear away what has ended."""

import logging
import time

from dbos import DBOS

from app.errors import problem_from
from app.jobs.database import JOB_WORKFLOW
from app.jobs.dispatch import requeue_work_of
from app.jobs.roster import Roster
from app.jobs.runner import internal_error
from app.jobs.store import JobStore
from app.logs import fields

log = logging.getLogger(__name__)

BATCH = 200
ROUND_SECONDS = 30
SECONDS_PER_DAY = 86_400


class Upkeep:
    def __init__(self, own_id: str, store: JobStore, roster: Roster, retention_days: float) -> None:
        self.is_due = True
        self._own_id = own_id
        self._members: dict[str, bool] = {}
        self._next_round = 0.0
        self._store = store
        self._roster = roster
        self._retention_seconds = retention_days * SECONDS_PER_DAY

    def tend(self, *, may_judge: bool) -> bool:
        """One beat, which is one query while nothing happens. True if work was requeued."""
        members = self._roster.members()
        # If this worker's own lease has lapsed too, the fault may be the database's.
        if may_judge and members.get(self._own_id):
            for worker_id in [each for each, is_alive in members.items() if not is_alive]:
                self.bury(worker_id)
        if not self.is_due and members == self._members and time.monotonic() < self._next_round:
            return False
        self.is_due, self._next_round = False, 0.0
        has_requeued = self._requeue_orphans()
        self._clear_away()
        self._members = members
        self._next_round = time.monotonic() + min(
            ROUND_SECONDS, self._retention_seconds or ROUND_SECONDS
        )
        return has_requeued

    def bury(self, worker_id: str) -> None:
        """Strike a dead worker off, and count its death against the jobs it held."""
        held = DBOS.list_workflows(
            status="PENDING", executor_id=worker_id, load_input=False, load_output=False
        )
        if self._roster.remove(worker_id):
            self.is_due = True
            job_ids = {each.parent_workflow_id or each.workflow_id for each in held}
            for job_id in job_ids:
                self._store.count_worker_death(job_id)
            log.warning("worker died", extra=fields(worker_id=worker_id, jobs=len(job_ids)))

    def _requeue_orphans(self) -> bool:
        # In this order: a worker joins the roster before it takes any work.
        running = DBOS.list_workflows(status="PENDING", load_input=False, load_output=False)
        holders = {each.executor_id for each in running if each.executor_id}
        gone = holders - self._roster.members().keys() if holders else set()
        for worker_id in gone:
            requeue_work_of(worker_id)
        return bool(gone)

    def _clear_away(self) -> None:
        """Delete the checkpoints of jobs that have ended, and the jobs past their retention."""
        ended = DBOS.list_workflows(
            name=JOB_WORKFLOW,
            status=["SUCCESS", "ERROR", "CANCELLED"],
            limit=BATCH,
            load_input=False,
            load_output=False,
        )
        if job_ids := [each.workflow_id for each in ended]:
            for job_id in self._store.unfinished_among(job_ids):
                log.error("a workflow ended before its job", extra=fields(job_id=job_id))
                self._store.fail(job_id, problem_from(internal_error(job_id)))
            DBOS.delete_workflows(job_ids, delete_children=True)
        retention = self._retention_seconds
        expired = self._store.delete_expired(retention, BATCH) if retention else 0
        if BATCH in (len(job_ids), expired):
            self.is_due = True
