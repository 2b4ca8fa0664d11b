"""DBOS's tables, which hold the queues and the checkpoints, as a part of Sublease's transactions.

With `worker/dispatch.py` this holds every use of DBOS's private names, which is why the
dependency is held to one minor version.
"""

import time
from collections.abc import Sequence

import sqlalchemy as sa
from dbos import DBOSClient, DBOSPortableJSONSerializer
from dbos import error as dbos_errors
from dbos._migration import ensure_dbos_schema, run_dbos_migrations

from app.jobs.store.tables import FORMAT_VERSION

APPLICATION_NAME = "sublease"
# A worker takes only the workflows of its own version, so it never reads another's checkpoints.
APPLICATION_VERSION = str(FORMAT_VERSION)
JOB_WORKFLOW, PART_WORKFLOW = "job", "part"

_SCHEMA = "dbos"
_LOCK = int.from_bytes(b"queueing")
_LOCK_PAUSE_SECONDS = 0.1


class Queues:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._client = DBOSClient(
            system_database_engine=engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION_NAME,
            lazy=True,
            retry_connection_errors=False,
        )
        self._system = self._client._sys_db

    def migrate(self) -> None:
        try:
            self._system.verify_migrations()
        except dbos_errors.DBOSInitializationError:
            if self._engine.dialect.name == "sqlite":
                self._system.run_migrations()
            else:
                self._migrate_postgresql()

    def _migrate_postgresql(self) -> None:
        """DBOS's own lock belongs to a session, which PgBouncer does not keep."""
        with self._engine.begin() as lock:
            # To wait inside a statement would block the indexes that the holder is building.
            while not lock.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_LOCK})").scalar():
                time.sleep(_LOCK_PAUSE_SECONDS)
            lock.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '10min'")
            ensure_dbos_schema(self._engine, _SCHEMA)
            run_dbos_migrations(self._engine, _SCHEMA, use_listen_notify=True)

    def enqueue(self, connection: sa.Connection, job_id: str, lane: str, turn: int) -> None:
        self._client.enqueue_in_transaction(
            connection,
            {
                "workflow_name": JOB_WORKFLOW,
                "workflow_id": job_id,
                "queue_name": lane,
                "priority": turn,
                "app_version": APPLICATION_VERSION,
            },
            job_id,
        )

    def discard(self, connection: sa.Connection, job_id: str) -> None:
        """Remove the job from its queue, with its checkpoints and its parts."""
        self._system.delete_workflows(
            [job_id], delete_children=True, conn=self._in_schema(connection)
        )

    def outputs(self, part_ids: Sequence[str]) -> dict[str, str]:
        """Of the parts that have ended. Unlike `DBOS.list_workflows`, this is no step of a job."""
        ended = self._system.list_workflows(
            workflow_ids=list(part_ids), status=["SUCCESS", "ERROR"], load_input=False
        )
        if failed := [part.workflow_id for part in ended if part.output is None]:
            raise RuntimeError(f"Part {failed[0]} ended without an output.")
        return {part.workflow_id: str(part.output) for part in ended}

    def is_taken(self, connection: sa.Connection, job_id: str) -> bool:
        """Whether a worker holds the job or a part. If not, none can until the transaction ends."""
        workflows = self._system.tables.workflow_status.c
        query = sa.select(workflows.status).where(
            (workflows.workflow_uuid == job_id) | (workflows.parent_workflow_id == job_id)
        )
        return "PENDING" in self._in_schema(connection).scalars(query.with_for_update()).all()

    def _in_schema(self, connection: sa.Connection) -> sa.Connection:
        """DBOS's tables name a placeholder for their schema, which its own engine fills in."""
        return connection.execution_options(**self._system.engine.get_execution_options())
