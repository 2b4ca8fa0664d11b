"""The mean and spread of a distribution, and how its values move to give them another."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq

from solver.model.arrays import Floats
from solver.model.errors import InputError

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Spread:
    mean: float
    std: float

    @classmethod
    def of(cls, values: Floats, probability: Floats) -> Self:
        possible = values[probability > 0]
        mean = float(np.clip(values @ probability, possible.min(), possible.max()))
        return cls(mean, math.sqrt(np.square(values - mean) @ probability))

    @property
    def cv(self) -> float:
        """The coefficient of variation, equation (40)."""
        return self.std / self.mean if self.mean else 0.0


@dataclass(frozen=True, kw_only=True)
class Move:
    """A new mean or a new coefficient of variation. The other stays as it is."""

    mean: float | None = None
    cv: float | None = None

    def target(self, now: Spread) -> tuple[float, float]:
        """The mean and the coefficient of variation after the move."""
        return now.mean if self.mean is None else self.mean, now.cv if self.cv is None else self.cv


@dataclass(frozen=True)
class Rescaling:
    """Takes each value x to `shift` + `factor` x."""

    shift: float
    factor: float

    @classmethod
    def to_mean(cls, now: float, mean: float) -> Self:
        return cls(0.0, mean / now) if now else cls(mean, 0.0)

    @classmethod
    def about(cls, mean: float, factor: float) -> Self:
        return cls(mean * (1 - factor), factor)

    def __call__(self, values: Floats) -> Floats:
        return np.maximum(self.shift + self.factor * values, 0)


def price_rescaling(now: Spread, least: float, move: Move) -> Rescaling:
    """For prices from `least` up, none of which may fall below zero."""
    mean, cv = move.target(now)
    if move.cv is None:
        return Rescaling.to_mean(now.mean, mean)
    widest = _most_factor(least, mean) * now.cv
    if cv > widest * (1 + _ROUNDING):
        raise too_wide("these prices", widest, "lognormal")
    return Rescaling.about(mean, cv / now.cv if cv else 0.0)


def moved_counts(counts: Floats, probability: Floats, move: Move) -> tuple[Floats, Floats]:
    """Whole counts and their chances: the lower neighbour of each moved count, then the upper."""
    mean = Spread.of(counts, probability).mean
    if move.mean is not None:
        return _made_whole(Rescaling.to_mean(mean, move.mean)(counts), probability)
    assert move.cv is not None

    def rescaled(factor: float) -> tuple[Floats, Floats]:
        return _made_whole(Rescaling.about(mean, factor)(counts), probability)

    def cv_at(factor: float) -> float:
        return Spread.of(*rescaled(factor)).cv

    most = _most_factor(float(counts.min()), mean)
    if move.cv > cv_at(most) * (1 + _ROUNDING):
        raise too_wide("this traffic", cv_at(most), "negative binomial")
    reachable = min(max(move.cv, cv_at(0)), cv_at(most))
    return rescaled(brentq(lambda factor: cv_at(factor) - reachable, 0, most, maxiter=500))


def too_wide(what: str, widest: float, wider_kind: str) -> InputError:
    shown = math.floor(widest * 1e4 + _ROUNDING) / 1e4  # Rounded down, so that it can be copied.
    return InputError(
        "value",
        f"With no value below zero, the coefficient of variation of {what} is at most {shown:g}.",
        f"Stay within that, or use a {wider_kind} distribution.",
    )


def _made_whole(counts: Floats, probability: Floats) -> tuple[Floats, Floats]:
    """Share each count's chance between the whole numbers beside it, which keeps the mean."""
    fewer, fraction = np.divmod(counts.round(9), 1)
    whole = np.append(fewer, fewer + (fraction > 0))
    return whole, np.append(probability * (1 - fraction), probability * fraction)


def _most_factor(least: float, mean: float) -> float:
    """The rescaling about the mean that takes the least value to zero."""
    return mean / (mean - least) if mean > least else 1.0
