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
# This near the answer steps are safe, even those that raise the merit along a narrow valley.
_NEAR = 1e-3
_BACK, _LEAST_REACH = 5e-4, 0.01  # In log weight.
# A residual steeper than this in log rate, as a saturated utility's is, would drown the others.
_STEEP = 10.0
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
    least_merit: Floats | float  # Its squared residual, in `merit_unit`s.
    merit_unit: Floats | None  # Fixed at the first step, if needed, so merits can be compared.
    stride: float  # A bound on how far the last step moved any log weight.
    reach: float  # The longest step allowed. Overshooting shortens it.
    overshot: Flags  # The sets that the last step sent halfway back to `best`.
    converged: Flags  # The sets for which the last step was within tolerance.

    @classmethod
    def init(cls, start: Floats) -> Self:
        no_set = np.zeros(len(start), dtype=np.bool_)
        return cls(start, start, math.inf, None, 0.0, _MAX_STEP, no_set, no_set)

    def step(self, integrals: Integrals, goal: Goal) -> None:
        trial = self.trial
        residual, own, via_rate = goal.condition(trial, integrals.padded_rate)
        target = _wanted_change(residual, goal.level)
        merit = np.vecdot(target, target)
        step, self.stride, self.converged = _full_step(
            integrals, target, merit, own, via_rate, goal.tolerance, self.reach
        )
        is_first = self.best is trial
        if is_first and np.maximum.reduce(via_rate, axis=None) > _STEEP:
            self.merit_unit = np.maximum(via_rate / _STEEP, 1)
        if self.merit_unit is not None:
            merit = np.square(target / self.merit_unit).sum(axis=1)
        self.overshot = merit > self.least_merit + _NEAR
        if np.count_nonzero(self.overshot):
            step = self._backtrack(merit, step)
        else:
            self.best, self.least_merit = trial, merit
            self.reach = min(_REGROWTH * self.reach, _MAX_STEP)
        self.trial = trial + step

    def terminate(self, usable: Flags | None = None) -> bool:
        """Whether most sets have a `usable` answer. Carrying them along would then be waste."""
        answered = self.converged if usable is None else self.converged & usable
        return 2 * int(np.count_nonzero(answered)) >= answered.size

    @property
    def took_full_step(self) -> bool:
        return self.stride <= self.reach and not self.overshot.any()

    def forget_merit(self) -> None:
        """Residuals on another grid cannot be compared with those so far."""
        self.least_merit = math.inf

    def _backtrack(self, merit: Floats, step: Floats) -> Floats:
        """Send the sets that overshot halfway back, and let the others take their `step`."""
        halfway = (self.best - self.trial) / 2
        length = np.abs(halfway).max(axis=1)
        # Back at `best` and still worse: its merit came from a grid that flattered it.
        self.overshot &= length > _BACK
        self.least_merit = np.where(self.overshot, self.least_merit, merit)
        self.best = np.where(self.overshot[:, None], self.best, self.trial)
        self.reach = float(length.max(where=self.overshot, initial=_LEAST_REACH))
        step = np.where(self.overshot[:, None], halfway, step)
        self.stride = float(np.abs(step).max())
        return step


def _wanted_change(residual: Floats, level: Flags | None) -> Floats:
    if level is None:
        return np.asarray(
            np.add.reduce(residual, axis=1, keepdims=True) / residual.shape[1] - residual
        )
    return np.asarray(residual[:, level].mean(axis=1, keepdims=True) * level - residual)


def _full_step(
    integrals: Integrals,
    target: Floats,
    squared_target: Floats,
    own: Floats | float,
    via_rate: Floats,
    tolerance: float,
    reach: float,
) -> tuple[Floats, float, Flags]:
    """Each set's step, cut to `reach`; the longest before that cut; and which sets need none."""
    sets, size = target.shape
    # The Jacobian is an M-matrix, so a small residual bounds the step without solving for it.
    bound = 2 * math.sqrt(np.maximum.reduce(squared_target)) / tolerance
    if bound <= 1 and bound <= np.minimum(own, via_rate).min():
        every_set = np.ones(sets, dtype=np.bool_)
        return target, tolerance, every_set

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
    return step, longest, converged
