"""What a plan needs to know of a stretch of history before it turns to the cells."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.planning.network import Network
from solver.planning.week import HOUR_S


@dataclass(frozen=True, eq=False)
class Stretch:
    """The samples from before the second `until`, outages aside.

    `loads` are the distinct ones, after each cell's share. `hours` has the seconds at which the
    first hour begins and the last ends.
    """

    until: float
    cells: Integers
    loads: Floats
    averages: bool
    hours: tuple[int, int]
    interval_s: float

    @classmethod
    def of(
        cls, network: Network, shares: Floats, until: float, averages: bool | None
    ) -> Self | None:
        """None if there are no such samples."""
        kept = (network.second < until) & ~np.isnan(network.load)
        if not kept.any():
            return None
        known = network if kept.all() else network.where(kept)
        first, last = int(known.second.min()) // HOUR_S, int(known.second.max()) // HOUR_S
        return cls(
            until=until,
            cells=known.cells,
            loads=np.unique(known.times(shares).load),
            averages=bool((known.load != np.floor(known.load)).any())
            if averages is None
            else averages,
            hours=(first * HOUR_S, (last + 1) * HOUR_S),
            interval_s=known.interval_s,
        )
