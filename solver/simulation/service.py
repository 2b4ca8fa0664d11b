"""What each scheme buys in given sessions, and the service that results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.leasing.scenario import Scenario
from solver.model.arrays import Flags, Floats, Integers
from solver.model.progress import Progress
from solver.scheduling.user_sets import user_sets_at
from solver.simulation.crowds import best_total
from solver.simulation.schemes import Scheme

_BATCH_USERS = 4_000  # Bounds the time between two chances to cancel.


@dataclass(frozen=True, kw_only=True)
class Service:
    """Arrays are [scheme, session]; `throughput_bps` holds every user's, for each scheme."""

    total: Integers
    worth: Floats
    used: Integers  # Of the reserved sub-channels.
    unserved: Integers  # Sub-channels of a demand.
    is_let_down: Flags  # Users have no sub-channel, or some of a demand is unserved.
    throughput_bps: list[Floats]


def serve_users(
    scenario: Scenario,
    schemes: Sequence[Scheme],
    counts: Integers,
    prices: Floats,
    rng: np.random.Generator,
    progress: Progress,
) -> Service:
    """Drop `counts` users into each session, and schedule them."""
    assert scenario.scale is not None
    reserved, most = _bounds(scenario, schemes)
    totals = np.repeat(reserved, counts.size, axis=1)
    utility, usable = np.zeros(totals.shape), np.zeros_like(counts)
    throughputs: list[list[Floats]] = [[np.empty(0)] for _ in schemes]
    users_done = 0
    for users in np.unique(counts[counts > 0]).tolist():
        alike = np.flatnonzero(counts == users)
        for rows in np.array_split(alike, math.ceil(alike.size / (_BATCH_USERS // users or 1))):
            tick = partial(progress, users_done / int(counts.sum()))
            tick()
            quantile = rng.random((rows.size, users))
            sets = user_sets_at(quantile, scenario.utility, scenario.cell, tick)
            usable[rows] = sets.usable
            best = best_total(sets, prices[rows] / scenario.scale, reserved.min(), most.max())
            # By concavity, the best that a scheme can reach is the nearest to the best of all.
            totals[:, rows] = np.clip(best, reserved, most)
            for index, total in enumerate(totals[:, rows]):
                utility[index, rows] = sets.total_utility(total)
                throughputs[index].append(sets.throughput_bps(total).ravel())
            users_done += quantile.size
    return Service(
        total=totals,
        worth=scenario.scale * utility,
        used=np.minimum(usable, reserved),
        unserved=np.zeros_like(totals),
        is_let_down=(totals == 0) & (usable > 0),
        throughput_bps=[np.concatenate(parts) for parts in throughputs],
    )


def serve_demand(
    scenario: Scenario,
    schemes: Sequence[Scheme],
    wanted: Integers,
    prices: Floats,
    rng: np.random.Generator,
    _progress: Progress,
) -> Service:
    """Buy what is missing wherever that costs less than leaving it unserved."""
    reserved, most = _bounds(scenario, schemes)
    unserved_price, luck = scenario.unserved_price, rng.random(wanted.size)
    buys = np.array([scheme.is_allowed(prices, luck) for scheme in schemes])
    if unserved_price is not None:
        buys &= prices < unserved_price
    totals = np.where(buys, np.clip(wanted, reserved, most), reserved)
    unserved = np.maximum(wanted - totals, 0)
    if unserved_price is None:
        could_be_served = (unserved > 0) & (totals < scenario.limits.most_in_total)
        worth = np.where(could_be_served, -np.inf, 0.0)
    else:
        worth = -float(unserved_price) * unserved
    return Service(
        total=totals,
        worth=worth,
        used=np.minimum(wanted, reserved),
        unserved=unserved,
        is_let_down=unserved > 0,
        throughput_bps=[np.empty(0) for _ in schemes],
    )


def _bounds(scenario: Scenario, schemes: Sequence[Scheme]) -> tuple[Integers, Integers]:
    """The fewest and the most sub-channels of each scheme, as columns."""
    fewest = np.array([[scheme.reserved] for scheme in schemes])
    return fewest, np.array([[scheme.most(scenario.limits)] for scheme in schemes])
