"""What a caller says about a plan, beside its files."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, model_validator

from app.features.plans.results import Counts
from app.files import ReadingOptions
from app.schemas.base import WHOLE, Number
from app.schemas.cell import Cell
from app.schemas.common import PRICE_UNIT, Money, Seed, WithSupplyLimits
from app.schemas.prices import OnDemandPrice
from app.schemas.utility import Utility
from solver.leasing import check_scale_or_budget
from solver.model import MAX_PRICE
from solver.planning import MAX_DAYS, Terms

PAPER_OPTIONS: dict[str, Any] = {
    "utility": {"scale": 5},
    "reservation_price": 1,
    "on_demand_price": {"kind": "uniform", "low": 0.8, "high": 1.8},
}


class PreviewOptions(ReadingOptions, WithSupplyLimits):
    """The options of a plan, with none required."""

    utility: Utility = Field(
        default_factory=Utility,
        description="What throughput is worth. A plan needs `scale`, unless there is a `budget`.",
    )
    budget: Annotated[Number, Field(ge=1 / MAX_PRICE, le=MAX_PRICE)] | None = Field(
        default=None,
        description="Expected spend of all cells together on both stages, in money per session "
        "averaged over the week, in place of `utility.scale`. The result gives the scale.",
    )
    reservation_price: Money | None = Field(
        default=None, description=f"Price of reserving, in {PRICE_UNIT}."
    )
    on_demand_price: OnDemandPrice | None = Field(
        default=None, description="Law of the on-demand price, unless a `prices` file gives it."
    )
    cell: Cell = Field(
        default_factory=Cell, description="Where users are, and their SNRs, in every cell."
    )
    user_scale: Number = Field(
        default=1,
        gt=0,
        le=1e6,
        description="Multiplies the counts: the share of them that is yours and active; no unit.",
    )
    counts: Counts | None = Field(
        default=None,
        description="`snapshot`: each count is one session's. `average`: each is the mean of its "
        "interval, about which sessions vary. By default `average` if any count is fractional.",
    )
    period_hours: Literal[1, 2, 3, 4, 6, 8, 12, 24, 168] = Field(
        default=1, description="Hours for which each reservation holds, counted from midnight."
    )
    holdout_days: Annotated[StrictInt, Field(ge=0, le=MAX_DAYS), WHOLE] | None = Field(
        default=None,
        description="Last days to hold out for the backtest; 0 for none. By default 7, or a "
        "third of a history that has fewer than 14 days.",
    )
    seed: Seed = Field(default=0, description="The same request and seed give the same result.")
    example: bool = Field(
        default=False, description="If no `history` is sent, use the generated example."
    )


class PlanOptions(PreviewOptions):
    reservation_price: Money = Field(description=f"Price of reserving, in {PRICE_UNIT}.")

    @model_validator(mode="after")
    def _scale_or_budget(self) -> Self:
        check_scale_or_budget(self.utility.scale, self.budget)
        return self

    def terms(self) -> Terms:
        return Terms(
            cell=self.cell.to_solver(),
            reservation_price=self.reservation_price,
            on_demand_price=self.on_demand_price.to_solver() if self.on_demand_price else None,
            limits=self.supply_limits(),
            share=self.user_scale,
        )
