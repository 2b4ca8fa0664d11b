"""Weekly reservation schedules from a history of user counts: pooling, validation, backtest."""

from solver.planning.budget import BUDGET_TOLERANCE, guess_scale, scale_for_budget
from solver.planning.cross_validation import Evidence, choose_poolings
from solver.planning.history import MAX_DAYS, CellHistory
from solver.planning.levels import count_levels, most_in_a_session, whole_counts
from solver.planning.planner import Planner, Schedules
from solver.planning.pooling import Pooling
from solver.planning.tables import SessionMeans
from solver.planning.tariff import DatedPrices, Tariff
from solver.planning.terms import Terms
from solver.planning.week import DAY_HOURS, DAY_S, HOUR_S, periods_with, weekday_of

__all__ = [
    "BUDGET_TOLERANCE",
    "DAY_HOURS",
    "DAY_S",
    "HOUR_S",
    "MAX_DAYS",
    "CellHistory",
    "DatedPrices",
    "Evidence",
    "Planner",
    "Pooling",
    "Schedules",
    "SessionMeans",
    "Tariff",
    "Terms",
    "choose_poolings",
    "count_levels",
    "guess_scale",
    "most_in_a_session",
    "periods_with",
    "scale_for_budget",
    "weekday_of",
    "whole_counts",
]
