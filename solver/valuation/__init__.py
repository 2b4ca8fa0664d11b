"""What n sub-channels are worth to a session: the curve V(n) that leasing decides by."""

from solver.valuation.throughput import Throughput

__all__ = ["Throughput"]
