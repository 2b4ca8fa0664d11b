"""From an on-demand request to its result."""

import solver
from app.features.dra.schemas import Policy
from app.features.on_demand.schemas import OnDemandRequest, Purchase
from app.schemas.arguments import RequestError
from app.schemas.base import finite_or_none
from app.schemas.cell import Cell
from app.schemas.common import beyond_widest_carrier
from app.schemas.users import ListedUsers, UserArguments
from solver import InputError, solve_on_demand

_PAPER_CELL = Cell()


def purchase(request: OnDemandRequest) -> Purchase:
    users, cell = request.users, request.cell or _PAPER_CELL
    if request.demand is not None:
        request.utility.refuse_beside_demand()
    elif "utility" not in request.model_fields_set:
        remedy = "Give demand, or utility with users or user_count."
        raise RequestError("utility", "It is missing.", remedy)
    has_no_users = request.user_count is not None or request.demand is not None
    if request.include_policy and users is None and has_no_users:
        raise InputError("include_policy", "A policy depends on the users' SNRs.", "Give users.")
    listed = None if users is None else ListedUsers.of(users, cell.to_solver())
    bought = solve_on_demand(
        **(listed.arguments if listed else UserArguments()),
        user_count=request.user_count,
        demand=request.demand,
        unserved_price=request.unserved_price,
        reserved=request.reserved,
        price=request.price,
        scale=request.utility.scale,
        utility=request.utility.to_solver(),
        cell=listed.cell if listed else (cell.to_solver() if cell.radio else None),
        limits=request.supply_limits(),
    )
    policy = None
    if request.include_policy and bought.policy and listed:
        policy = Policy.of(bought.policy, listed)
    return Purchase(
        on_demand=bought.on_demand,
        on_demand_continuous=bought.on_demand_continuous,
        total=bought.total,
        cost=bought.cost,
        surplus=finite_or_none(bought.surplus),
        break_even_price=finite_or_none(bought.break_even_price),
        required_subchannels=bought.required_subchannels,
        shortfall=bought.shortfall,
        policy=policy,
        unserved=bought.unserved,
        warnings=_warnings(request, listed, bought) + (listed.radio_warnings() if listed else []),
    )


def _warnings(
    request: OnDemandRequest, listed: ListedUsers | None, bought: solver.Purchase
) -> list[str]:
    if bought.shortfall:
        return [
            f"The rate floors need {bought.required_subchannels} sub-channels, and the supply "
            f"limits allow {bought.total}: a shortfall of {bought.shortfall}. The floors are not "
            "met, and the surplus and the policy ignore them."
        ]
    if bought.total == 0 and (any(listed.waiting()) if listed else request.user_count):
        return ["With no sub-channels, no user is served."]
    advice = "check `utility.scale`" if request.demand is None else "check that `demand` is in PRBs"
    warnings = beyond_widest_carrier(bought.total, request.capacity, advice)
    if bought.unserved:
        could_buy = bought.total < request.supply_limits().most_with(request.reserved)
        reason = "they cost more than they are worth" if could_buy else "supply is at its limit"
        warnings.append(f"{bought.unserved:g} sub-channels of demand go unserved: {reason}.")
    return warnings
