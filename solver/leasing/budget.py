"""The scale at which optimal decisions spend as much of a budget as is of use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solver.model.errors import ConvergenceError, UnboundedError
from solver.model.limits import MAX_SCALE, MIN_SCALE
from solver.model.search import TIE, bracket, halve

# The search runs on the logarithm of the scale, so that no step depends on the currency.
_LOWEST, _HIGHEST = math.log(MIN_SCALE), math.log(MAX_SCALE)
_MAX_TRIES = 100
_FIRST_STRIDE = 0.5
_STRIDE_GROWTH = 4
_MOST_EXCESS = 7.0  # A spend of nothing, or an endless one, counts as this far off in log.
_NARROWEST_STEP = 1e-4  # Spend that is flat over less than this counts as rising.


@dataclass(frozen=True)
class BudgetFit:
    """What a budget comes to.

    Attributes
    ----------
    scale, spend : float
        The scale to decide by, and what its decisions spend.
    verdict : {"binds", "ample", "too_small"}
        "binds": more money would buy more. "ample": `spend` buys all that is of use.
        "too_small": even the least service costs `spend`, which is above the budget.
    next_scale, next_spend : float or None
        Where spend jumps over the budget, so that some is left: the other side of that jump.
    """

    scale: float
    spend: float
    verdict: Literal["binds", "ample", "too_small"]
    next_scale: float | None = None
    next_spend: float | None = None


def fit_budget(
    spend_at: Callable[[float], float],
    budget: float,
    *,
    guess: float,
    elasticity: float = 1.0,
    tolerance: float = 1e-6,
    ceiling: float | None = None,
    centred: bool = False,
) -> BudgetFit:
    """Find a scale with the highest spend that is within `budget`, in few tries.

    Parameters
    ----------
    spend_at : callable
        The expected spend of the optimal decisions at a scale (u_g). It never falls as the scale
        rises, and it can jump, since sub-channels are whole. No scale is tried twice.
    budget : float
        The most that may be spent.
    guess : float
        The first scale to try.
    elasticity : float
        The power of the scale that spend is expected to follow. It sets the second try.
    tolerance : float
        The search ends once no more than this share of the budget is left, or the scale is
        within this share of a jump over the budget.
    ceiling : float, optional
        The scale that would hold with no budget, such as the price of unserved demand. It may
        be infinite. It is tried first, and never exceeded.
    centred : bool
        Where a range of scales spends alike, return its middle, so that no later decision hangs
        on a tie. That takes some 40 more tries.

    Examples
    --------
    >>> round(fit_budget(lambda scale: 8 * scale, 40, guess=1).scale, 4)
    5.0
    >>> fit = fit_budget(lambda scale: min(8 * scale, 30), 40, guess=1)
    >>> fit.verdict, fit.spend
    ('ample', 30)
    """
    highest = _HIGHEST
    if ceiling is not None:
        if (unhindered := spend_at(ceiling)) <= budget * (1 + TIE):
            return BudgetFit(ceiling, unhindered, "ample")
        highest = math.log(min(max(ceiling, MIN_SCALE), MAX_SCALE))
    spend = _Spend(spend_at, highest)
    start = min(max(math.log(guess), _LOWEST), highest)
    low, high = _close_in(spend, budget, start, tolerance, elasticity)

    if low == -math.inf:
        least = spend(high)
        at = max(at for at, spent in spend.tried.items() if spent <= least * (1 + TIE))
        return BudgetFit(math.exp(at), least, "too_small")
    is_short = spend(low) < budget * (1 - tolerance)
    if is_short and high == math.inf:
        at = _modest_scale(spend, spend(low) * (1 - tolerance), start)
        return BudgetFit(math.exp(at), spend(at), "ample")
    at = _middle_of_step(spend, low, start, tolerance) if centred else low
    beyond = (math.exp(high), spend(high)) if is_short else (None, None)
    return BudgetFit(math.exp(at), spend(low), "binds", *beyond)


class _Spend:
    """Spend against log scale, up to `highest`, with a memory of every try."""

    def __init__(self, spend_at: Callable[[float], float], highest: float) -> None:
        self._spend_at = spend_at
        self.highest = highest
        self.tried: dict[float, float] = {}

    def __call__(self, at: float) -> float:
        if at not in self.tried:
            try:
                self.tried[at] = self._spend_at(math.exp(at))
            except UnboundedError:
                self.tried[at] = math.inf
        return self.tried[at]

    def crossing(self, level: float, start: float, width: float) -> tuple[float, float]:
        """Log scales on either side of where spend passes `level`; infinite if it never does."""

        def is_past(at: float) -> bool:
            return self(at) > level

        low, high = bracket(
            is_past, start, stride=_FIRST_STRIDE, lowest=_LOWEST, highest=self.highest
        )
        return (low, high) if math.isinf(high - low) else halve(is_past, low, high, width=width)


def _close_in(
    spend: _Spend, budget: float, at: float, tolerance: float, elasticity: float
) -> tuple[float, float]:
    """The greatest log scale tried within the budget and the least above it, or an infinity."""
    low, high = -math.inf, math.inf
    target = budget * (1 - tolerance / 2)
    excesses: list[tuple[float, float]] = []
    for _ in range(_MAX_TRIES):
        spent = spend(at)
        low, high = (low, at) if spent > budget * (1 + TIE) else (at, high)
        is_met = low == at and spent >= budget * (1 - tolerance)
        if is_met or high - low < tolerance or low == spend.highest or high == _LOWEST:
            return low, high
        excess = math.log(spent / target) if spent > 0 else -math.inf
        excesses.append((at, _clip(excess, _MOST_EXCESS)))
        at = min(max(_next_try(excesses, low, high, elasticity), _LOWEST), spend.highest)
    raise ConvergenceError(
        "budget", f"No scale met it in {_MAX_TRIES} tries.", "Give `scale` in its place."
    )


def _next_try(
    excesses: list[tuple[float, float]], low: float, high: float, elasticity: float
) -> float:
    """A secant step. `excesses` holds log scales, each with the log of its spend over target."""
    at, excess = excesses[-1]
    if len(excesses) == 1:
        return at - _clip(excess / elasticity, _FIRST_STRIDE)
    before, excess_before = excesses[-2]
    slope = (excess - excess_before) / (at - before)
    step = -excess / slope if slope > 0 else math.copysign(math.inf, -excess)
    if math.isinf(high - low):
        return at + _clip(step, _STRIDE_GROWTH * abs(at - before))
    # Where spend rises in steps the secant stalls, and halving takes over.
    is_closing_in = abs(excess) < min(abs(earlier) for _, earlier in excesses[:-1]) / 2
    return at + step if is_closing_in and low < at + step < high else (low + high) / 2


def _modest_scale(spend: _Spend, nearly_all: float, start: float) -> float:
    """About the least log scale that spends `nearly_all`; a vast one would drown the costs."""
    enough = min(at for at, spent in spend.tried.items() if spent >= nearly_all)
    if enough <= start:
        return start
    short = max(at for at in spend.tried if at < enough)
    return halve(lambda at: spend(at) >= nearly_all, short, enough, width=1.0)[1]


def _middle_of_step(spend: _Spend, at: float, start: float, width: float) -> float:
    """The middle of the log scales that spend what `at` does, at most 1 above the first."""
    met = spend(at)
    if spend(at - _NARROWEST_STEP) < met * (1 - TIE):
        return at
    last, _ = spend.crossing(met * (1 + TIE), at, width)
    first = spend.crossing(met * (1 - TIE), at, width)[0] if met else -math.inf
    if first == -math.inf:  # The step has no lower end, so stay near the guess.
        first = max(min(last, start + 1) - 2, _LOWEST)
    return min((first + last) / 2, first + 1)


def _clip(value: float, reach: float) -> float:
    return min(max(value, -reach), reach)
