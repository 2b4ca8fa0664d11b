"""Runs Newton's method on grids that follow the weights, and are refined where they are coarse."""

import math
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.errors import ConvergenceError
from solver.scheduling.fading import GRID_REACH, Grid, Integrals
from solver.scheduling.newton import Goal, Newton

_USUAL_EVALUATIONS = 7
_MAX_EVALUATIONS = 300
# Nodes times users that a solve may evaluate: a few seconds. The hardest that converge use a tenth.
_MAX_WORK = 3e8
_USERS_OF_MAX_WORK = 2_000  # Larger sets get more in proportion.
_DEAR_NODES = 600  # From here on, solving for the step takes longer than the integrals.
_MAX_NODES = 20_000
_REFINEMENT = 1.4
_BATCH_USERS = 600  # Keeps the work arrays in cache, and memory flat in the number of sets.


@dataclass(frozen=True, slots=True)
class Weights:
    """Arrays [user set, user]. Rates are in nats/s/Hz on one sub-channel."""

    log_weight: Floats
    rate: Floats
    padded_rate: Floats
    airtime: Floats


def find_weights(snr: Floats, start: Floats, goal: Goal) -> Weights:
    """The log weights that meet `goal` for each row of mean SNRs, searched from `start`."""
    if snr.size <= _BATCH_USERS or len(snr) == 1:
        return Weights(*_solve_batch(snr, start, goal))
    # Sets with a like strongest user need like grids.
    order = np.argsort(snr.max(axis=1), kind="stable")
    found = np.empty((4, *snr.shape))
    for rows in np.array_split(order, min(len(snr), math.ceil(snr.size / _BATCH_USERS))):
        found[:, rows] = _solve_batch(snr[rows], start[rows], goal)
    return Weights(*found)


def not_converged() -> ConvergenceError:
    return ConvergenceError(
        "snr_db",
        "The scheduling weights did not converge.",
        "Narrow the range of SNRs or rate floors, or choose a less extreme utility.",
    )


class Grids:
    """A grid that is laid again when it is refined, or the weights have moved beyond its reach."""

    def __init__(self, accuracy: float) -> None:
        self._density = -math.log(accuracy) / 2  # The rule's error falls geometrically with it.
        self.evaluations, self._work = 0, 0.0
        self.drift = math.inf

    def integrate(self, snr: Floats, log_weight: Floats) -> Integrals:
        if self.drift > GRID_REACH:
            self._grid, self.drift = Grid(snr, log_weight, self._density), 0.0
        self.evaluations += 1
        nodes, users = self._grid.nodes, snr.shape[1]
        self._work += min(users, _USERS_OF_MAX_WORK) * nodes * (1 + min(users, nodes) / _DEAR_NODES)
        if nodes > _MAX_NODES or self.evaluations > _MAX_EVALUATIONS or self._work > _MAX_WORK:
            raise not_converged()
        return self._grid.integrate(log_weight)

    def refine(self) -> None:
        self._density, self.drift = self._density * _REFINEMENT, math.inf


def _solve_batch(snr: Floats, start: Floats, goal: Goal) -> Floats:
    """The fields of `Weights`. All sets step together until most are done; then the rest do."""
    grids = Grids(goal.accuracy)
    found, finished, start = _solve_most(snr, start, goal, grids)
    (rows,) = (~finished).nonzero()
    while rows.size:
        grids.drift = math.inf
        found[:, rows], finished, start = _solve_most(snr[rows], start[~finished], goal, grids)
        rows = rows[~finished]
    return found


def _solve_most(
    snr: Floats, start: Floats, goal: Goal, grids: Grids
) -> tuple[Floats, Flags, Floats]:
    """The fields of `Weights`, the sets for which they are final, and where the others go on."""
    newton, slow_after = Newton.init(start), grids.evaluations + _USUAL_EVALUATIONS
    while True:
        log_weight = newton.trial
        integrals = grids.integrate(snr, log_weight)
        newton.step(integrals, goal)
        grids.drift += newton.stride
        # Testing the grid costs time, so it waits for an answer or for signs of trouble.
        slow = grids.evaluations > slow_after
        if not (slow or newton.terminate()):
            continue
        fine = integrals.error().max(axis=1) <= goal.accuracy
        if newton.terminate(usable=fine):
            found = [log_weight, integrals.rate, integrals.padded_rate, integrals.airtime()]
            return np.array(found), newton.converged & fine, newton.trial
        # An overshoot will be dropped, so it does not matter how well the grid suited it.
        if (~fine & (newton.converged | slow) & ~newton.overshot).any():
            grids.refine()
            newton.forget_merit()
