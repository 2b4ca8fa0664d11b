"""The care of a SQLite file: its modes, and its size."""

import logging
import sqlite3
import time
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from app.jobs.store.outages import OUTAGES, describe_outage
from app.runtime.logs import fields

log = logging.getLogger(__name__)

_INCREMENTAL = 2  # A value of SQLite's auto_vacuum.
# In pages of 4 KiB. Little is not worth giving back, and much at once would hold up other writers.
_FEWEST_FREED, _MOST_FREED = 256, 4096
_BUSY_PAUSE_SECONDS = 0.02
_BUSY_TRIES = 250


class SqliteFile:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._may_rebuild = True

    def shrink(self) -> None:
        """Give the space of what has been deleted back to the disk."""
        try:
            with self._engine.connect() as connection:
                if (free := _pragma(connection, "freelist_count")) >= _FEWEST_FREED:
                    self._free(connection, free)
        except (*OUTAGES, sqlite3.Error) as error:
            log.warning(
                "could not shrink the database", extra=fields(reason=describe_outage(error))
            )

    def _free(self, connection: sa.Connection, free_pages: int) -> None:
        if _pragma(connection, "auto_vacuum") == _INCREMENTAL:
            driver: Any = connection.connection.driver_connection
            for _ in range(free_pages // _MOST_FREED + 1):
                # As a script, since `execute` stops after the first page.
                driver.executescript(f"PRAGMA incremental_vacuum({_MOST_FREED})")
                time.sleep(_BUSY_PAUSE_SECONDS)
        elif self._may_rebuild:
            # A file of format 1 must be rebuilt once. Without room for that, do not keep trying.
            self._may_rebuild = False
            _pragma(connection, f"auto_vacuum={_INCREMENTAL}")
            connection.exec_driver_sql("VACUUM")
        # Unlike TRUNCATE this waits for no reader, such as a backup, with the write lock held.
        _, logged, copied = connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").one()
        if logged == copied:
            _pragma(connection, "wal_checkpoint(TRUNCATE)")

    def set_up(self) -> None:
        Path(self._engine.url.database or "").parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        for tries_left in reversed(range(_BUSY_TRIES)):
            try:
                with self._engine.connect() as connection:
                    if not _pragma(connection, "page_count"):
                        _pragma(connection, f"auto_vacuum={_INCREMENTAL}")
                    _pragma(connection, "journal_mode=WAL")
                return
            except sa.exc.OperationalError as error:
                # SQLite does not wait for another process that is changing the journal mode.
                is_busy = getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
                if not (is_busy and tries_left):
                    raise
                time.sleep(_BUSY_PAUSE_SECONDS)


def _pragma(connection: sa.Connection, pragma: str) -> Any:
    result = connection.exec_driver_sql(f"PRAGMA {pragma}")
    return result.scalar() if result.returns_rows else None
