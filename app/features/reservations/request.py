"""The request for a reservation, which studies extend."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

import solver
from app.schemas.arguments import RequestError
from app.schemas.base import WHOLE, Number, Schema
from app.schemas.cell import Cell
from app.schemas.common import (
    MAX_SAMPLES,
    PRICE_UNIT,
    Money,
    SampleWeight,
    Seed,
    Subchannels,
    UserCount,
    WithSupplyLimits,
)
from app.schemas.money import WithMoney, WithName
from app.schemas.prices import OnDemandPrice
from app.schemas.radio import UserMix
from app.schemas.traffic import Traffic
from app.schemas.utility import Utility
from solver import InputError
from solver.leasing import Reserver
from solver.model import MAX_EFFORT, MAX_SGD_ITERATIONS, MAX_SUBCHANNELS, MIN_EFFORT

MAX_EVALUATED = 1_000

Iterations = Annotated[StrictInt, Field(ge=2, le=MAX_SGD_ITERATIONS), WHOLE]


class Observation(Schema):
    user_count: UserCount = Field(description="Users active in one session.")
    price: Money = Field(description=f"That session's on-demand price, in {PRICE_UNIT}.")
    weight: SampleWeight = Field(default=1, description="How often this occurs, in any unit.")


class SgdOptions(Schema):
    step: Literal["adaptive", "paper"] = Field(
        default="adaptive",
        description="`adaptive` does not depend on the currency or the size of the cell. `paper` "
        "is the literal 1/sqrt(l), one user set a step, with every iterate averaged; it does.",
    )
    start: Number | None = Field(
        default=None,
        ge=0,
        le=MAX_SUBCHANNELS,
        description="First iterate, in sub-channels. By default 1 for `paper`, else a guess.",
    )
    iterations: Iterations | None = Field(
        default=None,
        description="Run exactly this many steps, with no stopping rule, and see `converged`. "
        "By default 10,000 for `paper`.",
    )
    tolerance: Number = Field(
        default=0.005,
        ge=1e-4,
        le=0.5,
        description="Converged means that the 95% interval is within this share of the answer.",
    )


class ReservationRequest(WithSupplyLimits, WithMoney, WithName):
    demand: Traffic | None = Field(
        default=None,
        description="Distribution of the sub-channels (PRBs) that a session wants. It is served "
        "at least cost, and takes the place of `traffic`, `utility` and `cell`.",
    )
    unserved_price: Money | None = Field(
        default=None,
        description=f"What `demand` that is left unserved costs you, in {PRICE_UNIT}. Without it, "
        "all that the supply limits and the budget allow is served.",
    )
    cell: Cell = Field(default_factory=Cell, description="The radio, and where users are.")
    user_mix: UserMix = None
    utility: Utility = Field(
        default_factory=Utility,
        description="What throughput is worth. `traffic` needs its `scale`, or a budget.",
    )
    traffic: Traffic | None = Field(
        default=None, description="Distribution of the number of active users in a session."
    )
    on_demand_price: OnDemandPrice | None = Field(
        default=None, description="Distribution of the on-demand price, independent of the load."
    )
    observations: list[Observation] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_SAMPLES,
        description="Load and price seen together, in place of `traffic` and `on_demand_price`.",
    )
    reservation_price: Money = Field(description=f"Price of reserving, in {PRICE_UNIT}.")
    held: Subchannels = Field(
        default=0,
        description="Sub-channels already under contract. Their cost is sunk: it is in no cost, "
        "surplus or budget.",
    )
    method: Literal["auto", "sgd"] = Field(
        default="auto",
        description="`auto` is exact for a demand and for alpha 1, and otherwise samples user sets "
        "once. `sgd` is the paper's Algorithm 1; it is slower.",
    )
    sgd: SgdOptions | None = Field(default=None, description="Options of the method `sgd`.")
    sampling_effort: Number = Field(
        default=1,
        ge=MIN_EFFORT,
        le=MAX_EFFORT,
        description="Multiplies the number of user sets sampled; 4 about halves the interval.",
    )
    seed: Seed = Field(default=0, description="The same request and seed give the same result.")
    evaluate: list[Subchannels] = Field(
        default_factory=list,
        max_length=MAX_EVALUATED,
        description="Reservations of your own to score, in sub-channels, including any `held`.",
    )

    @model_validator(mode="after")
    def _well_posed(self) -> Self:
        if self.method == "sgd":
            self.sgd = self.sgd or SgdOptions()
        elif self.sgd is not None:
            raise RequestError("sgd", "The method auto has no such options.", "Set method to sgd.")
        if self.demand:
            self.utility.refuse_beside_demand()
        scenario = self.to_scenario()
        scenario.check_candidates(self.evaluate)
        self.check_method(scenario)
        return self

    def check_method(self, scenario: solver.Scenario) -> None:
        scenario.check_effort(self.sampling_effort)
        if options := self.sgd_options():
            options.check_fits(scenario)

    def to_scenario(self) -> solver.Scenario:
        return solver.Scenario(
            demand=self.demand.to_solver() if self.demand else None,
            unserved_price=self.unserved_price,
            traffic=self.traffic.to_solver() if self.traffic else None,
            on_demand_price=self.on_demand_price.to_solver() if self.on_demand_price else None,
            observations=self._paired(),
            reservation_price=self.reservation_price,
            scale=self.utility.scale,
            budget=self.spend_limit,
            utility=self.utility.to_solver(),
            cell=self.cell.to_solver(self.user_mix),
            limits=self.supply_limits(),
            held=self.held,
        )

    def reserver(self) -> Reserver:
        """Solves this request's own scenario, or variations of it, by this request's method."""
        return Reserver(
            evaluate=self.evaluate,
            sgd=self.sgd_options(),
            rng=self.seed,
            sampling_effort=self.sampling_effort,
        )

    def sgd_options(self) -> solver.SgdOptions | None:
        return solver.SgdOptions(**self.sgd.model_dump()) if self.sgd else None

    def _paired(self) -> solver.Observations | None:
        if not self.observations:
            return None
        if not any(seen.weight for seen in self.observations):
            raise InputError("observations", "Every weight is zero.", "Make at least one positive.")
        rows = ((seen.user_count, seen.price, seen.weight) for seen in self.observations)
        return solver.Observations(*zip(*rows, strict=True))
