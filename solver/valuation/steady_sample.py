"""Sessions of each size on a real radio, where a user set is a count of each kind of user.

If there are few possible sets, all are listed, and the answer is exact. Otherwise a pool of sets
is drawn for each size and ranked by appetite, and the sample is spread evenly over that ranking.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, comb, gammaln

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.population import Population
from solver.model.progress import Progress
from solver.model.utility import AlphaFair, Utility
from solver.scheduling.water_filling import WaterFilling
from solver.valuation.by_count import (
    RARE,
    REPLICATES,
    SessionsByCount,
    exact_sample,
    latin_levels,
    layout,
)
from solver.valuation.filled import FilledCurves, FilledWorth
from solver.valuation.throughput import SteadyRates
from solver.valuation.worth import PowerWorth, Worth

_MOST_LISTED = 3_000  # Listing this many sets costs about as much as sampling.
_SETS = 224  # In each replicate, over all sizes.
_SCALING_BONUS = 4  # A worth that scales is so cheap to evaluate that it gets more sets.
_POOL_PER_SET = 16
_LEAST_POOL, _MOST_POOL = 16, 4096
_SIZE_STEP = 0.01  # Sizes this close in log share a pool. Up to 100, none do.
# Traffic of this many sizes averages out coarser steps and smaller pools, which bound the memory.
_MANY_SIZES, _COARSE_SIZE_STEP, _SMALL_POOL = 1000, 0.05, 32
_MOST_PLACED_USERS = 32  # Larger sets are quicker to draw as counts.
_APPETITE_STEPS = 1e6
_LUMPS, _LEAST_LUMP = 3, 0.002
# Sub-channels of a full buffer, from dear to cheap. They only rank, so they can bias nothing.
_TYPICAL_SHARES = np.array([[2.0], [5.0], [12.0]])


@dataclass(frozen=True)
class _Sets:
    """`users[row, kind]`, in order of size; and for each session, its row and place in a sample."""

    users: Floats
    row: Integers
    count_index: Integers
    share: Floats
    replicate: Integers
    replicates: int


def steady_sample(
    counts: Integers,
    mass: Floats,
    utility: Utility,
    cell: Cell,
    seed: int,
    effort: float,
    progress: Progress,
) -> SessionsByCount:
    """`mass` is the importance of each count above zero."""
    population, filling = cell.population, WaterFilling.of(cell, utility)
    kinds = population.share.size
    # Where throughput scales with n, one number, Theta, tells a set's worth.
    alpha = utility.alpha if isinstance(utility, AlphaFair) else None
    scales = alpha is not None and population.all_full_buffers
    if kinds == 1 or comb(counts[counts > 0] + kinds - 1, kinds - 1).sum() <= _MOST_LISTED:
        sets = _listed(counts, population)
    else:
        least = 1 if mass.size > _MANY_SIZES else 2 * (mass > RARE)
        wanted = effort * np.maximum(_SETS * mass, least)
        drops = np.maximum(np.ceil(wanted * (_SCALING_BONUS if scales else 1)), 1).astype(np.intp)
        sets = _drawn(counts, drops, population, _appetite(population, filling), seed, progress)

    size = sets.users.sum(axis=1).astype(np.intp)
    curves = FilledCurves(filling, sets.users[:, population.served])
    solved = SteadyRates(
        size,
        _shares_within_size(size, np.bincount(sets.row, sets.share).astype(np.float64)),
        FilledWorth(curves, np.arange(size.size), np.ones(size.size)),
        curves,
        utility.unit_bps(cell),
    )
    if scales and alpha == 1 and population.served.all():
        # Each of K users gets 1 / K of the sub-channels.
        mean_log_rate = population.share @ np.log(filling.rate_on_one)
        return exact_sample(counts, mean_log_rate - np.log(counts[counts > 0]), solved)

    busy = curves.users.sum(axis=1)[sets.row] > 0
    row, count_index = sets.row[busy], sets.count_index[busy]
    worth: Worth = FilledWorth(curves, row, counts[count_index] / size[row])
    if scales and alpha is not None:
        worth = _as_power(worth, alpha)
    return SessionsByCount(
        counts, worth, count_index, sets.share[busy], sets.replicate[busy], sets.replicates, solved
    )


def steady_thetas(utility: AlphaFair, cell: Cell, quantile: Floats) -> Floats:
    """Theta of each set of full buffers, from a quantile for each user: [set, user]."""
    population, sets = cell.population, len(quantile)
    users = population.count_kinds(population.kind_at(quantile))[:, population.served]
    curves = FilledCurves(WaterFilling.of(cell, utility), users)
    return FilledWorth(curves, np.arange(sets), np.ones(sets)).slope(np.ones(1))[:, 0]


def _as_power(worth: Worth, alpha: float) -> PowerWorth:
    """Theta is the slope at one sub-channel: equation (22)."""
    theta = worth.slope(np.ones(1))[:, 0]
    level = worth.value(np.ones(1))[:, 0] if alpha == 1 else np.zeros(theta.size)
    return PowerWorth(alpha, theta, level)


def _listed(counts: Integers, population: Population) -> _Sets:
    """Every possible set, with its multinomial chance."""
    busy, kinds = np.flatnonzero(counts), population.share.size
    if kinds == 1:
        users, count_index = counts[busy, None] * 1.0, busy
    else:
        splits = [_splits(count, kinds) for count in counts[busy].tolist()]
        users, count_index = np.concatenate(splits), busy.repeat([len(each) for each in splits])
    log_ways = gammaln(counts[count_index] + 1) - gammaln(users + 1).sum(axis=1)
    share = np.exp(log_ways + users @ np.log(population.share))
    users, count_index, share = (part[share > 1e-300] for part in (users, count_index, share))
    return _Sets(users, np.arange(share.size), count_index, share, np.zeros(share.size, np.intp), 1)


def _splits(users: int, kinds: int) -> Floats:
    """Each way to split the users among the kinds: a row of users, cut by kinds - 1 bars."""
    places = users + kinds - 1
    bars = np.array(list(itertools.combinations(range(places), kinds - 1)))
    return np.diff(bars, axis=1, prepend=-1, append=places) - 1.0


def _appetite(population: Population, filling: WaterFilling) -> Floats:
    """In proportion to the sub-channels that each kind takes, over a range of prices."""
    appetite = np.zeros(population.share.size)
    if population.served.any():
        share = population.share[population.served]
        log_rate = np.average(np.log(filling.rate_on_one), weights=share)
        log_price = filling.utility.log_slope(_TYPICAL_SHARES * np.exp(log_rate)) + log_rate
        rates = filling.rates_at(np.maximum(log_price, filling.log_price[-1]))
        appetite[population.served] = (rates / _TYPICAL_SHARES).mean(axis=0) / filling.rate_on_one
    # Whole numbers add up exactly, so ties rank alike on every processor.
    return np.asarray(np.rint(appetite / max(appetite.max(), 1e-300) * _APPETITE_STEPS))


def _drawn(
    counts: Integers,
    drops: Integers,
    population: Population,
    appetite: Floats,
    seed: int,
    progress: Progress,
) -> _Sets:
    """Each count above zero gets its `drops` in each replicate."""
    busy = np.flatnonzero(counts)
    is_wide = busy.size > _MANY_SIZES
    step, most_members = (_COARSE_SIZE_STEP, _SMALL_POOL) if is_wide else (_SIZE_STEP, _MOST_POOL)
    _, starts = np.unique(np.floor(np.log(counts[busy]) / step), return_index=True)
    groups = np.split(np.arange(busy.size), starts[1:])
    kept, rows, first_row = [], [], 0
    blocks: list[tuple[int, int, float]] = []  # A count's index, its sets, and their chance.
    for done, group in enumerate(groups):
        progress(done / len(groups))
        size = round(float(np.average(counts[busy[group]], weights=drops[group])))
        # A stream for each size keeps nearby problems on common random numbers.
        rng = np.random.default_rng([seed, size])
        for low, high in itertools.pairwise(_lumps(population, size)):
            wanted = np.ceil(drops[group] * (high - low)).astype(np.intp)
            members = int(np.clip(_POOL_PER_SET * wanted.sum(), _LEAST_POOL, most_members))
            pool = _pool(population, size, members, (low, high), rng)
            ranked = np.argsort((pool @ appetite).reshape(REPLICATES, -1), axis=1, kind="stable")
            ranked += members * np.arange(REPLICATES)[:, None]
            chosen = [_spread_over(ranked, sets, rng) for sets in wanted.tolist()]
            used, row = np.unique(np.concatenate(chosen), return_inverse=True)
            kept.append(pool[used])
            rows.append(first_row + row)
            first_row += used.size
            blocks += zip(busy[group].tolist(), wanted.tolist(), itertools.repeat(high - low))
    block_count, block_sets, chance = map(np.array, zip(*blocks, strict=True))
    count_index, replicate, share = layout(block_count, block_sets)
    share *= chance.repeat(REPLICATES * block_sets)
    users, row = np.concatenate(kept), np.concatenate(rows)
    return _Sets(users, row, count_index, share, replicate, REPLICATES)


def _lumps(population: Population, size: int) -> list[float]:
    """Quantiles of the number of heavy users that part small sets with none, one, two and more.

    Each of the first few changes a set's worth by a leap. Sampling the parts apart, each with its
    exact chance, takes that luck out.
    """
    if size > _MOST_PLACED_USERS:
        return [0.0, 1.0]
    at_most = bdtr(np.arange(min(size, _LUMPS)), size, population.heavy_share)
    return [0.0, *at_most[(at_most > _LEAST_LUMP) & (at_most < 1 - _LEAST_LUMP)].tolist(), 1.0]


def _pool(
    population: Population,
    size: int,
    members: int,
    lump: tuple[float, float],
    rng: np.random.Generator,
) -> Floats:
    """Users of each kind in `members` sets of this lump, for one replicate after another."""
    if size > _MOST_PLACED_USERS:
        return rng.multinomial(size, population.share, REPLICATES * members).astype(np.float64)
    side_by_side = latin_levels(rng, members, REPLICATES * (size + 1))
    levels = np.concatenate(np.split(side_by_side, REPLICATES, axis=1))
    (low, high), heavy_share = lump, population.heavy_share
    at_most = bdtr(np.arange(size), size, heavy_share)
    heavy_users = np.searchsorted(at_most, low + (high - low) * levels[:, :1], side="right")
    # The heavy class holds the population's top quantiles.
    is_heavy, level = np.arange(size) < heavy_users, levels[:, 1:]
    quantile = np.where(is_heavy, 1 - heavy_share * level, (1 - heavy_share) * level)
    return population.count_kinds(population.kind_at(quantile))


def _spread_over(ranked: Integers, wanted: int, rng: np.random.Generator) -> Integers:
    """One random member from each of `wanted` equal parts of each replicate's ranking."""
    place = (np.arange(wanted) + rng.random((REPLICATES, wanted))) * (ranked.shape[1] / wanted)
    return np.take_along_axis(ranked, place.astype(np.intp), axis=1).ravel()


def _shares_within_size(size: Integers, weight: Floats) -> Floats:
    return np.asarray(weight / np.bincount(size, weight)[size])
