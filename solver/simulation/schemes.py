"""Ways to lease that a simulation compares."""

from dataclasses import dataclass

from solver.model.limits import SupplyLimits
from solver.valuation.worth import ENDLESS


@dataclass(frozen=True)
class Scheme:
    """Hold `reserved` sub-channels and, if it `buys`, add the best number in each session."""

    reserved: int
    buys: bool = True

    def most(self, limits: SupplyLimits) -> int:
        """The most sub-channels that a session can have."""
        if not self.buys:
            return self.reserved
        return int(min(self.reserved + limits.most_on_demand, limits.most_in_total, ENDLESS))
