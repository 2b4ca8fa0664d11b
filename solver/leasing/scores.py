"""What reservations bring on average, when each is topped up on demand at its best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.leasing.expectations import Expectations, coverage, utilisation
from solver.leasing.market import Market
from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats
from solver.model.search import TIE
from solver.valuation.by_count import SessionsByCount
from solver.valuation.throughput import Throughput

_PRICE_LEVELS = 64
_PAIR_LEVELS = 4096
# Scoring tabulated curves, as measured on one core:
_SECONDS_A_BLOCK = 4e-5  # For the sampled sessions of one user count.
_USUAL_BLOCKS = 40  # Beside those that the price's knots make,
_SUBCHANNELS_A_USER = 10  # of which there are no more than sub-channels.
_PASSES = 5  # For the curve, the baselines and the saving.
_BUDGET_PASSES = 10


@dataclass(frozen=True, kw_only=True)
class Score:
    """Expectations for one session under a reservation, with whole sub-channels bought on demand.

    Attributes
    ----------
    reserved : int
        n_r, including what is held.
    on_demand, on_demand_cost : float
        E[n_s] and E[c_s n_s].
    reservation_cost : float
        c_r times the sub-channels beyond those held.
    surplus : float
        J(n_r), the objective of equation (2). For a demand, minus the cost and minus what is
        `unserved` at its price. It is minus infinity if users can be left with nothing under
        alpha >= 1, or if demand with no price goes unserved that the capacity could carry.
    cost_per_subchannel : float or None
        `cost` over the mean sub-channels paid for.
    chance_of_buying : float
        P(n_s > 0).
    wanted_share : float or None
        The part of the reservation that would have been bought on demand anyway.
    unserved : float
        Mean sub-channels of a demand that are neither reserved nor bought.
    utilisation, coverage : float or None
        The share of the reservation that is used, and the share of all use that was reserved.
    """

    reserved: int
    on_demand: float
    reservation_cost: float
    on_demand_cost: float
    surplus: float
    cost_per_subchannel: float | None
    chance_of_buying: float
    wanted_share: float | None
    unserved: float = 0.0
    utilisation: float | None = None
    coverage: float | None = None

    @property
    def cost(self) -> float:
        return self.reservation_cost + self.on_demand_cost


def scores(market: Market, points: Sequence[int], expectations: Expectations) -> list[Score]:
    """One for each reservation in `points`, which are the columns of `expectations`."""
    means = Expectations(*(np.mean(table, axis=0) for table in vars(expectations).values()))
    is_denied = means.unserved > market.tolerable_unserved() * (1 + TIE)
    value = np.where(is_denied, -math.inf, means.value)
    found = []
    for column, reserved in enumerate(points):
        on_demand, used = float(means.on_demand[column]), float(means.used[column])
        reservation_cost = float(market.reservation_cost(reserved))
        cost = reservation_cost + float(means.on_demand_cost[column])
        paid_for = reserved - market.held + on_demand
        found.append(
            Score(
                reserved=reserved,
                on_demand=on_demand,
                reservation_cost=reservation_cost,
                on_demand_cost=float(means.on_demand_cost[column]),
                surplus=float(value[column]) - cost,
                cost_per_subchannel=cost / paid_for if paid_for else None,
                chance_of_buying=min(float(means.chance_of_buying[column]), 1.0),
                wanted_share=utilisation(float(means.wanted[column]), reserved),
                unserved=float(means.unserved[column]),
                utilisation=utilisation(used, reserved),
                coverage=coverage(used, on_demand),
            )
        )
    return found


def score(market: Market, reserved: int) -> Score:
    return scores(market, [reserved], market.expectations([reserved]))[0]


def scoring_seconds(scenario: Scenario, effort: float) -> float:
    """A rough time for a reservation once it is sampled. Only tabulated curves take any."""
    if not scenario.is_tabulated:
        return 0.0
    counts = scenario.traffic_distribution.counts
    blocks = _USUAL_BLOCKS + min(scenario.price.knots.size, _SUBCHANNELS_A_USER * int(counts[-1]))
    passes = _PASSES + (_BUDGET_PASSES if scenario.budget else 0)
    return _SECONDS_A_BLOCK * counts.size * effort * blocks * passes


def throughput_of(
    scenario: Scenario, sample: SessionsByCount, scale: float, reserved: int
) -> Throughput | None:
    """What the users of the scenario's `sample` get, over every load and price."""
    if scenario.observations:
        users, price = scenario.observations.quantile(_even_levels(_PAIR_LEVELS))
        weight = np.ones(1)
    else:
        traffic = scenario.traffic_distribution
        users, weight = traffic.counts[:, None], traffic.probability[:, None]
        price = scenario.price.quantile(_even_levels(_PRICE_LEVELS))
    most = scenario.limits.most_with(reserved)
    return sample.throughput(
        scale=scale, users=users, price=price, fewest=reserved, most=most, weight=weight
    )


def _even_levels(count: int) -> Floats:
    return np.arange(0.5, count) / count
