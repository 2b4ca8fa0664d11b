"""Sessions of each size on the paper's radio, where every user set takes a solve.

Small sizes are sampled one by one. Large ones are interpolated between a few sampled sizes
("anchors"), since worth per user changes slowly there.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.progress import Progress
from solver.model.utility import AlphaFair, Utility
from solver.valuation.by_count import RARE, REPLICATES, SessionsByCount, exact_sample, layout
from solver.valuation.drops import (
    Pool,
    Tick,
    draw_pool,
    log_equivalent_rates,
    predicted_log_rates,
    rates_on_one,
)
from solver.valuation.slope_curves import CURVE_REFINEMENT, CURVE_SPACING, curve_grid, slope_curves
from solver.valuation.throughput import FadingRates, nearest_size
from solver.valuation.worth import Curves, PowerWorth, TabulatedWorth, Worth

_ALWAYS_SAMPLED = 16
_ANCHOR_RATIO = 1.4
_FEWEST_LARGE_ANCHORS = 3  # What a spline needs to bend.
_LEAST_ANCHOR_SPAN = 1.2  # Closer anchors would extrapolate their own noise.

_STRATA = 160  # Sets solved in each replicate, at a roughness of 1, were all of one user.
_SPREAD_DECAY = 0.75  # The error that is left after stratifying falls with size to this power.
_ROUGHNESS_RANGE = (0.8, 8.0)  # The surplus needs some sets even at alpha 1; time caps the rest.
_TABULATED_ROUGHNESS = 3.0  # No regression on the pool helps such a utility.
_TABULATED_RANKING_ALPHA = 0.7  # About such a utility's local alpha where decisions are made.

_MEMBERS = 32  # Sets drawn for each one that is solved.
_LARGE_POOL = 64  # Large sets vary little, and even drawing them takes time.
_FEWEST_MEMBERS = 8
_INTERPOLATED_DROPS = 2048
_FEWEST_INTERPOLATED = 4
_REMEMBERED_USERS = 2000  # Of each anchor, for the users' throughputs.


def fading_sample(
    counts: Integers,
    mass: Floats,
    utility: Utility,
    cell: Cell,
    seed: int,
    effort: float,
    progress: Progress,
) -> SessionsByCount:
    """`mass` is the importance of each count above zero."""
    users = counts[counts > 0]
    anchors = _anchors(users, mass)
    anchor_mass = np.bincount(nearest_size(anchors, users), mass, anchors.size).astype(np.float64)
    strata = _strata(anchors, anchor_mass, utility, effort)
    total, done = int(strata @ anchors) * REPLICATES, 0

    def tick(solved_users: int) -> None:
        nonlocal done
        done += solved_users
        progress(done / total)

    alpha = utility.alpha if isinstance(utility, AlphaFair) else _TABULATED_RANKING_ALPHA
    pools = []
    for size, cuts in zip(anchors.tolist(), strata.tolist(), strict=True):
        members = _MEMBERS
        if size > _ALWAYS_SAMPLED:
            members = max(_FEWEST_MEMBERS, math.ceil(_LARGE_POOL / cuts))
        # A stream for each size keeps nearby problems on common random numbers.
        rng = np.random.default_rng([seed, size])
        pools.append(draw_pool(cell, alpha, size, cuts, members, rng))
        tick(0)
    if isinstance(utility, AlphaFair):
        return _scaling(counts, mass, anchors, pools, utility, cell, seed, tick)
    return _tabulated(counts, anchors, pools, utility, cell, tick)


def _anchors(users: Integers, mass: Floats) -> Integers:
    """The sizes to sample. Those in the traffic's thin tails are extrapolated."""
    below = np.cumsum(mass)
    large = users > _ALWAYS_SAMPLED
    if large.sum() <= _FEWEST_LARGE_ANCHORS:
        return users
    likely = users[large & (below > RARE) & (below - mass < 1 - RARE)]
    low = int(likely[0] if likely.size else users[large][0])
    high = max(int(likely.max(initial=0)), math.ceil(low * _LEAST_ANCHOR_SPAN))
    points = max(_FEWEST_LARGE_ANCHORS, 1 + math.ceil(math.log(high / low, _ANCHOR_RATIO)))
    if large.sum() <= points:
        return users
    return np.union1d(users[~large], np.geomspace(low, high, points).round().astype(np.intp))


def _strata(anchors: Integers, mass: Floats, utility: Utility, effort: float) -> Integers:
    """Sets to solve in each replicate: more where the traffic is, and where sets differ more."""
    if isinstance(utility, AlphaFair):
        roughness, least = _roughness(utility.alpha), 1
    else:
        roughness, least = _TABULATED_ROUGHNESS, 2
    wanted = _STRATA * roughness * mass / anchors**_SPREAD_DECAY
    strata = effort * np.maximum(wanted, least * (mass > RARE))
    return np.asarray(np.maximum(np.ceil(strata), 1), dtype=np.intp)


def _roughness(alpha: float) -> float:
    """How much the reservation feels a set's luck. The factors were tuned for equal intervals.

    A set's demand goes as its rate to the power (1 - alpha) / alpha: a large power for small
    alpha, and none for alpha 1. Above 1, the one weakest user comes to decide Theta.
    """
    from_strong_users = 5 * (1 - alpha) / (alpha + 0.01)
    from_weak_users = 2 * (alpha - 1)
    least, most = _ROUGHNESS_RANGE
    return min(max(from_strong_users, from_weak_users, least), most)


