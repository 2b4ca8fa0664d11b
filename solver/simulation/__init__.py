"""Evidence for a reservation: periods played session by session, and scenarios varied."""

from solver.simulation.period import (
    MAX_SESSIONS,
    MIN_SESSIONS,
    PERCENTS,
    SchemeEstimates,
    check_work,
    most_sessions,
    session_work,
    simulate,
)
from solver.simulation.schemes import Scheme
from solver.simulation.slots import WARM_UP_WINDOWS, PlayedSession, SlotPlan, play_slots
from solver.simulation.tallies import Estimate
from solver.simulation.variations import Parameter, value_of, varied

__all__ = [
    "MAX_SESSIONS",
    "MIN_SESSIONS",
    "PERCENTS",
    "WARM_UP_WINDOWS",
    "Estimate",
    "Parameter",
    "PlayedSession",
    "Scheme",
    "SchemeEstimates",
    "SlotPlan",
    "check_work",
    "most_sessions",
    "play_slots",
    "session_work",
    "simulate",
    "value_of",
    "varied",
]
