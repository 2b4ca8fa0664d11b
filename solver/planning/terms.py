"""The terms of a lease, and the tables that follow from them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.arrays import Floats
from solver.channel import Cell
from solver.expectations import expect
from solver.limits import MAX_SUBCHANNELS, SupplyLimits, beyond_any_carrier
from solver.planning.levels import ladder, sessions_behind
from solver.planning.tables import Tables
from solver.prices import ConstantPrice, Price
from solver.sampling import sample_sessions
from solver.sessions import Sessions
from solver.utility import Utility

# Every whole reservation is tabulated for as long as that takes no more entries than this.
_ENTRIES = 1_000_000
# Tables reach a little further than they must, to score schedules made from other samples.
_SPARE = 0.8


@dataclass(frozen=True)
class Terms:
    """`on_demand_price` is None where a tariff gives the prices."""

    cell: Cell
    utility: Utility
    scale: float
    reservation_price: float
    on_demand_price: Price | None
    limits: SupplyLimits
    seed: int

    @property
    def needs_a_subchannel(self) -> bool:
        """Whether a user with no throughput has a utility of minus infinity."""
        return bool(np.isinf(self.utility.value(np.zeros(1))[0]))

    def sessions(self, counts: tuple[int, ...]) -> Sessions:
        return _sessions(counts, self.utility, self.cell, self.seed).scaled(self.scale)


def tabulate(terms: Terms, levels: Floats, averages: bool, price_levels: Floats) -> Tables:
    counts, chances = sessions_behind(levels, averages=averages)
    sessions = terms.sessions(tuple(counts.tolist()))
    prices = (
        [terms.on_demand_price] if terms.on_demand_price else [*map(ConstantPrice, price_levels)]
    )
    entries_per_reservation = len(prices) * max(sessions.probability.size, levels.size)
    reservations = ladder(_most_reserved(terms, sessions), _ENTRIES // entries_per_reservation)

    on_demand, cost, surplus = np.empty((3, reservations.size, len(prices), levels.size))
    starving = np.empty((len(prices), levels.size))
    for column, price in enumerate(prices):
        outcomes = expect(sessions, price, terms.limits, reservations)
        starved = np.isneginf(outcomes.value)
        starving[column] = starved[:, 0] @ chances
        on_demand[:, column] = outcomes.on_demand.T @ chances
        cost[:, column] = outcomes.on_demand_cost.T @ chances
        surplus[:, column] = np.where(starved, 0, outcomes.value).T @ chances
    surplus -= cost + terms.reservation_price * reservations[:, None, None]
    return Tables(reservations, terms.reservation_price, surplus, on_demand, cost, starving)


def _most_reserved(terms: Terms, sessions: Sessions) -> int:
    """No sub-channel is reserved that is worth less than its price to every session."""
    prices = terms.reservation_price * np.array([1, _SPARE])
    wanted, with_spare = sessions.worth.whole_demand(prices).max(axis=0, initial=1)
    if min(wanted, terms.limits.most_in_total) > MAX_SUBCHANNELS:
        raise beyond_any_carrier("capacity")
    return int(min(with_spare, terms.limits.most_in_total, MAX_SUBCHANNELS))


# The sample depends on neither prices nor scale, so every table of one plan shares it.
@lru_cache(maxsize=2)
def _sessions(counts: tuple[int, ...], utility: Utility, cell: Cell, seed: int) -> Sessions:
    importance = 1 / (np.array(counts) + 5)
    return sample_sessions(counts, importance, utility=utility, cell=cell, seed=seed).by_count()
