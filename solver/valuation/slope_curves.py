"""G'(n) of user sets on the paper's radio, for a utility whose policy changes with n."""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from solver.model.arrays import Floats
from solver.model.cell import Cell
from solver.model.radio import Shannon
from solver.model.utility import Utility
from solver.scheduling.tracing import trace_rates
from solver.scheduling.user_sets import log_total_slope
from solver.valuation.drops import Tick, batches

CURVE_SPACING = math.log(2) / 2
CURVE_REFINEMENT = 8

_LINEAR_RATE, _AMPLE_RATE = 1e-3, 1e3  # In the utility's unit.
_PEAK_BONUS_NATS = 3.0
_LEAST_SUBCHANNELS = 0.5  # The grid must start below the first whole sub-channel.
_LEAST_LOG_SPAN = 3.0


def curve_grid(utility: Utility, cell: Cell, most_users: int) -> Floats:
    """Log sub-channels per user, from where utility is still linear to where all are well fed."""
    weakest, strongest = Shannon.nats(cell.effective_snr(cell.snr_db_quantile(np.array([0.0, 1]))))
    units = utility.units_per_nat(cell)
    # Even a lone winner of every slot, at its fading peaks, is then in the linear range.
    least = min(_LINEAR_RATE / (units * (strongest + _PEAK_BONUS_NATS)), _LEAST_SUBCHANNELS)
    first = math.log(least / most_users)
    last = max(math.log(_AMPLE_RATE / (units * weakest)), first + _LEAST_LOG_SPAN)
    return np.arange(first, last, CURVE_SPACING)


def slope_curves(
    snr: Floats, utility: Utility, cell: Cell, grid: Floats, kept: int, tick: Tick
) -> tuple[Floats, Floats]:
    """log G' of each set on a refinement of `grid`, and the first `kept` sets' log bit/s on it."""
    per_nat, subchannels = utility.units_per_nat(cell), np.exp(grid) * snr.shape[1]
    log_n = np.log(subchannels)
    log_slopes, log_bps = [], []
    for batch in batches(snr):
        nodes, traced = trace_rates(batch, utility, per_nat, log_n[[0, -1]], lambda: tick(0))
        # Rates change far more slowly with n than the slope does, so it is they that are splined.
        rates = traced @ _spline_weights(nodes, np.clip(log_n, nodes[0], nodes[-1]))
        rates = np.maximum(rates, traced.min(axis=2, keepdims=True)).mT
        log_slopes.append(log_total_slope(utility, rates * per_nat, subchannels[:, None]))
        log_bps.append(np.log(rates[: max(kept, 0)].mT * cell.bps_per_nat))
        kept -= len(batch)
        tick(batch.size)
    return np.concatenate(log_slopes) @ _refinement(grid.size), np.concatenate(log_bps)


def _spline_weights(nodes: Floats, points: Floats) -> Floats:
    """[node, point]: values at the nodes times this give their cubic spline at the points."""
    return np.asarray(CubicSpline(nodes, np.eye(nodes.size), axis=1)(points), dtype=np.float64)


@lru_cache(maxsize=4)
def _refinement(nodes: int) -> Floats:
    fine = np.linspace(0, nodes - 1, (nodes - 1) * CURVE_REFINEMENT + 1)
    return _spline_weights(np.arange(nodes, dtype=np.float64), fine)
