"""The result of a sweep, and its table as CSV."""

import csv
import io
from typing import Self

from pydantic import Field

import solver
from app.features.reservations.result import Score
from app.schemas.base import Result, Schema, finite_or_none
from app.schemas.common import PRICE_UNIT
from solver.simulation import Parameter, price_spread, traffic_spread

_SURPLUS = "in money per session; null for minus infinity"


class SweepPoint(Schema):
    """The best reservation at one value, and its expectations for one session."""

    value: float = Field(description="The value asked for, in the parameter's unit.")
    price_mean: float = Field(description=f"Mean on-demand price achieved, in {PRICE_UNIT}.")
    price_cv: float = Field(description="Its coefficient of variation as achieved; no unit.")
    traffic_mean: float = Field(description="Mean users in a session, as achieved.")
    traffic_cv: float = Field(description="Their coefficient of variation as achieved; no unit.")
    scale: float = Field(description="Money per unit of utility: as given, or from the budget.")
    reserved: int = Field(description="Sub-channels to have reserved, including any held.")
    reserved_continuous: float = Field(description="The optimum if sub-channels were divisible.")
    on_demand: float = Field(description="Mean sub-channels bought on demand.")
    total: float = Field(description="Mean sub-channels in a session: reserved plus on demand.")
    cost: float = Field(description="Mean spend on both stages, in money per session.")
    cost_per_subchannel: float | None = Field(
        description="`cost` over the mean sub-channels paid for, in money; null if there are none."
    )
    surplus: float | None = Field(description=f"Of two-stage leasing, {_SURPLUS}.")
    reservation_only_surplus: float | None = Field(
        description=f"Of the best reservation if nothing is bought later, {_SURPLUS}."
    )
    on_demand_only_surplus: float | None = Field(
        description=f"Of reserving nothing beyond what is held, {_SURPLUS}."
    )
    evaluated: list[Score] = Field(description="The reservations in `evaluate`, in order.")

    @classmethod
    def of(cls, value: float, scenario: solver.Scenario, best: solver.Reservation) -> Self:
        price, traffic = price_spread(scenario.price), traffic_spread(scenario.traffic_distribution)
        return cls(
            value=value,
            price_mean=_tidy(price.mean),
            price_cv=_tidy(price.cv),
            traffic_mean=_tidy(traffic.mean),
            traffic_cv=_tidy(traffic.cv),
            scale=best.scale,
            reserved=best.reserved,
            reserved_continuous=best.reserved_continuous,
            on_demand=best.expected.on_demand,
            total=best.reserved + best.expected.on_demand,
            cost=best.expected.cost,
            cost_per_subchannel=best.expected.cost_per_subchannel,
            surplus=finite_or_none(best.expected.surplus),
            reservation_only_surplus=finite_or_none(best.reservation_only.surplus),
            on_demand_only_surplus=finite_or_none(best.on_demand_only.surplus),
            evaluated=[Score.of(score) for score in best.evaluated],
        )


class Sweep(Result):
    parameter: Parameter = Field(description="What was varied.")
    points: list[SweepPoint] = Field(description="One for each of `values`, in order.")

    def to_csv(self) -> bytes:
        """Numbers under fixed names, so a spreadsheet finds no formula. A null is left empty."""
        rows = [
            point.model_dump(exclude={"evaluated"})
            | {f"surplus_reserving_{score.reserved}": score.surplus for score in point.evaluated}
            for point in self.points
        ]
        text = io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue().encode("ascii")


def _tidy(number: float) -> float:
    """Without the rounding error of a sum over the law."""
    return float(f"{number:.9g}")
