"""How far a month's bill can stray from what is expected."""

from collections.abc import Sequence
from dataclasses import dataclass

from solver.model.arrays import Floats, Integers

TRAFFIC_CHANGES = {"lower_traffic": 0.7, "higher_traffic": 1.3}
HIGHER_PRICES = 1.5


@dataclass(frozen=True, eq=False)
class Surprises:
    """What a cell's schedule would have cost on each past `day`, above what is expected of it.

    `excess` is money per session, where hours without a sample add nothing. `seen` is the share
    of the day's hours that have one.
    """

    day: Integers
    excess: Floats
    seen: Floats


def cost_p95(cost: float, cells: Sequence[Surprises], seed: int) -> float | None:
    return None
