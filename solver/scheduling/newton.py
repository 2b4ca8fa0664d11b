"""Damped Newton on the log weights of a batch of user sets. Arrays are [set] or [set, user]."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.scheduling.fading import Integrals

# (log weight, padded rate) -> the residual, and its derivatives by log weight and by log rate.
Condition = Callable[[Floats, Floats], tuple[Floats, Floats | float, Floats]]

_MAX_STEP = 1.0
# No worse is good enough: the merit is flat while a starved user climbs into contention.
_NO_WORSE = 1 + 1e-7
# This near the answer steps are safe, even those that raise the merit along a narrow valley.
_NEAR = 1e-3
_REGROWTH = 1.5  # Of the reach, after each step that did not overshoot.
_LEAST_PULL = 1e-3  # Where a rate barely enters its residual, it is still held to this share.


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


@dataclass(slots=True)
class Newton:
    """The iteration's state: `init`, then `step` on the integrals at `trial`, until `terminate`."""

    trial: Floats  # The log weights to integrate next.
    best: Floats  # The last trial that did not overshoot.
    least_merit: Floats | float  # Its squared residual.
    stride: float  # A bound on how far the last step moved any log weight.
    overshot: Flags  # The sets that the last step sent halfway back to `best`.
    reach: float  # The longest step allowed. Overshooting shortens it.
    converged: Flags  # The sets for which the last step was within tolerance.

    @classmethod
    def init(cls, start: Floats) -> Self:
        no_set = np.zeros(len(start), dtype=np.bool_)
        return cls(start, start, math.inf, 0.0, no_set, _MAX_STEP, no_set)

    def step(self, integrals: Integrals, goal: Goal) -> None:
        trial = self.trial
        merit, step, self.stride, self.converged = _full_step(integrals, trial, goal, self.reach)
        self.overshot = merit > self.least_merit * _NO_WORSE + _NEAR
        if np.count_nonzero(self.overshot):
            self.best = np.where(self.overshot[:, None], self.best, trial)
            step = np.where(self.overshot[:, None], (self.best - trial) / 2, step)
            self.least_merit = np.minimum(merit, self.least_merit)
            self.stride = float(np.abs(step).max())
            self.reach = self.stride
        else:
            self.best, self.least_merit = trial, merit
            self.reach = min(_REGROWTH * self.reach, _MAX_STEP)
        self.trial = trial + step

    @property
    def took_full_step(self) -> bool:
        return self.stride <= self.reach and not self.overshot.any()

    def terminate(self, usable: Flags | bool = True) -> bool:
        """Whether most sets have a `usable` answer. Carrying them along would then be waste."""
        return 2 * int(np.count_nonzero(self.converged & usable)) >= self.converged.size

    def forget_merit(self) -> None:
        """Residuals on another grid cannot be compared with those so far."""
        self.least_merit = math.inf


def _full_step(
    integrals: Integrals, log_weight: Floats, goal: Goal, reach: float
) -> tuple[Floats, Floats, float, Flags]:
    """Each set's squared residual and step, the longest step, and which sets need no step."""
    (sets, size), tolerance = log_weight.shape, goal.tolerance
    residual, own, via_rate = goal.condition(log_weight, integrals.padded_rate)
    if goal.level is None:
        target = np.add.reduce(residual, axis=1, keepdims=True) / size - residual
    else:
        target = residual[:, goal.level].mean(axis=1, keepdims=True) * goal.level - residual
    merit = np.vecdot(target, target)
    # The Jacobian is an M-matrix, so a small residual bounds the step without solving for it.
    bound = 2 * math.sqrt(np.maximum.reduce(merit)) / tolerance
    if bound <= 1 and bound <= np.minimum(own, via_rate).min():
        every_set = np.ones(sets, dtype=np.bool_)
        return merit, target, tolerance, every_set

    solution = integrals.solve(own, via_rate, target)
    step = solution - np.add.reduce(solution, axis=1, keepdims=True) / size
    length = np.maximum.reduce(np.abs(step), axis=1)
    converged = length <= tolerance
    if np.count_nonzero(converged):
        change_via_rate = np.abs(target - own * solution)
        rates_stay = change_via_rate <= tolerance * (via_rate + _LEAST_PULL * own)
        residual_is_small = np.abs(target) <= tolerance * (own + via_rate)
        converged &= (rates_stay & residual_is_small).all(axis=1)
    longest = float(np.maximum.reduce(length))
    if longest > reach:
        step *= (reach / np.maximum(length, reach))[:, None]
    return merit, step, longest, converged