def _scaling(
    counts: Integers,
    mass: Floats,
    anchors: Integers,
    pools: list[Pool],
    utility: AlphaFair,
    cell: Cell,
    seed: int,
    tick: Tick,
) -> SessionsByCount:
    """Alpha-fair: one solve of a set, on one sub-channel, gives its worth for every n."""
    busy = np.flatnonzero(counts)
    users, alpha = counts[busy], utility.alpha
    on_one = [rates_on_one(pool.snr, utility, cell, tick) for pool in pools]
    of_solved = [log_equivalent_rates(rate, alpha) for rate in on_one]
    solved = _remembered(
        pools,
        PowerWorth.of(alpha, _set_sizes(pools).astype(np.float64), np.concatenate(of_solved)),
        np.zeros(1),
        [np.log(rate * utility.unit_bps(cell))[:, :, None] for rate in on_one],
    )
    rates = [predicted_log_rates(*each) for each in zip(pools, of_solved, strict=True)]
    means = _interpolated_means(users, anchors, rates)
    if alpha == 1:
        return exact_sample(counts, means.mean(axis=1), solved)
    rng = np.random.default_rng([seed, 0])
    nearest = nearest_size(anchors, users)
    blocks = [
        rates[near]
        if size == anchors[near]
        else mean[:, None] + _deviations(rates[near], share, rng) * math.sqrt(anchors[near] / size)
        for size, near, mean, share in zip(users, nearest, means, mass, strict=True)
    ]
    index, replicate, share = layout(busy, [block.shape[1] for block in blocks])
    log_rate = np.concatenate([block.ravel() for block in blocks])
    worth = PowerWorth.of(alpha, counts[index].astype(np.float64), log_rate)
    return SessionsByCount(counts, worth, index, share, replicate, REPLICATES, solved)


def _interpolated_means(users: Integers, anchors: Integers, rates: list[Floats]) -> Floats:
    """Mean log rate [count, replicate]: a spline over the large anchors, straight beyond them."""
    at_anchors = np.array([rate.mean(axis=1) for rate in rates])
    means = at_anchors[np.minimum(np.searchsorted(anchors, users), anchors.size - 1)]
    between = ~np.isin(users, anchors)
    if between.any():
        large = anchors > _ALWAYS_SAMPLED
        knots, wanted = np.log(anchors[large]), np.log(users[between])
        spline = CubicSpline(knots, at_anchors[large], axis=0)
        inside = np.clip(wanted, knots[0], knots[-1])
        means[between] = spline(inside) + (wanted - inside)[:, None] * spline(inside, 1)
    return means


def _deviations(rates: Floats, mass: float, rng: np.random.Generator) -> Floats:
    """Evenly spread members of a sorted pool, about their own mean; more for likelier counts."""
    pool = rates.shape[1]
    kept = min(pool, max(_FEWEST_INTERPOLATED, math.ceil(_INTERPOLATED_DROPS * mass)))
    member = (np.arange(kept) + rng.random((REPLICATES, 1))) * (pool / kept)
    chosen = np.take_along_axis(rates, member.astype(np.intp), axis=1)
    return np.asarray(chosen - chosen.mean(axis=1, keepdims=True))


def _tabulated(
    counts: Integers, anchors: Integers, pools: list[Pool], utility: Utility, cell: Cell, tick: Tick
) -> SessionsByCount:
    """A count between two anchors is a mixture of their drops, stretched to its size."""
    grid = curve_grid(utility, cell, int(anchors[-1]))
    traced = [slope_curves(pool.snr, utility, cell, grid, _kept_sets(pool), tick) for pool in pools]
    slopes, log_bps = zip(*traced, strict=True)
    curves = Curves.of(float(grid[0]), CURVE_SPACING / CURVE_REFINEMENT, np.concatenate(slopes))
    first_row = np.cumsum([0] + [len(slope) for slope in slopes])
    of_sets = TabulatedWorth(curves, np.arange(first_row[-1]), _set_sizes(pools).astype(np.float64))
    solved = _remembered(pools, of_sets, grid, log_bps)

    busy = np.flatnonzero(counts)
    position = np.interp(np.log(counts[busy]), np.log(anchors), np.arange(anchors.size))
    lower = position.astype(np.intp)
    mixture = np.concatenate([1 - (position - lower), position - lower])
    used = mixture > 0
    anchor = np.concatenate([lower, lower + 1])[used]
    rows = [np.arange(first_row[a], first_row[a + 1]) for a in anchor]
    index, replicate, share = layout(np.tile(busy, 2)[used], [r.size // REPLICATES for r in rows])
    share *= mixture[used].repeat([row.size for row in rows])
    worth = TabulatedWorth(curves, np.concatenate(rows), counts[index].astype(np.float64))
    return SessionsByCount(counts, worth, index, share, replicate, REPLICATES, solved)


def _set_sizes(pools: list[Pool]) -> Integers:
    return np.concatenate([np.full(len(pool.snr), pool.snr.shape[1]) for pool in pools])


def _kept_sets(pool: Pool) -> int:
    """Whole replicates, as each is a fair sample."""
    replicates = min(math.ceil(REPLICATES * _REMEMBERED_USERS / pool.snr.size), REPLICATES)
    return replicates * len(pool.snr) // REPLICATES


def _remembered(
    pools: list[Pool], worth: Worth, log_share: Floats, log_bps: Sequence[Floats]
) -> FadingRates:
    """The first sets of each pool, from the worth of all sets and rates [set, user, node]."""
    kept = np.array([_kept_sets(pool) for pool in pools])
    first = np.cumsum([0] + [len(pool.snr) for pool in pools[:-1]])
    sets = np.concatenate([start + np.arange(n) for start, n in zip(first, kept, strict=True)])
    users = [rate[:n].reshape(-1, log_share.size) for rate, n in zip(log_bps, kept, strict=True)]
    share = (1 / kept).repeat(kept)
    return FadingRates(
        _set_sizes(pools)[sets], share, worth.take(sets), log_share, np.concatenate(users)
    )
