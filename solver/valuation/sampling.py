"""The worth of sessions of each size, sampled once and reused for every price and reservation.

Small sizes are sampled one by one. Large ones are interpolated between a few sampled sizes
("anchors"), since worth per user changes slowly there. The effort is fixed beforehand: stopping
when the spread looks small would make intervals too narrow.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from solver.model.arrays import Floats, Integers, check_range
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import MAX_EFFORT, MAX_SESSION_USERS, MAX_TABULATED_USERS
from solver.model.progress import Progress, ignore_progress
from solver.model.utility import AlphaFair, Utility
from solver.valuation.drops import (
    CURVE_REFINEMENT,
    CURVE_SPACING,
    REPLICATES,
    Pool,
    Tick,
    curve_grid,
    draw_pool,
    predicted_log_rates,
    slope_curves,
)
from solver.valuation.sessions import Sessions
from solver.valuation.worth import Curves, PowerWorth, TabulatedWorth, Worth

_ALWAYS_SAMPLED = 16
_ANCHOR_RATIO = 1.4
_RARE = 1e-5  # Sizes in a tail this thin are extrapolated.
_STRATA = 160
_MEMBERS = 32
_LARGE_POOL = 64  # Large sets vary little, and even drawing them takes time.
_INTERPOLATED_DROPS = 2048


@dataclass(frozen=True)
class SessionsByCount:
    """Sessions at scale 1. For each count above zero, the `share`s add up to one."""

    counts: Integers
    worth: Worth
    count_index: Integers
    share: Floats
    replicate: Integers
    replicates: int

    def by_count(self) -> Sessions:
        """One group for each of `counts`."""
        return Sessions(self.worth, self.share, self.count_index, self.counts.size).merged()

    def by_replicate(self, probability: Floats) -> Sessions:
        """One group for each independent estimate of traffic with these chances of `counts`."""
        weight = self.share * probability[self.count_index] * self.replicates
        return Sessions(self.worth, weight, self.replicate, self.replicates)


def exact_sample(counts: Integers, log_rate: Floats | None = None) -> SessionsByCount:
    """Alpha = 1, where Theta is K. The rates shift the surplus, and change no decision."""
    busy = np.flatnonzero(counts)
    users = counts[busy].astype(np.float64)
    worth = PowerWorth.of(1.0, users, np.zeros(busy.size) if log_rate is None else log_rate)
    return SessionsByCount(counts, worth, busy, np.ones(busy.size), np.zeros(busy.size, np.intp), 1)


def check_sampling(most_users: int, utility: Utility, cell: Cell, effort: float = 1.0) -> None:
    cell.check_population()
    check_range("sampling_effort", effort, 0.1, MAX_EFFORT)
    if not isinstance(utility, AlphaFair) and most_users > MAX_TABULATED_USERS:
        raise InputError(
            "utility.kind",
            f"This utility is limited to sessions of {MAX_TABULATED_USERS:,} users, and the "
            f"traffic reaches {most_users:,}.",
            "Use alpha_fair, or less traffic.",
        )
    most_work = 2 * (MAX_SESSION_USERS if isinstance(utility, AlphaFair) else MAX_TABULATED_USERS)
    if most_users * effort > most_work:
        raise InputError(
            "sampling_effort",
            f"Effort times the largest session ({most_users:,} users) is above {most_work:,}.",
            "Lower the effort; large sessions need little.",
        )


def sample_sessions(
    counts: ArrayLike,
    importance: ArrayLike,
    *,
    utility: Utility,
    cell: Cell,
    seed: int,
    effort: float = 1.0,
    progress: Progress = ignore_progress,
) -> SessionsByCount:
    """`counts` are distinct and ascending; effort goes where `importance` (their chance) is."""
    sizes = np.asarray(counts, dtype=np.intp)
    check_sampling(int(sizes[-1]), utility, cell, effort)
    if not sizes.any():
        return exact_sample(sizes)
    busy = np.flatnonzero(sizes)
    mass = np.asarray(importance, dtype=np.float64)[busy] + 1e-300
    mass /= mass.sum()
    users = sizes[busy]
    anchors = _anchors(users, mass)
    nearest = np.abs(np.log(users[:, None] / anchors)).argmin(axis=1)
    anchor_mass = np.bincount(nearest, mass, anchors.size)
    strata = _strata(anchors, np.asarray(anchor_mass, dtype=np.float64), utility, effort)
    total, done = int(strata @ anchors) * REPLICATES, 0

    def tick(solved_users: int) -> None:
        nonlocal done
        done += solved_users
        progress(done / total)

    alpha = utility.alpha if isinstance(utility, AlphaFair) else 0.7
    pools = []
    for size, cuts in zip(anchors.tolist(), strata.tolist(), strict=True):
        members = _MEMBERS if size <= _ALWAYS_SAMPLED else max(8, math.ceil(_LARGE_POOL / cuts))
        # A stream for each size keeps nearby problems on common random numbers.
        rng = np.random.default_rng([seed, size])
        pools.append(draw_pool(cell, alpha, size, cuts, members, rng))
        tick(0)

    if not isinstance(utility, AlphaFair):
        return _tabulated(sizes, anchors, pools, utility, cell, tick)
    rates = [predicted_log_rates(pool, utility, cell, tick) for pool in pools]
    means = _interpolated_means(users, anchors, rates)
    if alpha == 1:
        return exact_sample(sizes, means.mean(axis=1))
    rng = np.random.default_rng([seed, 0])
    blocks = [
        rates[near]
        if size == anchors[near]
        else mean[:, None] + _deviations(rates[near], share, rng) * math.sqrt(anchors[near] / size)
        for size, near, mean, share in zip(users, nearest, means, mass, strict=True)
    ]
    index, replicate, share = _layout(busy, [block.shape[1] for block in blocks])
    log_rate = np.concatenate([block.ravel() for block in blocks])
    worth = PowerWorth.of(alpha, sizes[index].astype(np.float64), log_rate)
    return SessionsByCount(sizes, worth, index, share, replicate, REPLICATES)


def _anchors(users: Integers, mass: Floats) -> Integers:
    below = np.cumsum(mass)
    large = users > _ALWAYS_SAMPLED
    if large.sum() <= 3:
        return users
    likely = users[large & (below > _RARE) & (below - mass < 1 - _RARE)]
    low = int(likely[0] if likely.size else users[large][0])
    high = max(int(likely.max(initial=0)), math.ceil(low * 1.2))
    points = max(3, 1 + math.ceil(math.log(high / low, _ANCHOR_RATIO)))
    if large.sum() <= points:
        return users
    return np.union1d(users[~large], np.geomspace(low, high, points).round().astype(np.intp))


def _strata(anchors: Integers, mass: Floats, utility: Utility, effort: float) -> Integers:
    """Drops to solve in each replicate. Theta varies less with more users, and near alpha = 1."""
    if isinstance(utility, AlphaFair):
        alpha = utility.alpha
        roughness, least = min(max(5 * (1 - alpha) / (alpha + 0.01), 2 * (alpha - 1), 0.8), 8), 1
    else:
        roughness, least = 3, 2
    wanted = _STRATA * roughness * mass / anchors**0.75
    strata = effort * np.maximum(wanted, least * (mass > _RARE))
    return np.asarray(np.maximum(np.ceil(strata), 1), dtype=np.intp)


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
    kept = min(pool, max(4, math.ceil(_INTERPOLATED_DROPS * mass)))
    member = (np.arange(kept) + rng.random((REPLICATES, 1))) * (pool / kept)
    chosen = np.take_along_axis(rates, member.astype(np.intp), axis=1)
    return np.asarray(chosen - chosen.mean(axis=1, keepdims=True))


def _layout(count_index: Integers, drops: list[int]) -> tuple[Integers, Integers, Floats]:
    """Count, replicate and share of the sessions in blocks of shape [replicate, drop]."""
    widths = np.array(drops)
    replicate = np.repeat(np.tile(np.arange(REPLICATES), widths.size), widths.repeat(REPLICATES))
    sizes = widths * REPLICATES
    return count_index.repeat(sizes), replicate, (1 / sizes).repeat(sizes)


def _tabulated(
    sizes: Integers, anchors: Integers, pools: list[Pool], utility: Utility, cell: Cell, tick: Tick
) -> SessionsByCount:
    """A count between two anchors is a mixture of their drops, stretched to its size."""
    grid = curve_grid(utility, cell, int(anchors[-1]))
    slopes = [slope_curves(pool.snr, utility, cell, grid, tick) for pool in pools]
    curves = Curves.of(float(grid[0]), CURVE_SPACING / CURVE_REFINEMENT, np.concatenate(slopes))
    first_row = np.cumsum([0] + [len(slope) for slope in slopes])

    busy = np.flatnonzero(sizes)
    position = np.interp(np.log(sizes[busy]), np.log(anchors), np.arange(anchors.size))
    lower = position.astype(np.intp)
    mixture = np.concatenate([1 - (position - lower), position - lower])
    used = mixture > 0
    anchor = np.concatenate([lower, lower + 1])[used]
    rows = [np.arange(first_row[a], first_row[a + 1]) for a in anchor]
    index, replicate, share = _layout(np.tile(busy, 2)[used], [r.size // REPLICATES for r in rows])
    share *= mixture[used].repeat([row.size for row in rows])
    worth = TabulatedWorth(curves, np.concatenate(rows), sizes[index].astype(np.float64))
    return SessionsByCount(sizes, worth, index, share, replicate, REPLICATES)
