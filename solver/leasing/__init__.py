"""How many sub-channels to buy on demand, and how many to reserve."""

from solver.leasing.on_demand import buy_for_users
from solver.leasing.reservation import Reserver
from solver.leasing.scores import scoring_seconds

__all__ = ["Reserver", "buy_for_users", "scoring_seconds"]
