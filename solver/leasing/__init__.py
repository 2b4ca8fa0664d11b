"""How many sub-channels to buy on demand, and how many to reserve."""

from solver.leasing.scenario import check_scale_or_budget

__all__ = ["check_scale_or_budget"]
