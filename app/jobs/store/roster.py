"""Which workers are alive. Each holds a lease that it must keep renewing."""

from collections.abc import Mapping

import sqlalchemy as sa

from app.jobs.lanes import LONG, SHORT
from app.jobs.store.database import Database
from app.jobs.store.tables import Now, workers

_SLOTS = {SHORT: workers.c.short_slots, LONG: workers.c.long_slots}
_is_alive = workers.c.expires_at > Now()


class Roster:
    def __init__(self, database: Database) -> None:
        self._database = database

    def join(self, worker_id: str, lease_seconds: float, slots: Mapping[str, int]) -> None:
        """A worker that cannot run jobs joins with no slots, and again once it can."""
        offer = {column.name: slots.get(lane, 0) for lane, column in _SLOTS.items()}
        with self._database.engine.begin() as connection:
            connection.execute(workers.delete().filter_by(id=worker_id))
            connection.execute(
                workers.insert().values(id=worker_id, expires_at=Now() + lease_seconds, **offer)
            )

    def renew(self, worker_id: str, lease_seconds: float) -> bool:
        """False if the others have given this worker up for dead."""
        renewal = workers.update().filter_by(id=worker_id).values(expires_at=Now() + lease_seconds)
        return self._database.write(renewal) > 0

    def remove(self, worker_id: str) -> bool:
        """True for exactly one of the callers that remove a worker."""
        return self._database.write(workers.delete().filter_by(id=worker_id)) > 0

    def members(self) -> dict[str, bool]:
        """Each worker's id, and whether its lease still holds."""
        rows = self._database.rows(sa.select(workers.c.id, _is_alive))
        return {row[0]: bool(row[1]) for row in rows}

    def count(self) -> tuple[int, int]:
        """The live workers that can run jobs, and those that cannot."""
        offers = self._offers(SHORT)
        return len(offers) - offers.count(0), offers.count(0)

    def slots(self, lane: str) -> int:
        return sum(self._offers(lane))

    def _offers(self, lane: str) -> list[int]:
        return [row[0] for row in self._database.rows(sa.select(_SLOTS[lane]).where(_is_alive))]
