"""Student's 95% interval for the mean of independent draws."""

import math

from scipy.special import stdtrit

from solver.model.arrays import Floats


def t_factor(count: int) -> float:
    """Turns the standard deviation of draws into half the width of their mean's 95% interval."""
    return float(stdtrit(count - 1, 0.975)) / math.sqrt(count)


def half_width(estimates: Floats) -> float:
    """Of the 95% interval for the mean of independent estimates; a lone one is exact."""
    count = estimates.size
    if count == 1:
        return 0.0
    # Unlike a sum of squares, hypot cannot overflow.
    spread = math.hypot(*(estimates - estimates.mean()))
    return t_factor(count) * spread / math.sqrt(count - 1)
