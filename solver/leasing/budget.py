"""The scale at which optimal decisions spend a given budget."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq

from solver.model.errors import InputError, UnboundedError
from solver.model.limits import MAX_SCALE, MIN_SCALE

_PRECISION = 1e-6
_LOWEST, _HIGHEST = math.log(MIN_SCALE), math.log(MAX_SCALE)


def find_scale(spend_at: Callable[[float], float], budget: float, *, guess: float) -> float:
    """A scale with the highest spend that is within `budget`.

    Spend rises with the scale, in steps, as sub-channels are whole. The middle of a step is
    returned, so that no later decision hangs on a tie.

    >>> round(find_scale(lambda scale: 8 * scale, 40, guess=1), 4)
    5.0
    """

    @cache
    def spend(log_scale: float) -> float:
        try:
            return spend_at(math.exp(log_scale))
        except UnboundedError:
            return math.inf

    start = min(max(math.log(guess), _LOWEST), _HIGHEST)
    upper = _last_within(spend, budget * (1 + 1e-12), start)
    if upper is None:
        raise budget_too_small(spend(_LOWEST))
    met = spend(upper)
    if upper == _HIGHEST and met < budget * (1 - 1e-9):
        raise budget_too_large(met)
    if spend(upper - 1e-4) < met * (1 - 1e-12):
        return math.exp(upper)
    lower = _last_within(spend, met * (1 - 1e-12), upper) if met else None
    if lower is None:
        lower = max(min(upper, start + 1) - 2, _LOWEST)
    return math.exp(min((lower + upper) / 2, lower + 1))


def budget_too_small(least_spend: float) -> InputError:
    cause = f"Giving waiting users any service at all costs {least_spend:.6g}."
    return InputError("budget", cause, "Raise the budget to at least that.")


def budget_too_large(most_spend: float) -> InputError:
    cause = f"At most {most_spend:.6g} can be spent on this traffic within the supply limits."
    return InputError("budget", cause, "Lower the budget, or raise the limits.")


def _last_within(spend: Callable[[float], float], limit: float, start: float) -> float | None:
    """The largest log scale that spends less than `limit`; None if none does."""
    low = high = start
    stride = 0.25
    while spend(high) < limit:
        if high == _HIGHEST:
            return high
        low, high, stride = high, min(high + stride, _HIGHEST), 2 * stride
    while spend(low) >= limit:
        if low == _LOWEST:
            return None
        low, high, stride = max(low - stride, _LOWEST), low, 2 * stride

    def excess(log_scale: float) -> float:
        return math.atan(spend(log_scale) / limit - 1)

    crossing = brentq(excess, low, high, xtol=_PRECISION / 2, maxiter=500)
    return max(crossing - _PRECISION, low)
