"""Checks the arguments of `plan_network`, and puts them in the form that planning uses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solver.leasing.scenario import Scenario, check_scale_or_budget
from solver.model.arrays import Integers, check_range, check_whole, checked_counts
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import (
    MAX_SUBCHANNELS,
    check_budget,
    check_unserved_price,
    refuse_beside_demand,
)
from solver.model.prices import EmpiricalPrice
from solver.model.traffic import ConstantTraffic
from solver.model.utility import PROPORTIONAL_FAIR, Utility
from solver.planning.fitting import Fitting
from solver.planning.history import MAX_DAYS
from solver.planning.network import Network
from solver.planning.tariff import Tariff
from solver.planning.terms import Rules, Target, Terms, distinct
from solver.planning.week import DAY_HOURS, DAY_S, WEEK_HOURS

LEAST_TARGET = 0.01


def checked_utility(
    utility: Utility | None,
    scale: float | None,
    demand: bool,
    unserved_price: float | None,
    budget: float | None,
) -> Utility | None:
    """None for a demand."""
    check_unserved_price(unserved_price, has_demand=demand)
    if not demand:
        check_scale_or_budget(scale, budget)
        return utility or PROPORTIONAL_FAIR
    refuse_beside_demand(utility=utility, scale=scale)
    if budget is not None:
        check_budget(budget)
    return None


def checked_target(
    utilisation: float | None, coverage: float | None, demand: bool
) -> Target | None:
    if utilisation is not None and coverage is not None:
        cause = "A schedule can be sized to one target only."
        raise InputError("target_coverage", cause, "Leave out this or target_utilisation.")
    if utilisation is not None:
        check_range("target_utilisation", utilisation, LEAST_TARGET, 1)
        return Target("utilisation", utilisation, may_idle=demand)
    if coverage is not None:
        check_range("target_coverage", coverage, 0, 1)
        return Target("coverage", coverage, may_idle=False)
    return None


def terms_by_cell(
    terms: Terms | Sequence[Terms], network: Network, rules: Rules, tariff: Tariff
) -> list[Terms]:
    cells = network.cells.size
    given = [terms] if isinstance(terms, Terms) else list(terms)
    if len(given) != cells and not isinstance(terms, Terms):
        cause = f"There are {len(given)} for {cells} cells."
        raise InputError("terms", cause, "Give one for each cell, or one for all.")
    if not tariff.levels.size and any(each.on_demand_price is None for each in given):
        raise InputError("on_demand_price", "It is missing.", "Give it in the terms, or a tariff.")
    # Equal terms become one object, which later steps then look into only once.
    kinds, kind_of = distinct(given)
    if rules.utility is None:
        any_radio = Cell()
        kinds = [replace(each, cell=any_radio) for each in kinds]
    return [kinds[kind] for kind in kind_of.tolist()] * (cells // len(given))


def checked_current(
    current: Mapping[int, ArrayLike] | None, terms: Sequence[Terms]
) -> Integers | None:
    """[cell, hour of the week]."""
    if current is None:
        return None
    weeks = np.repeat([[each.held] for each in terms], WEEK_HOURS, axis=1)
    for cell, reserved in current.items():
        name = f"current[{cell}]"
        if cell not in range(len(terms)):
            raise InputError(name, "There is no such cell.", "Use the network's numbers.")
        if np.shape(reserved) not in {(), (7, DAY_HOURS), (WEEK_HOURS,)}:
            raise InputError(name, "It has the wrong shape.", "Give a number, or 7 by 24 of them.")
        week = checked_counts(name, np.ravel(reserved), MAX_SUBCHANNELS)
        terms[cell].limits.check_reservation(name, int(week.max()))
        weeks[cell] = np.maximum(weeks[cell], week)
    return weeks


def checked_holdout_days(days: int | None, network: Network) -> int:
    """The days to hold out: those asked for if the history allows it, or else the default."""
    if days is None:
        return network.default_holdout_days()
    check_whole("holdout_days", days, 0, MAX_DAYS)
    if days and not network.dated:
        cause = "The history has times of day but no dates, so no days can be held out."
        raise InputError("holdout_days", cause, "Leave it out, or add the dates.")
    span_s = network.end - int(network.second.min())
    if days and days * DAY_S >= span_s:
        raise InputError(
            "holdout_days",
            f"The history spans {span_s / DAY_S:.1f} days, so nothing would be left to plan from.",
            f"Use at most {max(span_s - 1, 0) // DAY_S}, or leave it out.",
        )
    return days


def check_well_posed(whole: Fitting, budget: float | None) -> None:
    """A plan is if a reservation on each of its terms is, and a budget has users to go to."""
    rules = whole.rules
    if rules.utility is None:
        return
    if budget is not None and not whole.stretch.peak:
        cause = "The history has no users, so nothing would be spent."
        raise InputError("budget", cause, "Check the loads.")
    for terms in whole.batches.distinct_terms:
        Scenario(
            traffic=ConstantTraffic(1),
            on_demand_price=terms.on_demand_price or EmpiricalPrice(whole.tariff.levels),
            reservation_price=terms.reservation_price,
            scale=1,
            utility=rules.utility,
            limits=terms.limits,
        )
