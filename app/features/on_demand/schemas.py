"""Requests and results of the on-demand routes."""

from pydantic import Field, SkipValidation

from app.features.dra.schemas import Policy
from app.schemas.base import Result, Schema
from app.schemas.cell import Cell
from app.schemas.common import PRICE_UNIT, Money, Subchannels, UserCount, WithSupplyLimits
from app.schemas.errors import Problem
from app.schemas.users import MAX_USERS, User
from app.schemas.utility import Utility

MAX_BATCH_SESSIONS = 10_000


class OnDemandRequest(WithSupplyLimits):
    users: list[User] | None = Field(
        default=None, max_length=MAX_USERS, description="The session's active users."
    )
    user_count: UserCount | None = Field(
        default=None, description="Number of active users, in place of `users`; for alpha 1."
    )
    cell: Cell | None = Field(default=None, description="The radio setting; the paper's if null.")
    utility: Utility = Field(description="What throughput is worth; `scale` is required.")
    reserved: Subchannels = Field(description="Sub-channels that you already have.")
    price: Money = Field(description=f"This session's on-demand price, in {PRICE_UNIT}.")
    include_policy: bool = Field(
        default=False, strict=True, description="Also return the scheduling policy; needs `users`."
    )


class Purchase(Result):
    on_demand: int = Field(description="Sub-channels to buy now: the exact optimum.")
    on_demand_continuous: float = Field(
        description="The optimum if sub-channels were divisible, as in the paper. Rounding it is "
        "not always right."
    )
    total: int = Field(description="Reserved plus on-demand sub-channels.")
    cost: float = Field(description="Money paid for the on-demand sub-channels.")
    surplus: float | None = Field(
        description="Scale times total utility, less `cost`, in money. Its zero is arbitrary for "
        "alpha 1 or more. Null from a bare count, or if it is minus infinity."
    )
    break_even_price: float | None = Field(
        description=f"Worth of the first on-demand sub-channel, in {PRICE_UNIT}: at or above this "
        "price, buy none. Null if it is needed at any price."
    )
    required_subchannels: int = Field(description="Sub-channels that the rate floors need.")
    shortfall: int = Field(
        description="Sub-channels that the rate floors need and the supply limits deny. If above "
        "zero, `surplus` and `policy` ignore the floors."
    )
    policy: Policy | None = Field(description="The policy for `total`, if `include_policy` is set.")


class BatchRequest(Schema):
    # Validated one by one later, so that a bad session does not cost the others their answers.
    sessions: list[SkipValidation[OnDemandRequest]] = Field(
        max_length=MAX_BATCH_SESSIONS, description="Independent on-demand requests."
    )


class BatchResult(Result):
    results: list[Purchase | Problem] = Field(
        description="For each session, in order, its purchase or a problem, which has a `status`."
    )
