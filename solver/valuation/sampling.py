"""What sessions of each size are worth, on whichever radio the cell has."""

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, Integers, check_range
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import MAX_EFFORT, MAX_SESSION_USERS, MAX_TABULATED_USERS, MIN_EFFORT
from solver.model.progress import Progress, ignore_progress
from solver.model.utility import AlphaFair, Utility
from solver.valuation.by_count import SessionsByCount, exact_sample, latin_levels
from solver.valuation.drops import Tick, fading_thetas
from solver.valuation.fading_sample import fading_sample
from solver.valuation.steady_sample import steady_sample, steady_thetas

_LARGEST_SESSIONS_EFFORT = 2  # The most effort that sessions of the largest size may get.


def check_sampling(most_users: int, utility: Utility, cell: Cell, effort: float = 1.0) -> None:
    """Refuse at once what `sample_sessions` could not finish."""
    cell.check_population()
    check_range("sampling_effort", effort, MIN_EFFORT, MAX_EFFORT)
    if is_tabulated(utility, cell) and most_users > MAX_TABULATED_USERS:
        raise InputError(
            "utility",
            f"This utility is limited to sessions of {MAX_TABULATED_USERS:,} users, and the "
            f"traffic reaches {most_users:,}.",
            "Use AlphaFair, or less traffic.",
        )
    largest = MAX_TABULATED_USERS if is_tabulated(utility, cell) else MAX_SESSION_USERS
    if most_users * effort > (most_work := _LARGEST_SESSIONS_EFFORT * largest):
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
    """Draw user sets X of each size, and find their G(X, n) of problem (5) for every n.

    The effort is fixed beforehand: stopping when the spread looks small would make intervals too
    narrow.

    Parameters
    ----------
    counts : array of int
        The values of K, distinct and ascending.
    importance : array
        Where the effort goes: usually the chance of each count.
    utility : Utility
        U.
    cell : Cell
        The radio, and the population that users are drawn from.
    seed : int
        The same seed gives the same sample.
    effort : float
        Multiplies the number of sets drawn.
    progress : callable
        Is told the fraction done, and may raise to cancel.

    Returns
    -------
    SessionsByCount
        At u_g = 1.
    """
    sizes = np.asarray(counts, dtype=np.intp)
    check_sampling(int(sizes[-1]), utility, cell, effort)
    if not sizes.any():
        return exact_sample(sizes)
    mass = np.asarray(importance, dtype=np.float64)[sizes > 0] + 1e-300
    sample = fading_sample if cell.radio is None else steady_sample
    return sample(sizes, mass / mass.sum(), utility, cell, seed, effort, progress)


def is_tabulated(utility: Utility, cell: Cell) -> bool:
    """Whether each number of sub-channels needs a solve of its own, which is far more work."""
    return cell.radio is None and not isinstance(utility, AlphaFair)


def theta_is_count(utility: Utility, cell: Cell) -> bool:
    """Whether decisions depend on K alone, as in equation (33), so that `exact_sample` will do."""
    if not (isinstance(utility, AlphaFair) and utility.alpha == 1):
        return False
    return cell.radio is None or (cell.population.all_full_buffers and all(cell.population.served))


def draw_thetas(
    counts: Integers, utility: AlphaFair, cell: Cell, rng: np.random.Generator, tick: Tick
) -> Floats:
    """Theta(X), equation (23), of one random set of full buffers for each count; it may be 0."""
    theta = counts.astype(np.float64)
    for size in [] if theta_is_count(utility, cell) else np.unique(counts[counts > 0]).tolist():
        rows = np.flatnonzero(counts == size)
        quantile = latin_levels(rng, rows.size, size)
        if cell.radio is None:
            theta[rows] = fading_thetas(utility, cell, quantile, tick)
        else:
            theta[rows] = steady_thetas(utility, cell, quantile)
    return theta
