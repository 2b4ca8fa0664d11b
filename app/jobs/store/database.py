"""The connection to SQLite or PostgreSQL, and the creation of its tables."""

import sqlite3
import threading
from functools import cached_property
from pathlib import Path

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer
from dbos import error as dbos_errors

from app.jobs.store.tables import metadata

APPLICATION_NAME = "sublease"
# DBOS recovers only the workflows of its own version, so this must outlive releases.
APPLICATION_VERSION = "1"
JOB_WORKFLOW, PART_WORKFLOW = "job", "part"

# What is raised while the database is down, full, locked, read-only or out of reach.
OUTAGES = (
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,
    sa.exc.TimeoutError,
    OSError,
)

_MIGRATION_LOCK = int.from_bytes(b"sublease")
_POSTGRESQL_TIMEOUTS = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "tcp_user_timeout": 15_000,
}


class Database:
    def __init__(self, url: str) -> None:
        self.url = url
        self.engine = _create_engine(sa.make_url(url))
        self._is_prepared = False
        self._preparing = threading.Lock()

    @cached_property
    def dbos(self) -> DBOSClient:
        return DBOSClient(
            system_database_engine=self.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION_NAME,
            lazy=True,
            retry_connection_errors=False,
        )

    def prepare(self) -> None:
        """Create what is missing. Any number of processes may do so at once."""
        if self._is_prepared:
            return
        try:
            self._migrate()
        except (sa.exc.DBAPIError, dbos_errors.DBOSInitializationError) as error:
            # A missing permission or a damaged file is an outage too, until someone mends it.
            raise ConnectionError(describe_outage(error)) from None

    def _migrate(self) -> None:
        is_sqlite = self.engine.dialect.name == "sqlite"
        if is_sqlite:
            path = Path(self.engine.url.database or "")
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self.engine.connect() as connection, self._preparing:
            if self._is_prepared:
                return
            if is_sqlite:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            metadata.create_all(connection)
            connection.commit()
            DBOS.migrate(self.url)
            self._is_prepared = True


def describe_outage(error: BaseException) -> str:
    """The driver's own words, without the statement and its parameters."""
    return " ".join(str(getattr(error, "orig", None) or error).split()) or "no answer in time"


def _create_engine(url: sa.URL) -> sa.Engine:
    is_sqlite = url.get_backend_name() == "sqlite"
    defaults = {"timeout": 30} if is_sqlite else _POSTGRESQL_TIMEOUTS
    engine = sa.create_engine(
        url,
        connect_args={name: value for name, value in defaults.items() if name not in url.query},
        pool_size=8,
        max_overflow=4,
        pool_pre_ping=not is_sqlite,
        hide_parameters=True,
    )
    sa.event.listen(engine, "connect", _set_up_sqlite if is_sqlite else _set_up_postgresql)
    return engine


def _set_up_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = "IMMEDIATE"
    for pragma in ("foreign_keys=ON", "secure_delete=ON", f"journal_size_limit={2**24}"):
        connection.execute(f"PRAGMA {pragma}")


def _set_up_postgresql(connection: sa.engine.interfaces.DBAPIConnection, _: object) -> None:
    # A machine that vanishes in mid-transaction must not keep its locks.
    connection.cursor().execute("SET idle_in_transaction_session_timeout = '20s'")
    connection.commit()
