"""What every search for a threshold shares: how it is bracketed, and what counts as a tie."""

import math
from collections.abc import Callable

# Amounts of money within this share of each other are equal. A sub-channel whose worth ties with
# its price is not reserved, so that rounding error never commits money.
TIE = 1e-9


def bracket(
    is_past: Callable[[float], bool], start: float, *, stride: float, lowest: float, highest: float
) -> tuple[float, float]:
    """Find a point on each side of the threshold at which `is_past` turns true.

    Parameters
    ----------
    is_past : callable
        False below the threshold, and true above it.
    start, stride : float
        The first point tried, and the first step away from it. Each step is twice the last.
    lowest, highest : float
        Nothing outside these is tried.

    Returns
    -------
    low, high : float
        `low` is not past and `high` is. `low` is minus infinity if even `lowest` is past, and
        `high` is infinity if not even `highest` is.

    Examples
    --------
    >>> bracket(lambda n: n * n > 50, 0, stride=1, lowest=0, highest=100)
    (7, 15)
    """
    low = high = start
    if is_past(start):
        while high > lowest:
            low = max(high - stride, lowest)
            if not is_past(low):
                return low, high
            high, stride = low, 2 * stride
        return -math.inf, high
    while low < highest:
        high = min(low + stride, highest)
        if is_past(high):
            return low, high
        low, stride = high, 2 * stride
    return low, math.inf


def halve(
    is_past: Callable[[float], bool], low: float, high: float, *, width: float
) -> tuple[float, float]:
    """Narrow a finite result of `bracket` until its ends are within `width` of each other.

    >>> halve(lambda n: n * n > 50, 7, 15, width=0.5)
    (7, 7.5)
    """
    while high - low > width:
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high
