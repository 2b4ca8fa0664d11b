"""What n sub-channels are worth to a session: the curve V(n) that leasing decides by."""

from solver.valuation.sampling import check_sampling
from solver.valuation.sessions import Sessions
from solver.valuation.throughput import Throughput
from solver.valuation.worth import Curves, PowerWorth, TabulatedWorth

__all__ = ["Curves", "PowerWorth", "Sessions", "TabulatedWorth", "Throughput", "check_sampling"]
