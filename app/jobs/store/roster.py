"""Which workers are alive. Each holds a lease that it must keep renewing."""

import sqlalchemy as sa

from app.jobs.store.database import Database
from app.jobs.store.tables import Now, workers


class Roster:
    def __init__(self, database: Database) -> None:
        self._engine = database.engine

    def join(self, worker_id: str, lease_seconds: float) -> None:
        with self._engine.begin() as connection:
            connection.execute(workers.delete().filter_by(id=worker_id))
            connection.execute(
                workers.insert().values(id=worker_id, expires_at=Now() + lease_seconds)
            )

    def renew(self, worker_id: str, lease_seconds: float) -> bool:
        """False if the others have given this worker up for dead."""
        renewal = workers.update().filter_by(id=worker_id).values(expires_at=Now() + lease_seconds)
        with self._engine.begin() as connection:
            return connection.execute(renewal).rowcount > 0

    def remove(self, worker_id: str) -> bool:
        """True for exactly one of the callers that remove a worker."""
        with self._engine.begin() as connection:
            return connection.execute(workers.delete().filter_by(id=worker_id)).rowcount > 0

    def members(self) -> dict[str, bool]:
        """Each worker's id, and whether its lease still holds."""
        query = sa.select(workers.c.id, workers.c.expires_at > Now())
        with self._engine.connect() as connection:
            return {row[0]: bool(row[1]) for row in connection.execute(query)}

    def count(self) -> int:
        return sum(self.members().values())
