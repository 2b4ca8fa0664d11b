"""Optimal spectrum leasing at three timescales. Only the names below are public."""

from solver.allocation import Allocation, allocate_slot
from solver.channel import Cell
from solver.errors import ConvergenceError, InputError, RateFloorError, SolverError
from solver.limits import SupplyLimits
from solver.observations import Observations
from solver.on_demand import Purchase, solve_on_demand
from solver.policy import Policy, solve_policy
from solver.prices import ConstantPrice, EmpiricalPrice, LognormalPrice, UniformPrice
from solver.reservation import Reservation, Score, best_reservation, solve_reservation
from solver.scenario import Scenario
from solver.sgd import SgdOptions
from solver.traffic import (
    ConstantTraffic,
    EmpiricalTraffic,
    NegativeBinomialTraffic,
    PoissonTraffic,
    UniformTraffic,
)
from solver.utility import AlphaFair, Exponential, Log1p

__all__ = [
    "Allocation",
    "AlphaFair",
    "Cell",
    "ConstantPrice",
    "ConstantTraffic",
    "ConvergenceError",
    "EmpiricalPrice",
    "EmpiricalTraffic",
    "Exponential",
    "InputError",
    "Log1p",
    "LognormalPrice",
    "NegativeBinomialTraffic",
    "Observations",
    "PoissonTraffic",
    "Policy",
    "Purchase",
    "RateFloorError",
    "Reservation",
    "Scenario",
    "Score",
    "SgdOptions",
    "SolverError",
    "SupplyLimits",
    "UniformPrice",
    "UniformTraffic",
    "allocate_slot",
    "best_reservation",
    "solve_on_demand",
    "solve_policy",
    "solve_reservation",
]
