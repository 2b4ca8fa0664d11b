"""Sorts a request's rows into those that can be used and those that cannot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from app.features.plans.next_period.clock import Clock
from app.features.plans.next_period.memory import Memory
from app.features.plans.next_period.schemas import NextRequest, RowCounts
from solver.planning import HOUR_S, RECENT_HOURS, Network


@dataclass(frozen=True)
class Recent:
    rows: Network
    counts: RowCounts
    unknown_cells: Sequence[str] = ()
    doubts: Sequence[str] = ()


def sort_rows(request: NextRequest, memory: Memory) -> Recent:
    names, clock = memory.facts.cells, memory.facts.clock
    numbers = {name: number for number, name in enumerate(names)}
    times = _Times(clock, request.at)
    left_out: Counter[str] = Counter()
    unknown: dict[str, None] = {}
    values: dict[tuple[int, int, timedelta | None], float] = {}
    for row in request.recent:
        name = names[0] if row.cell is None and len(names) == 1 else str(row.cell)
        # The offset tells apart the two hours that share a time when the clocks go back.
        second, unusable, offset = times.placed(row.time)
        if name not in numbers:
            unusable, unknown[name] = "unknown_cell", None
        if unusable or row.value is None:
            left_out[unusable or "without_value"] += 1
        else:
            values[numbers[name], second, offset] = row.value

    cells, seconds = np.array([key[:2] for key in values], np.intp).reshape(-1, 2).T
    with np.errstate(over="ignore"):
        load = np.fromiter(values.values(), np.float64) * memory.load_per_value[cells]
    repeated = len(request.recent) - left_out.total() - len(values)
    counts = RowCounts(used=len(values), repeated=repeated, **left_out)
    return Recent(Network(cells, seconds, load), counts, list(unknown), list(times.doubts))


class _Times:
    """Thousands of rows share a few times, each of which is placed once."""

    def __init__(self, clock: Clock, at: datetime) -> None:
        self._clock, self._at, self._at_second = clock, at, clock.second(at)
        self._known: dict[tuple[datetime, timedelta | None], tuple[int, str | None]] = {}
        self.doubts = dict.fromkeys(filter(None, [clock.doubt(at)]))

    def placed(self, time: datetime) -> tuple[int, str | None, timedelta | None]:
        """The second on the plan's clock, why it cannot be used, and the offset."""
        offset = time.utcoffset()
        if (time, offset) not in self._known:
            self._known[time, offset] = self._place(time)
        return *self._known[time, offset], offset

    def _place(self, time: datetime) -> tuple[int, str | None]:
        if doubt := self._clock.doubt(time):
            self.doubts[doubt] = None
        second = self._clock.second(time)
        is_later_instant = time.tzinfo and self._at.tzinfo and time >= self._at
        if second >= self._at_second or is_later_instant:
            return second, "not_before_at"
        return second, "too_old" if second < self._at_second - RECENT_HOURS * HOUR_S else None
