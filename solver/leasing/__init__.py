"""How many sub-channels to buy on demand, and how many to reserve."""

from solver.leasing.budget import BudgetFit
from solver.leasing.expectations import coverage, utilisation
from solver.leasing.on_demand import buy_for_users
from solver.leasing.reservation import Reserver
from solver.leasing.scenario import check_scale_or_budget
from solver.leasing.scores import scoring_seconds

__all__ = [
    "BudgetFit",
    "Reserver",
    "buy_for_users",
    "check_scale_or_budget",
    "coverage",
    "scoring_seconds",
    "utilisation",
]
