"""Creates Sublease's tables, or brings those of an earlier format up to this one.

Processes of the release before may still be running, so a migration only adds: a new column is
nullable or has a default in the database. A released migration is never edited.
"""

from collections.abc import Callable

import sqlalchemy as sa

from app.jobs.store.outages import NewerFormatError
from app.jobs.store.tables import FORMAT_VERSION, formats, jobs, metadata

_LOCK = int.from_bytes(b"sublease")


def _to_format_2(connection: sa.Connection) -> None:
    double, binary = (each().compile(connection.dialect) for each in (sa.Double, sa.LargeBinary))
    for table, column in (
        ("jobs", "name TEXT"),
        ("jobs", "turn INTEGER DEFAULT '0' NOT NULL"),
        ("jobs", f"work_seconds {double}"),
        ("jobs", f"taken_at {double}"),
        ("jobs", f"taken_progress {double}"),
        ("files", "is_derived BOOLEAN DEFAULT false NOT NULL"),
        ("workers", "short_slots INTEGER DEFAULT '1' NOT NULL"),
        ("workers", "long_slots INTEGER DEFAULT '1' NOT NULL"),
    ):
        connection.exec_driver_sql(f"ALTER TABLE sublease_{table} ADD COLUMN {column}")
    for statement in (
        "CREATE INDEX ix_sublease_jobs_turn ON sublease_jobs (lane, turn)",
        "CREATE TABLE sublease_format (version INTEGER NOT NULL)",
        "CREATE TABLE sublease_attachments (job_id TEXT NOT NULL, name TEXT NOT NULL, "
        f"content {binary} NOT NULL, PRIMARY KEY (job_id, name), "
        "FOREIGN KEY(job_id) REFERENCES sublease_jobs (id) ON DELETE CASCADE)",
    ):
        connection.exec_driver_sql(statement)


def _to_format_3(connection: sa.Connection) -> None:
    connection.exec_driver_sql(
        "ALTER TABLE sublease_files ADD COLUMN is_compressed BOOLEAN DEFAULT false NOT NULL"
    )


# By the format that each leads to. A format that changes only checkpoints needs none.
MIGRATIONS: dict[int, Callable[[sa.Connection], None]] = {2: _to_format_2, 3: _to_format_3}


def migrate(engine: sa.Engine) -> None:
    """All or nothing, and one process at a time. Tables that are up to date are only read."""
    with engine.connect() as connection:
        if _stored_format(connection) == FORMAT_VERSION:
            return
        connection.rollback()
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
        if (stored := _stored_format(connection)) is None:
            metadata.create_all(connection)
        else:
            for version in sorted(each for each in MIGRATIONS if each > stored):
                MIGRATIONS[version](connection)
        connection.execute(formats.delete())
        connection.execute(formats.insert().values(version=FORMAT_VERSION))
        connection.commit()


def _stored_format(connection: sa.Connection) -> int | None:
    """None if there are no tables yet."""
    inspector = sa.inspect(connection)
    if not inspector.has_table(formats.name):
        # Format 1 did not record itself.
        return 1 if inspector.has_table(jobs.name) else None
    version: int = connection.execute(sa.select(formats.c.version)).scalar_one()
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"The job database has format {version}, from a newer release of Sublease; "
            f"this one reads formats up to {FORMAT_VERSION}."
        )
    return version
