"""The terms of a lease, and the tables that follow from them."""

from dataclasses import dataclass

import numpy as np

from solver.leasing.expectations import expect
from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.limits import MAX_SUBCHANNELS, SupplyLimits, beyond_any_carrier
from solver.model.prices import ConstantPrice, Price
from solver.model.utility import AlphaFair, Utility
from solver.planning.levels import ladder
from solver.planning.tables import Tables
from solver.valuation.sampling import sample_sessions
from solver.valuation.sessions import Sessions

# Every whole reservation is tabulated for as long as that takes no more entries than this.
_ENTRIES = 1_000_000
# Tables reach a little further than they must, to score schedules made from other samples.
_SPARE = 0.8
_CROWD = 1000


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

    def sample(self, counts: Integers) -> Sessions:
        """Sessions of each of these sizes, at scale 1. Prices and limits play no part."""
        importance, effort = 1 / (counts + 5), 0.5
        if isinstance(self.utility, AlphaFair):
            # Crowds are slow to solve. Where smaller sizes show the trend, it is followed.
            shows_trend = ((counts > _CROWD / 8) & (counts < _CROWD / 2)).any()
            importance[1:][shows_trend & (counts[:-1] >= _CROWD)] = 0
            effort = 1.0
        return sample_sessions(
            counts, importance, utility=self.utility, cell=self.cell, seed=self.seed, effort=effort
        ).by_count()


def tabulate(terms: Terms, sample: Sessions, chances: Floats, price_levels: Floats) -> Tables:
    """`chances[size, count level]` mixes the sizes of session in `sample` into count levels."""
    sessions, levels = sample.scaled(terms.scale), chances.shape[1]
    prices = (
        [terms.on_demand_price] if terms.on_demand_price else [*map(ConstantPrice, price_levels)]
    )
    entries_per_reservation = len(prices) * max(sessions.probability.size, levels)
    reservations = ladder(_most_reserved(terms, sessions), _ENTRIES // entries_per_reservation)

    on_demand, cost, surplus = np.empty((3, reservations.size, len(prices), levels))
    starving = np.empty((len(prices), levels))
    for column, price in enumerate(prices):
        expectations = expect(sessions, price, terms.limits, reservations)
        starved = np.isneginf(expectations.value)
        starving[column] = starved[:, 0] @ chances
        on_demand[:, column] = expectations.on_demand.T @ chances
        cost[:, column] = expectations.on_demand_cost.T @ chances
        surplus[:, column] = np.where(starved, 0, expectations.value).T @ chances
    surplus -= cost + terms.reservation_price * reservations[:, None, None]
    return Tables(reservations, terms.reservation_price, surplus, on_demand, cost, starving)


def _most_reserved(terms: Terms, sessions: Sessions) -> int:
    """No sub-channel is reserved that is worth less than its price to every session."""
    prices = terms.reservation_price * np.array([1, _SPARE])
    wanted, with_spare = sessions.worth.whole_demand(prices).max(axis=0, initial=1)
    if min(wanted, terms.limits.most_in_total) > MAX_SUBCHANNELS:
        raise beyond_any_carrier("capacity")
    return int(min(with_spare, terms.limits.most_in_total, MAX_SUBCHANNELS))
