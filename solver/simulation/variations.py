"""A scenario with one quantity set to another value.

A new mean keeps the coefficient of variation (CV), and a new CV keeps the mean, as nearly as
whole numbers allow. Each distribution knows how to move itself.
"""

from dataclasses import replace
from typing import Literal

from solver.leasing.scenario import Scenario
from solver.model.arrays import check_range
from solver.model.limits import MAX_PRICE, MAX_SESSION_USERS
from solver.model.spread import Move
from solver.model.utility import AlphaFair

Parameter = Literal[
    "price_mean",
    "price_cv",
    "traffic_mean",
    "traffic_cv",
    "alpha",
    "scale",
    "budget",
    "reservation_price",
    "unserved_price",
]

_MAX_CV = 1e3


def value_of(scenario: Scenario, parameter: Parameter) -> float | None:
    """None where the scenario has no such quantity. A CV is that of equation (40)."""
    price, traffic = scenario.price.spread, scenario.traffic_distribution.spread
    moments = {
        "price_mean": price.mean,
        "price_cv": price.cv,
        "traffic_mean": traffic.mean,
        "traffic_cv": traffic.cv,
    }
    return moments[parameter] if parameter in moments else getattr(scenario, parameter)


def varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario:
    """The scenario with one quantity changed.

    Parameters
    ----------
    scenario : Scenario
        What stays as it is.
    parameter : str
        An argument of `Scenario`, alpha, or the mean or CV of the on-demand price (c_s) or of the
        traffic (K, or a demand D).
    value : float
        Its new value.
    """
    if parameter == "alpha":
        utility = AlphaFair(value, rate_unit_bps=scenario.utility.rate_unit_bps)
        return replace(scenario, utility=utility)
    if not parameter.endswith(("_mean", "_cv")):
        return replace(scenario, **{parameter: value})  # type: ignore[arg-type]

    is_mean, of_price = parameter.endswith("mean"), parameter.startswith("price")
    most_mean = MAX_PRICE if of_price else MAX_SESSION_USERS
    check_range(parameter, value, 0, most_mean if is_mean else _MAX_CV)
    move = Move(mean=value) if is_mean else Move(cv=value)
    if seen := scenario.observations:
        moved = seen.with_prices_moved if of_price else seen.with_counts_moved
        return replace(scenario, observations=moved(move))
    if of_price:
        return replace(scenario, on_demand_price=scenario.price.moved(move))
    sizes = scenario.traffic_distribution.moved(move)
    return replace(scenario, demand=sizes) if scenario.demand else replace(scenario, traffic=sizes)
