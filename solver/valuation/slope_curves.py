"""G'(n) of user sets on the paper's radio, for a utility whose policy changes with n."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from solver.model.arrays import Floats
from solver.model.cell import Cell
from solver.model.radio import Shannon
from solver.model.utility import Utility
from solver.scheduling.user_sets import log_total_slope
from solver.scheduling.weights import optimal_weights
from solver.valuation.drops import Tick, batches

CURVE_SPACING = math.log(2) / 2
CURVE_REFINEMENT = 8

_SATURATED = -30.0  # A fall in log slope after which a utility has nothing more to give.


def curve_grid(utility: Utility, cell: Cell, most_users: int) -> Floats:
    """Log sub-channels per user, from where utility is still linear to where all are well fed."""
    weakest, strongest = Shannon.nats(cell.effective_snr(cell.snr_db_quantile(np.array([0.0, 1]))))
    units = utility.units_per_nat(cell)
    first = math.log(min(1e-3 / (units * (strongest + 3)), 0.5) / most_users)
    return np.arange(first, max(math.log(1e3 / (units * weakest)), first + 3), CURVE_SPACING)


def slope_curves(
    snr: Floats, utility: Utility, cell: Cell, grid: Floats, kept: int, tick: Tick
) -> tuple[Floats, Floats]:
    """log G' of each set on a refinement of `grid`, and the first `kept` sets' log bit/s."""
    traced = [_log_slopes(batch, utility, cell, grid, tick) for batch in batches(snr)]
    coarse, log_bps = (np.concatenate(part) for part in zip(*traced, strict=True))
    fine = np.linspace(grid[0], grid[-1], (grid.size - 1) * CURVE_REFINEMENT + 1)
    return np.asarray(CubicSpline(grid, coarse, axis=1)(fine), dtype=np.float64), log_bps[
        :kept
    ].copy()


def _log_slopes(
    snr: Floats, utility: Utility, cell: Cell, grid: Floats, tick: Tick
) -> tuple[Floats, Floats]:
    sets, users = snr.shape
    per_nat = utility.units_per_nat(cell)
    log_slope, rates = np.empty((sets, grid.size)), np.empty((sets, users, grid.size))
    live = np.arange(sets)
    start, previous = np.zeros((2, sets, users))
    for node, log_share in enumerate(grid):
        if live.size < sets:
            log_slope[:, node] = 2 * log_slope[:, node - 1] - log_slope[:, node - 2]
            rates[:, :, node] = rates[:, :, node - 1]
        if not live.size:
            continue
        subchannels = math.exp(log_share) * users
        found = optimal_weights(
            snr[live], utility, subchannels * per_nat, start=start[live], for_sampling=True
        )
        rates[live, :, node] = found.padded_rate
        log_slope[live, node] = log_total_slope(
            utility, found.padded_rate * per_nat, np.array(subchannels)
        )
        start[live] = 2 * found.log_weight - previous[live] if node else found.log_weight
        previous[live] = found.log_weight
        live = live[log_slope[live, node] - log_slope[live, 0] > _SATURATED]
        tick(0)
    tick(snr.size)
    return log_slope, np.log(rates * cell.bps_per_nat)
