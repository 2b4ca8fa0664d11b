"""Random user sets ("drops") of one size, and what the optimal policy makes of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.radio import Shannon
from solver.model.utility import AlphaFair
from solver.scheduling.weights import optimal_weights, peak_gain
from solver.valuation.by_count import REPLICATES, latin_levels
from solver.valuation.worth import PowerWorth

_USERS_AT_ONCE = 4_000  # Bounds the time between two chances to cancel.
# Even at alpha 0, fading gives weak users some slots, as if alpha were this much larger.
_FADING_FAIRNESS = 0.15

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


def draw_pool(
    cell: Cell, alpha: float, users: int, strata: int, members: int, rng: np.random.Generator
) -> Pool:
    chosen = rng.integers(members, size=(REPLICATES, strata, 1))
    guesses, picked = [], []
    for member in chosen[:, :, 0]:
        # Each set is a fair draw, and together they cover the cell evenly.
        snr = _snr_at(cell, latin_levels(rng, strata * members, users))
        # Users win slots near their peaks; this mean of the peaks tracks the solved rate closely.
        log_peak = np.log(Shannon.nats(snr * peak_gain(users)))
        guess = _log_power_mean(log_peak, (1 - alpha) / (alpha + _FADING_FAIRNESS))
        ranked = np.argsort(guess, kind="stable").reshape(strata, members)
        guesses.append(guess[ranked])
        picked.append(snr[ranked[np.arange(strata), member]])
    return Pool(np.array(guesses), chosen, np.concatenate(picked))


def fading_thetas(utility: AlphaFair, cell: Cell, quantile: Floats, tick: Tick) -> Floats:
    """Theta of each set, from a quantile of the cell's SNR for each user: [set, user]."""
    rates = rates_on_one(_snr_at(cell, quantile), utility, cell, tick)
    users = np.full(len(rates), float(rates.shape[1]))
    return PowerWorth.of(utility.alpha, users, log_equivalent_rates(rates, utility.alpha)).theta


def rates_on_one(snr: Floats, utility: AlphaFair, cell: Cell, tick: Tick) -> Floats:
    """r_k(1) of equation (15), in the utility's unit: [set, user]."""
    units = utility.units_per_nat(cell)
    rates = []
    for batch in batches(snr):
        rates.append(optimal_weights(batch, utility, units, for_sampling=True).padded_rate)
        tick(batch.size)
    return np.concatenate(rates) * units


def log_equivalent_rates(rates: Floats, alpha: float) -> Floats:
    """For each set, log of the one rate that, given to every user, has the same utility."""
    return _log_power_mean(np.log(rates), 1 - alpha)


def predicted_log_rates(pool: Pool, of_solved: Floats) -> Floats:
    """Equivalent log rates of the whole pool, [replicate, drop], from those of its solved sets."""
    guess = pool.chosen_guess
    solved = of_solved.reshape(guess.shape)
    spread = guess - guess.mean()
    products, squares = (
        (spread * other).sum(axis=1, keepdims=True) for other in (solved - solved.mean(), spread)
    )
    # Each replicate's slope comes from the others; fitting its own noise would hide that noise.
    slope = (products.sum() - products + 1e-12) / (squares.sum() - squares + 1e-12)
    return np.asarray(solved + slope * (pool.guess - guess)).reshape(REPLICATES, -1)


def batches(snr: Floats) -> list[Floats]:
    return np.array_split(snr, min(len(snr), math.ceil(snr.size / _USERS_AT_ONCE)))


def _snr_at(cell: Cell, quantile: Floats) -> Floats:
    return cell.effective_snr(cell.snr_db_quantile(quantile))


def _log_power_mean(log_value: Floats, power: float) -> Floats:
    centre = log_value.mean(axis=1)
    if power == 0:
        return np.asarray(centre)
    excess = np.expm1(power * (log_value - centre[:, None])).mean(axis=1)
    return np.asarray(centre + np.log1p(excess) / power)
