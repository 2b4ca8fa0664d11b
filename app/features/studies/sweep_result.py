"""The result of a sweep, and its table as CSV."""

import csv
import io
from typing import Self

from pydantic import Field

import solver
from app.features.reservations.result import Headline, Score, headline
from app.features.studies.requests import SweepRequest, SweptParameter
from app.schemas.base import Result, finite_or_none
from app.schemas.common import PRICE_UNIT

_SURPLUS = "in money per `price_per`; null for minus infinity"
# Programs may read the CSV by position, so new columns go last.
_FIRST_COLUMNS = (
    *("value", "price_mean", "price_cv", "traffic_mean", "traffic_cv", "scale", "reserved"),
    *("reserved_continuous", "on_demand", "total", "cost", "cost_per_subchannel", "surplus"),
    *("reservation_only_surplus", "on_demand_only_surplus"),
)
_LAST_COLUMNS = ("unserved", "unserved_price", "utilisation", "coverage", "saving")


class SweepPoint(Headline):
    """The best reservation at one value, and its expectations for one session."""

    value: float = Field(description="The value asked for, in the parameter's unit.")
    price_mean: float = Field(description=f"Mean on-demand price achieved, in {PRICE_UNIT}.")
    price_cv: float = Field(description="Its coefficient of variation as achieved; no unit.")
    traffic_mean: float = Field(
        description="Mean users, or PRBs wanted, in a session, as achieved."
    )
    traffic_cv: float = Field(description="Their coefficient of variation as achieved; no unit.")
    reserved: int = Field(description="Sub-channels to have reserved, including any held.")
    reserved_continuous: float = Field(description="The optimum if sub-channels were divisible.")
    on_demand: float = Field(description="Mean sub-channels bought on demand.")
    total: float = Field(description="Mean sub-channels in a session: reserved plus on demand.")
    cost: float = Field(description="Mean spend on both stages, in money per `price_per`.")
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
    unserved: float = Field(default=0, description="Mean sub-channels of demand left unserved.")
    utilisation: float | None = Field(
        default=None, description="Share of the reservation that is used; null if there is none."
    )
    coverage: float | None = Field(
        default=None, description="Share of all use that was reserved; null if there is none."
    )
    evaluated: list[Score] = Field(description="The reservations in `evaluate`, in order.")

    @classmethod
    def of(
        cls,
        request: SweepRequest,
        value: float,
        scenario: solver.Scenario,
        best: solver.Reservation,
    ) -> Self:
        price, traffic = scenario.price.spread, scenario.traffic_distribution.spread
        return cls(
            **headline(request, best),
            value=value,
            price_mean=_tidy(price.mean),
            price_cv=_tidy(price.cv),
            traffic_mean=_tidy(traffic.mean),
            traffic_cv=_tidy(traffic.cv),
            reserved=best.reserved,
            reserved_continuous=best.reserved_continuous,
            on_demand=best.expected.on_demand,
            total=best.reserved + best.expected.on_demand,
            cost=best.expected.cost,
            cost_per_subchannel=best.expected.cost_per_subchannel,
            surplus=finite_or_none(best.expected.surplus),
            reservation_only_surplus=finite_or_none(best.reservation_only.surplus),
            on_demand_only_surplus=finite_or_none(best.on_demand_only.surplus),
            unserved=best.expected.unserved,
            utilisation=best.expected.utilisation,
            coverage=best.expected.coverage,
            evaluated=[Score.of(score) for score in best.evaluated],
        )

    def to_row(self) -> dict[str, float | None]:
        """Numbers under fixed names, so a spreadsheet finds no formula."""
        return {
            **{name: getattr(self, name) for name in _FIRST_COLUMNS},
            **{f"surplus_reserving_{score.reserved}": score.surplus for score in self.evaluated},
            **{name: getattr(self, name) for name in _LAST_COLUMNS},
            "monthly_cost": self.monthly.cost if self.monthly else None,
            "monthly_saving": self.monthly.saving if self.monthly else None,
            "mean_mbps": self.throughput.mean_mbps if self.throughput else None,
            "p5_mbps": self.throughput.p5_mbps if self.throughput else None,
        }


class Sweep(Result):
    parameter: SweptParameter = Field(description="What was varied.")
    points: list[SweepPoint] = Field(description="One for each of `values`, in order.")

    def to_csv(self) -> bytes:
        """A null is left empty."""
        rows = [point.to_row() for point in self.points]
        text = io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue().encode("ascii")


def _tidy(number: float) -> float:
    """Without the rounding error of a sum over the distribution."""
    return float(f"{number:.9g}")
