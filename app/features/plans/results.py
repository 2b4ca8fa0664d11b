"""What a plan returns."""

from typing import Literal

from pydantic import Field

from app.files import ReadReport
from app.schemas.base import Result, Schema

Counts = Literal["snapshot", "average"]


class PlanExpectation(Schema):
    """Means for one session, over the hours of a week. Money is in the currency of the prices."""

    reserved: float = Field(description="Reserved sub-channels.")
    on_demand: float = Field(description="Sub-channels bought on demand.")
    reservation_cost: float = Field(description="Money per session for the reservation.")
    on_demand_cost: float = Field(description="Money per session for on-demand sub-channels.")
    cost: float = Field(description="Money per session for both.")
    surplus: float | None = Field(
        description="Scaled utility less cost, in money per session; only differences have "
        "meaning. Null if users can be left with no sub-channel and a utility of minus infinity."
    )


class PoolingWeights(Schema):
    """Weights of past hours, where the same hour on another day of the same type has 1."""

    same_weekday: float = Field(description="Weight of the same weekday.")
    other_day_type: float = Field(description="Weight of a weekend day for a weekday, and back.")
    next_hour: float = Field(description="Factor for each hour of distance in the time of day.")


class CellPlan(Schema):
    cell: str = Field(description="The cell's name in the history.")
    samples: int = Field(description="Rows of the history for this cell.")
    mean_users: float = Field(description="Mean of their user counts, after `user_scale`.")
    schedule: list[list[int]] = Field(
        description="Sub-channels to reserve: 7 days, Monday first, of 24 hours."
    )
    expected: PlanExpectation = Field(description="What this schedule should cost and yield.")
    pooling: PoolingWeights = Field(description="How this cell's hours and days were pooled.")


class PlanTotals(Schema):
    cells: int = Field(description="Cells planned.")
    samples: int = Field(description="Rows of the history used.")
    mean_users: float = Field(description="Sum of the cells' mean users.")
    expected: PlanExpectation = Field(description="Sum of the cells' expectations.")


class SchemeScore(Schema):
    """Means for one session over the held-out hours; a cell adds nothing in hours it lacks."""

    reserved: float = Field(description="Reserved sub-channels.")
    spend: float = Field(description="Money per session, for reserved and on-demand sub-channels.")
    surplus: float | None = Field(
        description="Scaled utility less spend, in money per session. Null if users were left "
        "with no sub-channel and a utility of minus infinity."
    )
    gain: float | None = Field(
        description="Surplus above on-demand-only, in money per session; null if either is null."
    )
    share_captured: float | None = Field(
        description="`gain` as a fraction of hindsight's: at most 1, and negative for a loss. "
        "Null where hindsight gains nothing or `gain` is null."
    )


class SchemeScores(Schema):
    plan: SchemeScore = Field(description="A plan made from the earlier days alone.")
    flat: SchemeScore = Field(description="Each cell's best constant reservation on those days.")
    reservation_only: SchemeScore = Field(description="The best schedule with no on-demand stage.")
    on_demand_only: SchemeScore = Field(description="Nothing reserved.")
    hindsight: SchemeScore = Field(description="The best reservation for each actual hour.")


class CellBacktest(SchemeScores):
    cell: str = Field(description="The cell's name in the history.")
    hours: int = Field(description="Held-out hours in which the cell has a sample.")
    schedule: list[list[int]] = Field(
        description="The schedule that was scored, in sub-channels: 7 days of 24 hours."
    )


class Backtest(SchemeScores):
    """The five schemes in total, and in `cells` one cell at a time."""

    holdout_days: int = Field(description="Days held out, of 24 hours each.")
    start: str = Field(description="The first held-out moment, on the schedule's clock.")
    hours: int = Field(description="Held-out hours in which any scored cell has a sample.")
    scale: float = Field(
        description="The utility's scale, in money per session. With a `budget`, it is the one "
        "found from the earlier days alone."
    )
    cells: list[CellBacktest] = Field(description="Cells with samples both before and after.")


class FilesRead(Result):
    read: ReadReport = Field(description="What was read, chosen and skipped in `history`.")
    prices_read: ReadReport | None = Field(description="The same for `prices`, if it was sent.")
    snr_read: ReadReport | None = Field(description="The same for `snr`, if it was sent.")
    counts: Counts = Field(description="What the user counts were taken to be.")


class PlanResult(FilesRead):
    assumptions: list[str] = Field(description="What was assumed where the files are silent.")
    scale: float = Field(
        description="The utility's scale, in money per session: as given, or as found from "
        "`budget`. Use it in on-demand requests."
    )
    period_hours: int = Field(description="Hours for which each reservation holds.")
    cells: list[CellPlan] = Field(description="Each cell's schedule, planned from all the days.")
    totals: PlanTotals = Field(description="The whole network.")
    backtest: Backtest | None = Field(
        description="How the method did on days it had not seen; null if none were held out."
    )


class CellPreview(Schema):
    cell: str = Field(description="The cell's name in the history.")
    samples: int = Field(description="Rows of the history for this cell.")
    mean_users: float = Field(description="Mean of their user counts, as the file has them.")
    max_users: float = Field(description="The largest of their user counts.")


class PlanPreview(FilesRead):
    cell_count: int = Field(description="Cells in the history.")
    cells: list[CellPreview] = Field(description="The first 20 of them.")
    first_time: str = Field(description="The earliest sample's time, on the schedule's clock.")
    last_time: str = Field(description="The latest sample's time, on the schedule's clock.")
    interval_s: float | None = Field(description="Usual seconds between a cell's samples.")
    holdout_days: int = Field(description="Days that a backtest would hold out by default.")
