"""Weekly reservation schedules for a network from its history: pooling, validation, backtest."""

from solver.planning.arguments import LEAST_TARGET
from solver.planning.batching import CELLS_PER_BATCH
from solver.planning.fitting import BUDGET_TOLERANCE
from solver.planning.history import MAX_DAYS
from solver.planning.levels import DEFAULT_BURSTINESS, most_in_a_session
from solver.planning.network import Network
from solver.planning.outages import Availability
from solver.planning.plan import plan_network
from solver.planning.planner import Setting
from solver.planning.results import (
    Backtest,
    Bill,
    CellBacktest,
    CellPlan,
    Forecast,
    Means,
    NetworkPlan,
    SchemeScore,
    WeekOfDemand,
)
from solver.planning.tariff import DatedPrices, Tariff
from solver.planning.tasks import Output, Spread, Task
from solver.planning.terms import MAX_BURSTINESS, Terms
from solver.planning.week import DAY_HOURS, DAY_S, HOUR_S, periods_with, weekday_of
from solver.planning.work import BUDGET_WORK, check_network

__all__ = [
    "BUDGET_TOLERANCE",
    "BUDGET_WORK",
    "CELLS_PER_BATCH",
    "DAY_HOURS",
    "DAY_S",
    "DEFAULT_BURSTINESS",
    "HOUR_S",
    "LEAST_TARGET",
    "MAX_BURSTINESS",
    "MAX_DAYS",
    "Availability",
    "Backtest",
    "Bill",
    "CellBacktest",
    "CellPlan",
    "DatedPrices",
    "Forecast",
    "Means",
    "Network",
    "NetworkPlan",
    "Output",
    "SchemeScore",
    "Setting",
    "Spread",
    "Tariff",
    "Task",
    "Terms",
    "WeekOfDemand",
    "check_network",
    "most_in_a_session",
    "periods_with",
    "plan_network",
    "weekday_of",
]
