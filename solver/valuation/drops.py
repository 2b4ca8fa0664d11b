"""Random user sets ("drops") of one size, and what the optimal policy makes of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import logsumexp

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.utility import AlphaFair, Utility
from solver.scheduling.weights import optimal_weights

# Independent repeats of the whole sample. Their spread is what makes the interval honest.
REPLICATES = 8
CURVE_SPACING = math.log(2) / 2
CURVE_REFINEMENT = 8

_USERS_AT_ONCE = 4_000  # Bounds the time between two chances to cancel.
_SATURATED = -30.0  # A fall in log slope after which a utility has nothing more to give.

Tick = Callable[[int], None]


@dataclass(frozen=True)
class Pool:
    """Many cheap drops, ranked by a guess at their worth and cut into strata.

    One random member of each stratum is solved. `guess` is [replicate, stratum, member].
    """

    guess: Floats
    chosen: Integers
    snr: Floats

    @property
    def chosen_guess(self) -> Floats:
        return np.take_along_axis(self.guess, self.chosen, axis=2)


def latin_levels(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """Uniform numbers; down each column, one falls in each of `rows` equal intervals."""
    ranks = rng.permuted(np.broadcast_to(np.arange(rows), (columns, rows)), axis=1).T
    return (ranks + rng.random((rows, columns))) / rows


def drop_users(cell: Cell, rng: np.random.Generator, sets: int, users: int) -> Floats:
    """SNRs [set, user]. Each set is a fair draw, and together they cover the cell evenly."""
    return cell.effective_snr(cell.snr_db_quantile(latin_levels(rng, sets, users)))


def draw_pool(
    cell: Cell, alpha: float, users: int, strata: int, members: int, rng: np.random.Generator
) -> Pool:
    chosen = rng.integers(members, size=(REPLICATES, strata, 1))
    guesses, picked = [], []
    for member in chosen[:, :, 0]:
        snr = drop_users(cell, rng, strata * members, users)
        # Users win slots near their peaks; this mean of the peaks tracks the solved rate closely.
        log_peak = np.log(np.log1p(snr * (math.log(users) + 0.75)))
        guess = _log_power_mean(log_peak, (1 - alpha) / (alpha + 0.15))
        ranked = np.argsort(guess, kind="stable").reshape(strata, members)
        guesses.append(guess[ranked])
        picked.append(snr[ranked[np.arange(strata), member]])
    return Pool(np.array(guesses), chosen, np.concatenate(picked))


def equivalent_log_rates(snr: Floats, utility: AlphaFair, cell: Cell, tick: Tick) -> Floats:
    """For each set, log of the rate that, given to every user, equals the optimum's utility."""
    units = utility.units_per_nat(cell)
    rates = []
    for batch in _batches(snr):
        rates.append(optimal_weights(batch, utility, units, for_sampling=True).padded_rate)
        tick(batch.size)
    return _log_power_mean(np.log(np.concatenate(rates) * units), 1 - utility.alpha)


def predicted_log_rates(pool: Pool, utility: AlphaFair, cell: Cell, tick: Tick) -> Floats:
    """Equivalent rates of the whole pool, [replicate, drop], from the members that are solved."""
    guess = pool.chosen_guess
    solved = equivalent_log_rates(pool.snr, utility, cell, tick).reshape(guess.shape)
    spread = guess - guess.mean()
    products, squares = (
        (spread * other).sum(axis=1, keepdims=True) for other in (solved - solved.mean(), spread)
    )
    # Each replicate's slope comes from the others; fitting its own noise would hide that noise.
    slope = (products.sum() - products + 1e-12) / (squares.sum() - squares + 1e-12)
    return np.asarray(solved + slope * (pool.guess - guess)).reshape(REPLICATES, -1)


def curve_grid(utility: Utility, cell: Cell, most_users: int) -> Floats:
    """Log sub-channels per user, from where utility is still linear to where all are well fed."""
    weakest, strongest = np.log1p(cell.effective_snr(cell.snr_db_quantile(np.array([0.0, 1.0]))))
    units = utility.units_per_nat(cell)
    first = math.log(min(1e-3 / (units * (strongest + 3)), 0.5) / most_users)
    return np.arange(first, max(math.log(1e3 / (units * weakest)), first + 3), CURVE_SPACING)


def slope_curves(snr: Floats, utility: Utility, cell: Cell, grid: Floats, tick: Tick) -> Floats:
    """log G' of each set on a refinement of `grid`."""
    coarse = [_log_slopes(batch, utility, cell, grid, tick) for batch in _batches(snr)]
    fine = np.linspace(grid[0], grid[-1], (grid.size - 1) * CURVE_REFINEMENT + 1)
    return np.asarray(CubicSpline(grid, np.concatenate(coarse), axis=1)(fine), dtype=np.float64)


def _log_slopes(snr: Floats, utility: Utility, cell: Cell, grid: Floats, tick: Tick) -> Floats:
    sets, users = snr.shape
    per_nat = utility.units_per_nat(cell)
    log_slope = np.empty((sets, grid.size))
    live = np.arange(sets)
    start, previous = np.zeros((2, sets, users))
    for node, log_share in enumerate(grid):
        if live.size < sets:
            log_slope[:, node] = 2 * log_slope[:, node - 1] - log_slope[:, node - 2]
        if not live.size:
            continue
        units = math.exp(log_share) * users * per_nat
        found = optimal_weights(snr[live], utility, units, start=start[live], for_sampling=True)
        rate = found.padded_rate
        terms = utility.log_slope(rate * units) + np.log(rate * per_nat)
        log_slope[live, node] = logsumexp(terms, axis=1)
        start[live] = 2 * found.log_weight - previous[live] if node else found.log_weight
        previous[live] = found.log_weight
        live = live[log_slope[live, node] - log_slope[live, 0] > _SATURATED]
        tick(0)
    tick(snr.size)
    return log_slope


def _batches(snr: Floats) -> list[Floats]:
    return np.array_split(snr, min(len(snr), math.ceil(snr.size / _USERS_AT_ONCE)))


def _log_power_mean(log_value: Floats, power: float) -> Floats:
    centre = log_value.mean(axis=1)
    if power == 0:
        return np.asarray(centre)
    excess = np.expm1(power * (log_value - centre[:, None])).mean(axis=1)
    return np.asarray(centre + np.log1p(excess) / power)
