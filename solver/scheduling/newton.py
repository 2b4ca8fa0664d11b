"""Damped Newton on the scheduling weights of a batch of user sets."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.errors import ConvergenceError
from solver.scheduling.fading import GRID_REACH, Grid, Integrals

# (log weight, padded rate) -> the residual, and its derivatives by log weight and by log rate.
Condition = Callable[[Floats, Floats], tuple[Floats, Floats | float, Floats]]

_USUAL_EVALUATIONS = 7
_MAX_EVALUATIONS = 300
_MAX_NODES = 20_000
_MAX_STEP = 1.0
_REFINEMENT = 1.4
_BATCH_USERS = 600  # Keeps the work arrays in cache, and memory flat in the number of sets.


@dataclass(frozen=True, slots=True)
class Weights:
    """Arrays [user set, user]. Rates are in nats/s/Hz on one sub-channel."""

    log_weight: Floats
    rate: Floats
    padded_rate: Floats
    airtime: Floats


@dataclass(frozen=True, slots=True)
class Goal:
    """Solve `condition` on grids that are refined until they have relative `accuracy`.

    A set is done when the next step would move no log weight or log rate by `tolerance`.
    Scaling all weights changes no rate, so the residuals of the users in `level` (by default
    all) need only become equal. The others' become zero.
    """

    condition: Condition
    tolerance: float
    accuracy: float
    level: Flags | None = None


def find_weights(snr: Floats, start: Floats, goal: Goal) -> Weights:
    density = -math.log(goal.accuracy) / 2
    if snr.size <= _BATCH_USERS or len(snr) == 1:
        return _iterate(snr, start, goal, density, _MAX_EVALUATIONS)
    # Sets with a like strongest user need like grids.
    order = np.argsort(snr.max(axis=1), kind="stable")
    found = np.empty((4, *snr.shape))
    for rows in np.array_split(order, min(len(snr), math.ceil(snr.size / _BATCH_USERS))):
        found[:, rows] = _arrays(_iterate(snr[rows], start[rows], goal, density, _MAX_EVALUATIONS))
    return Weights(*found)


def not_converged() -> ConvergenceError:
    return ConvergenceError(
        "users",
        "The scheduling weights did not converge.",
        "Narrow the range of SNRs or rate floors, or choose a less extreme utility.",
    )


def _iterate(snr: Floats, trial: Floats, goal: Goal, density: float, evaluations: int) -> Weights:
    """All sets step together until most are done; the rest then go on as a batch of their own."""
    sets = len(snr)
    best, drift = trial, math.inf
    least_merit: Floats | float = math.inf
    for left in reversed(range(evaluations)):
        if drift > GRID_REACH:
            grid, drift = Grid(snr, trial, density), 0.0
            if grid.nodes > _MAX_NODES:
                break
        integrals = grid.integrate(trial)
        merit, step, longest, done = _newton_step(integrals, trial, goal)
        # No worse is good enough: the merit is flat while a starved user climbs into contention.
        overshot = merit > least_merit * (1 + 1e-7)
        if backtracking := np.count_nonzero(overshot):
            best = np.where(overshot[:, None], best, trial)
            step = np.where(overshot[:, None], (best - trial) / 2, step)
            least_merit, longest = np.minimum(merit, least_merit), float(np.abs(step).max())
        else:
            best, least_merit = trial, merit

        # Testing the grid costs time, so it waits for an answer or for signs of trouble.
        slow = evaluations - left > _USUAL_EVALUATIONS
        if backtracking or slow or 2 * np.count_nonzero(done) >= sets:
            coarse = integrals.error() > goal.accuracy
            finished = done & ~coarse
            if 2 * (count := np.count_nonzero(finished)) >= sets:
                found = trial, integrals.rate, integrals.padded_rate, integrals.airtime()
                if count == sets:
                    return Weights(*found)
                whole, rest = np.array(found), ~finished
                start = (trial + step)[rest]
                whole[:, rest] = _arrays(_iterate(snr[rest], start, goal, density, left))
                return Weights(*whole)
            if (coarse & (done | overshot | slow)).any():
                density, drift, least_merit = density * _REFINEMENT, math.inf, math.inf
        trial, drift = trial + step, drift + longest
    raise not_converged()


def _newton_step(
    integrals: Integrals, log_weight: Floats, goal: Goal
) -> tuple[Floats, Floats, float, Flags]:
    """Each set's squared residual and step, the longest step, and which sets need no step."""
    size, tolerance = log_weight.shape[1], goal.tolerance
    residual, own, via_rate = goal.condition(log_weight, integrals.padded_rate)
    if goal.level is None:
        target = np.add.reduce(residual, axis=1, keepdims=True) / size - residual
    else:
        target = residual[:, goal.level].mean(axis=1, keepdims=True) * goal.level - residual
    merit = np.vecdot(target, target)
    # The Jacobian is an M-matrix, so a small residual bounds the step without solving for it.
    bound = 2 * math.sqrt(np.maximum.reduce(merit)) / tolerance
    if bound <= 1 and bound <= np.minimum(own, via_rate).min():
        return merit, target, tolerance, merit >= 0

    solution = integrals.solve(own, via_rate, target)
    step = solution - np.add.reduce(solution, axis=1, keepdims=True) / size
    length = np.maximum.reduce(np.abs(step), axis=1)
    done = length <= tolerance
    if np.count_nonzero(done):
        rates_stay = np.abs(target - own * solution) <= tolerance * (via_rate + 1e-3 * own)
        done &= (rates_stay & (np.abs(target) <= tolerance * (own + via_rate))).all(axis=1)
    longest = float(np.maximum.reduce(length))
    if longest > _MAX_STEP:
        step *= (_MAX_STEP / np.maximum(length, _MAX_STEP))[:, None]
    return merit, step, longest, done


def _arrays(found: Weights) -> tuple[Floats, ...]:
    return found.log_weight, found.rate, found.padded_rate, found.airtime
