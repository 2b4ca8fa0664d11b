"""The result of a simulation."""

from typing import Literal, Self

from pydantic import Field

import solver
from app.features.reservations.result import Headline, Score
from app.schemas.base import Result, Schema
from app.schemas.common import PRICE_UNIT
from solver.simulation import PERCENTS, PlayedSession, SchemeEstimates
from solver.simulation import Estimate as SolverEstimate

SchemeName = Literal["two_stage", "reservation_only", "on_demand_only", "evaluated"]


class Estimate(Schema):
    mean: float = Field(description="Mean over the sessions played, in the quantity's unit.")
    confidence_interval: list[float] = Field(
        min_length=2, max_length=2, description="Low and high end of its 95% interval."
    )

    @classmethod
    def of(cls, estimate: SolverEstimate) -> Self:
        return cls(mean=estimate.mean, confidence_interval=[estimate.low, estimate.high])


class Percentiles(Schema):
    """Each is within 0.5% of the exact percentile of what was played, in the quantity's unit."""

    p5: float = Field(description="5th percentile.")
    p25: float = Field(description="25th percentile.")
    p50: float = Field(description="Median.")
    p75: float = Field(description="75th percentile.")
    p95: float = Field(description="95th percentile.")
    p99: float = Field(description="99th percentile.")

    @classmethod
    def of(cls, values: list[float]) -> Self:
        return cls(**{f"p{n}": value for n, value in zip(PERCENTS, values, strict=True)})


class SchemeOutcome(Schema):
    scheme: SchemeName = Field(description="`evaluated` is one of the request's `evaluate`.")
    reserved: int = Field(description="Sub-channels reserved, including any held.")
    on_demand: Estimate = Field(description="Sub-channels bought on demand in a session.")
    cost: Estimate = Field(description="Spend on both stages, in money per `price_per`.")
    surplus: Estimate | None = Field(
        description="Scale times utility, less cost, as in `expected`. Null for minus infinity: "
        "some users had no sub-channel, or demand that must be served was not."
    )
    cost_difference: Estimate = Field(
        description="This scheme's cost less that of `two_stage` in the same sessions, in money "
        "per `price_per`."
    )
    surplus_difference: Estimate | None = Field(
        description="The same for surplus, so below zero means worse than `two_stage`. Null if "
        "either surplus is."
    )
    chance_of_buying: float = Field(description="Share of sessions that bought on demand, 0 to 1.")
    unserved_share: float = Field(
        description="Share of sessions that had users and no sub-channel, or some demand left "
        "unserved, 0 to 1."
    )
    unserved: Estimate | None = Field(
        default=None, description="Sub-channels of a `demand` left unserved in a session."
    )
    utilisation: float | None = Field(
        default=None, description="Share of the reservation that was used; null if there is none."
    )
    coverage: float | None = Field(
        default=None, description="Share of all use that was reserved; null if there was none."
    )
    spend_percentiles: Percentiles = Field(description="Of one session's cost, in money.")
    throughput_percentiles_bps: Percentiles | None = Field(
        description="Of one user's throughput in one session, in bit/s. Null if no user came."
    )
    expected: Score = Field(description="What the planner computes for this scheme, to compare.")

    @classmethod
    def of(cls, scheme: SchemeName, expected: solver.Score, played: SchemeEstimates) -> Self:
        surplus, difference = played.surplus, played.surplus_difference
        throughput = played.throughput_bps
        return cls(
            scheme=scheme,
            reserved=expected.reserved,
            on_demand=Estimate.of(played.on_demand),
            cost=Estimate.of(played.cost),
            surplus=Estimate.of(surplus) if surplus else None,
            cost_difference=Estimate.of(played.cost_difference),
            surplus_difference=Estimate.of(difference) if difference else None,
            chance_of_buying=played.chance_of_buying,
            unserved_share=played.unserved_share,
            unserved=Estimate.of(played.unserved),
            utilisation=played.utilisation,
            coverage=played.coverage,
            spend_percentiles=Percentiles.of(played.spend),
            throughput_percentiles_bps=Percentiles.of(throughput) if throughput else None,
            expected=Score.of(expected),
        )


class SlotUser(Schema):
    snr_db: float | None = Field(description="Mean SNR, in dB. Null on a real radio.")
    cqi: float | None = Field(default=None, description="CQI. Null on the paper's radio.")
    predicted_bps: float = Field(description="Throughput that the policy predicts, in bit/s.")
    achieved_bps: float = Field(description="Throughput under the policy's weights, in bit/s.")
    achieved_interval_bps: list[float] = Field(
        min_length=2, max_length=2, description="Low and high end of its 95% interval, in bit/s."
    )
    moving_average_bps: float = Field(
        description="Throughput under the moving-average scheduler, on the same fading, in bit/s."
    )


class SlotSession(Schema):
    price: float = Field(description=f"The on-demand price, in {PRICE_UNIT}.")
    subchannels: int = Field(description="Sub-channels that `two_stage` has in this session.")
    users: list[SlotUser] = Field(description="The session's users.")

    @classmethod
    def of(cls, played: PlayedSession) -> Self:
        users = [
            SlotUser(
                snr_db=None if played.snr_db is None else played.snr_db[user],
                cqi=None if played.cqi is None else played.cqi[user],
                predicted_bps=played.predicted[user],
                achieved_bps=achieved,
                achieved_interval_bps=[max(achieved - error, 0), achieved + error],
                moving_average_bps=played.moving_average[user],
            )
            for user, (achieved, error) in enumerate(
                zip(played.fixed_weights, played.fixed_weights_error, strict=True)
            )
        ]
        return cls(price=played.price, subchannels=played.subchannels, users=users)


class Simulation(Result, Headline):
    sessions: int = Field(description="Sessions played. Every scheme met the same ones.")
    schemes: list[SchemeOutcome] = Field(
        description="`two_stage`, `reservation_only`, `on_demand_only`, then `evaluate` in order."
    )
    slot_sessions: list[SlotSession] = Field(
        description="Sessions with users whose fading slots were played; empty if `slots` is 0."
    )
