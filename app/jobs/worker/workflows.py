"""The two DBOS workflows: a job, and one part of a job.

Their order of steps is stored. A release that changes it must register the new order under new
workflow names, and keep these for the jobs that are under way.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from dbos import DBOS, SetEnqueueOptions

from app.jobs.lanes import LONG, PARTS
from app.jobs.store.database import JOB_WORKFLOW, OUTAGES, PART_WORKFLOW
from app.jobs.store.jobs import JobStore
from app.jobs.worker import runner
from app.jobs.worker.execution import (
    Execution,
    JobEndedError,
    JobFailedError,
    outlasting_outages,
    too_many_crashes,
)
from app.runtime.logs import fields
from app.runtime.processes import Pool
from app.schemas.errors import problem_from

log = logging.getLogger(__name__)

T = TypeVar("T")

PART_POLL_SECONDS = 0.1
PARTS_PER_POLL = 200


class Dropped(BaseException):
    """Passes through DBOS unrecorded, so the workflow stays pending until upkeep requeues it."""


class Workflows:
    def __init__(
        self,
        kinds: str,
        store: JobStore,
        pools: Mapping[str, Pool],
        max_crashes: int,
        *,
        on_new_part: Callable[[], None],
        on_job_end: Callable[[], None],
        on_slot_free: Callable[[str], None],
    ) -> None:
        self._kinds = kinds
        self._store = store
        self._pools = pools
        self._max_crashes = max_crashes
        self._on_new_part = on_new_part
        self._on_slot_free = on_slot_free
        self._on_job_end = on_job_end

        @DBOS.workflow(name=JOB_WORKFLOW, max_recovery_attempts=None)
        def job(job_id: str, lane: str) -> None:
            with self._failing_on_error(job_id, lane):
                self._run_job(job_id)

        @DBOS.workflow(name=PART_WORKFLOW, max_recovery_attempts=None)
        def part(job_id: str, kind: str, name: str, item: str) -> str | None:
            with self._failing_on_error(job_id, PARTS):
                return self._run_part(job_id, kind, name, item)
            return None

        self._part_workflow = part

    def _run_job(self, job_id: str) -> None:
        job = outlasting_outages(self._store.start, job_id)
        request = outlasting_outages(self._store.request_of, job_id)
        if job is None or request is None:
            return
        about = {"job_id": job_id, "kind": job.kind, "request_id": job.request_id}
        log.info("job started", extra=fields(**about))
        task = (runner.run_job, self._kinds, job_id, job.kind, request, job.lane == LONG)
        result = self._execute(job, job.lane, task)
        if outlasting_outages(self._store.succeed, job_id, result):
            self._on_job_end()
            log.info("job succeeded", extra=fields(**about))

    def _run_part(self, job_id: str, kind: str, name: str, item: str) -> str | None:
        if (job := outlasting_outages(self._store.start, job_id)) is None:
            return None
        output = self._execute(job, PARTS, (runner.run_part, self._kinds, job_id, kind, name, item))
        self._note_progress(job)
        return output

    @contextmanager
    def _failing_on_error(self, job_id: str, lane: str) -> Iterator[None]:
        try:
            yield
        except JobEndedError:
            pass
        except OUTAGES as error:
            raise Dropped from error
        except Exception as error:
            is_expected = isinstance(error, JobFailedError)
            problem = getattr(error, "problem", problem_from(runner.internal_error(job_id)))
            # DBOS raises all sorts of errors in a job that is deleted under it; none is news.
            if outlasting_outages(self._store.fail, job_id, problem):
                self._on_job_end()
                about = fields(job_id=job_id, status=problem.status)
                log.warning("job failed", extra=about, exc_info=not is_expected)
        finally:
            self._on_slot_free(lane)

    def _execute(self, job: Any, lane: str, task: tuple[Any, ...]) -> str:
        if job.worker_deaths >= self._max_crashes:
            raise too_many_crashes(job.worker_deaths)
        execution = Execution(
            self._store,
            self._pools[lane],
            job.id,
            task,
            max_crashes=self._max_crashes,
            reports_progress=lane != PARTS,
        )
        try:
            while True:
                match execution.next_request():
                    case ("checkpoint",):
                        self._checkpoint(job, execution)
                    case ("spread", name, items, span):
                        execution.answer(self._spread(job, execution, name, items, span))
                    case ("failed", problem):
                        raise JobFailedError(problem)
                    case ("done", output):
                        return str(output)
        finally:
            execution.release_child()

    def _checkpoint(self, job: Any, execution: Execution) -> None:
        is_new = False

        def compute() -> str:
            nonlocal is_new
            is_new = True
            return execution.compute_checkpoint()

        value = _step("checkpoint", compute)
        execution.answer(value, is_known_to_child=is_new)
        if is_new:
            self._note_progress(job)

    def _note_progress(self, job: Any) -> None:
        if job.worker_deaths:
            outlasting_outages(self._store.forgive_worker_deaths, job.id)

    def _spread(
        self, job: Any, execution: Execution, name: str, items: Sequence[str], span: Sequence[float]
    ) -> list[str]:
        part_ids = []
        for position, item in enumerate(items, start=1):
            # Every job's first part goes before any job's second, so jobs share the workers.
            with SetEnqueueOptions(priority=position):
                arguments = (job.id, job.kind, name, item)
                handle = DBOS.enqueue_workflow(PARTS, self._part_workflow, *arguments)
            part_ids.append(handle.workflow_id)
            self._on_new_part()
            execution.sync()
        return _step("collect", lambda: _collect(execution, part_ids, span))


def _collect(execution: Execution, part_ids: Sequence[str], span: Sequence[float]) -> list[str]:
    def ended_among(waiting: list[str]) -> list[Any]:
        return DBOS.list_workflows(
            workflow_ids=waiting, status=["SUCCESS", "ERROR"], load_input=False
        )

    start, end = span
    outputs: dict[str, str] = {}
    while waiting := [each for each in part_ids if each not in outputs]:
        time.sleep(PART_POLL_SECONDS)
        for part in outlasting_outages(ended_among, waiting[:PARTS_PER_POLL]):
            if part.output is None:
                raise RuntimeError(f"Part {part.workflow_id} ended without an output.")
            outputs[part.workflow_id] = part.output
        execution.progress = start + (end - start) * len(outputs) / len(part_ids)
        execution.sync()
    return [outputs[each] for each in part_ids]


def _step(name: str, compute: Callable[[], T]) -> T:
    return DBOS.run_step({"name": name}, compute)
