"""From an on-demand request to its result."""

import solver
from app.features.dra.schemas import Policy
from app.features.on_demand.schemas import OnDemandRequest, Purchase
from app.schemas.base import finite_or_none
from app.schemas.cell import Cell
from app.schemas.users import mean_snrs_db, rate_floors
from solver import InputError, solve_on_demand

_PAPER_CELL = Cell()


def purchase(request: OnDemandRequest) -> Purchase:
    if request.utility.scale is None:
        raise InputError(
            "utility.scale",
            "Nothing says what utility is worth.",
            "Give it. With alpha 1 it is the budget per active user per session.",
        )
    users, cell = request.users, request.cell or _PAPER_CELL
    if request.include_policy and users is None and request.user_count is not None:
        raise InputError(
            "include_policy", "A policy depends on the users' SNRs.", "Give users, not a count."
        )
    solver_cell = None if users is None else cell.to_solver()
    snrs_db = mean_snrs_db(users or [], solver_cell) if solver_cell else None
    bought = solve_on_demand(
        snrs_db,
        user_count=request.user_count,
        reserved=request.reserved,
        price=request.price,
        scale=request.utility.scale,
        utility=request.utility.to_solver(),
        cell=solver_cell,
        limits=request.supply_limits(),
        min_rate_bps=rate_floors(users) if users else None,
    )
    policy = None
    if request.include_policy and bought.policy:
        policy = Policy.of(bought.policy, users or [], snrs_db or [], cell)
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
        warnings=_warnings(request, bought),
    )


def _warnings(request: OnDemandRequest, bought: solver.Purchase) -> list[str]:
    if bought.shortfall:
        return [
            f"The rate floors need {bought.required_subchannels} sub-channels, and the supply "
            f"limits allow {bought.total}: a shortfall of {bought.shortfall}. The floors are not "
            "met, and the surplus and the policy ignore them."
        ]
    if bought.total == 0 and (request.users or request.user_count):
        return ["With no sub-channels, no user is served."]
    return []
