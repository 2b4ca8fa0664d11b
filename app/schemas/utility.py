"""The `utility` of a request."""

from typing import Literal, Self

from pydantic import Field, model_validator

from app.schemas.arguments import RequestError
from app.schemas.base import Number, Schema
from solver import AlphaFair, Exponential, InputError, Log1p
from solver.model import MAX_ALPHA, MAX_SCALE, check_scale
from solver.model import Utility as SolverUtility

_WITHOUT_ALPHA = {"log1p": Log1p, "exponential": Exponential}


class Utility(Schema):
    """What a user's throughput r, in units of `rate_unit_bps`, is worth."""

    kind: Literal["alpha_fair", "log1p", "exponential"] = Field(
        default="alpha_fair",
        description="`alpha_fair`: r^(1 - alpha) / (1 - alpha), or ln r. `log1p`: ln(1 + r). "
        "`exponential`: 1 - exp(-r).",
    )
    alpha: Number | None = Field(
        default=None,
        ge=0,
        le=MAX_ALPHA,
        description="For `alpha_fair`; no unit. 0 maximises total throughput, 1 (the default) is "
        "proportional fairness, and more favours weak users.",
    )
    scale: Number | None = Field(
        default=None,
        gt=0,
        le=MAX_SCALE,
        description="Money per unit of utility, for the same time as the prices. With alpha 1 it "
        "is simply the budget for each active user.",
    )
    rate_unit_bps: Number | None = Field(
        default=None,
        ge=1,
        le=1e12,
        description="The throughput that counts as 1, in bit/s; by default the sub-channel's "
        "bandwidth. Except with alpha 1, decisions depend on it.",
    )

    @model_validator(mode="after")
    def _alpha_where_it_applies(self) -> Self:
        if self.kind == "alpha_fair":
            self.alpha = 1.0 if self.alpha is None else self.alpha
        elif self.alpha is not None:
            raise InputError("alpha", f"The kind {self.kind} has no alpha.", "Leave it out.")
        if self.scale is not None:
            check_scale(self.scale)
        return self

    def refuse_beside_demand(self) -> None:
        """The defaults pass, since a job's request comes back with them filled in."""
        if self.scale is not None or self.to_solver() != AlphaFair():
            cause = "It cannot be combined with demand, which needs no utility or scale."
            raise RequestError("utility", cause, "Leave one of them out.")

    def to_solver(self) -> SolverUtility:
        if self.alpha is None:
            return _WITHOUT_ALPHA[self.kind](rate_unit_bps=self.rate_unit_bps)
        return AlphaFair(self.alpha, rate_unit_bps=self.rate_unit_bps)
