"""What a plan needs to know of a stretch of history before it turns to the cells."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solver.model.arrays import Integers
from solver.model.limits import MAX_SUBCHANNELS
from solver.planning.batching import Batches
from solver.planning.levels import Levels, most_in_a_session
from solver.planning.terms import Rules
from solver.planning.week import HOUR_S


@dataclass(frozen=True, eq=False)
class Stretch:
    """The samples from before the second `until`, outages aside.

    `levels` span their loads after each cell's share, of which `peak` is the highest. `hours` has
    the seconds at which the first hour begins and the last ends.
    """

    until: float
    cells: Integers
    levels: Levels
    peak: float
    averages: bool
    hours: tuple[int, int]
    interval_s: float

    @classmethod
    def of(cls, batches: Batches, rules: Rules, until: float, averages: bool | None) -> Self | None:
        """None if there are no such samples. Refuses sessions that are too large to sample."""
        network = batches.network
        kept = (network.second < until) & ~np.isnan(network.load)
        if not kept.any():
            return None
        known = network if kept.all() else network.where(kept)
        if averages is None:
            averages = bool((known.load != np.floor(known.load)).any())
        of_averages = rules.burstiness if rules.utility is None else None
        burstiness = of_averages if averages else 0
        load = known.times(batches.shares).load
        peak = float(load.max())
        rules.check(most_in_a_session(min(peak, MAX_SUBCHANNELS), burstiness), batches.radios)
        capacities = np.array([terms.limits.most_in_total for terms in batches.distinct_terms])
        first, last = int(known.second.min()) // HOUR_S, int(known.second.max()) // HOUR_S
        return cls(
            until=until,
            cells=known.cells,
            levels=Levels.spanning(load, burstiness, capacities),
            peak=peak,
            averages=averages,
            hours=(first * HOUR_S, (last + 1) * HOUR_S),
            interval_s=known.interval_s,
        )
