"""Weekly reservation schedules for a network from its history: pooling, validation, backtest."""

from solver.planning.arguments import LEAST_TARGET
from solver.planning.fitting import BUDGET_TOLERANCE
from solver.planning.guides import Guides
from solver.planning.history import MAX_DAYS
from solver.planning.levels import DEFAULT_BURSTINESS, most_in_a_session
from solver.planning.network import Network
from solver.planning.next_period.deciding import (
    IMPLAUSIBLE_PEAKS,
    RECENT_HOURS,
    STALE_DAYS,
    NextPeriod,
    reserve_next,
)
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
from solver.planning.tasks import Output, Spreader, Task
from solver.planning.terms import MAX_BURSTINESS, Terms
from solver.planning.week import (
    DAY_HOURS,
    DAY_S,
    HOUR_S,
    period_start,
    periods_with,
    slot_of,
    weekday_of,
)
from solver.planning.work import BUDGET_WORK, check_network

__all__ = [
    "BUDGET_TOLERANCE",
    "BUDGET_WORK",
    "DAY_HOURS",
    "DAY_S",
    "DEFAULT_BURSTINESS",
    "HOUR_S",
    "IMPLAUSIBLE_PEAKS",
    "LEAST_TARGET",
    "MAX_BURSTINESS",
    "MAX_DAYS",
    "RECENT_HOURS",
    "STALE_DAYS",
    "Availability",
    "Backtest",
    "Bill",
    "CellBacktest",
    "CellPlan",
    "DatedPrices",
    "Forecast",
    "Guides",
    "Means",
    "Network",
    "NetworkPlan",
    "NextPeriod",
    "Output",
    "SchemeScore",
    "Setting",
    "Spreader",
    "Tariff",
    "Task",
    "Terms",
    "WeekOfDemand",
    "check_network",
    "most_in_a_session",
    "period_start",
    "periods_with",
    "plan_network",
    "reserve_next",
    "slot_of",
    "weekday_of",
]
