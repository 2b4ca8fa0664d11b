"""A plan's bill, what could change it, and what it is compared with."""

from typing import Literal

from pydantic import Field

from app.schemas.base import Schema
from app.schemas.money import Monthly
from app.schemas.throughput import Throughput

Verdict = Literal["underused", "too_small", "about_right"]


class PlanMonthly(Monthly):
    """Money for a month of 730 hours."""

    cost_p95: float | None = Field(
        default=None,
        description="The bill that 19 months in 20 stay under. Null for a single cell, and "
        "where the history is too short.",
    )
    saving_over_current: float | None = Field(
        default=None,
        description="What is saved on the reservations of a `current` file, counting "
        "the worth of any change in service. Null if those leave users with nothing.",
    )
    reservation_cost: float = Field(description="The part of `cost` that is for the reservation.")
    on_demand_cost: float = Field(description="The part of `cost` that is paid on demand.")


class PlanHeadline(Schema):
    monthly: PlanMonthly | None = Field(
        default=None,
        description="The whole network's bill and saving. Null where prices are per session and "
        "`session_seconds` is not given.",
    )
    throughput: Throughput | None = Field(
        default=None, description="What active users get, over all cells. Only for `users`."
    )
    currency: str | None = Field(default=None, description="As in the options.")
    price_per: Literal["session", "hour", "day", "month"] = Field(
        default="session",
        description="As in the options. Money that is said to be per session is for this time.",
    )
    name: str | None = Field(default=None, description="As in the options.")


class StressedBill(Schema):
    """The same schedule after a change."""

    cost: float = Field(description="Money per session for both stages.")
    monthly_cost: float | None = Field(description="The same over a month, if the time is known.")
    unserved: float | None = Field(description="Sub-channels not served. Null for `users`.")


class PlanRisks(Schema):
    """Each is null if the changed traffic or price would pass the limits of a plan."""

    lower_traffic: StressedBill | None = Field(default=None, description="If traffic falls by 30%.")
    higher_traffic: StressedBill | None = Field(
        default=None, description="If traffic rises by 30%."
    )
    higher_prices: StressedBill | None = Field(
        default=None, description="If on-demand prices rise by half."
    )


class PlanTarget(Schema):
    kind: Literal["utilisation", "coverage"] = Field(description="What the plan was sized to.")
    asked: float = Field(description="The target, as a fraction.")
    reached: float | None = Field(description="What the whole network's schedules give.")
    extra_cost: float | None = Field(
        description="Money per session lost against the optimum. It can be negative where the "
        "target leaves demand unserved and there is no `unserved_price`."
    )
    monthly_extra_cost: float | None = Field(description="The same over a month, if known.")


class CellCurrent(Schema):
    """Today's reservation, with the demand that the plan expects. Means over the week."""

    reserved: float = Field(description="Reserved sub-channels.")
    cost: float = Field(description="Money per session for both stages.")
    saving: float | None = Field(description="As `saving_over_current`, in money per session.")
    utilisation: float | None = Field(description="Share of the reservation that is used.")
    coverage: float | None = Field(description="Share of what is used that was reserved.")
    verdict: Verdict = Field(description="How its size compares with the plan's.")


class CurrentReservations(Schema):
    cost: float = Field(description="Money per session for both stages, in all cells.")
    monthly_cost: float | None = Field(description="The same over a month, if the time is known.")
    saving: float | None = Field(description="As `saving_over_current`, in money per session.")
    underused: list[str] = Field(
        description="Cells that reserve too much, those that lose most first."
    )
    too_small: list[str] = Field(description="Cells that reserve too little, likewise.")
