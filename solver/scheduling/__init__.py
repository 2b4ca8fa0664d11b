"""Who gets a session's sub-channels, slot by slot."""

from solver.scheduling.opportunistic import solve_together
from solver.scheduling.policy import scheduler_for
from solver.scheduling.scheduler import Scheduler

__all__ = ["Scheduler", "scheduler_for", "solve_together"]
