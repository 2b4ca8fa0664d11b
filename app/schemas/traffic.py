"""The `traffic` or `demand` of a request: the distribution of a session's users, or its PRBs."""

from typing import Annotated, Literal

from pydantic import Field

import solver
from app.schemas.base import Number
from app.schemas.common import MAX_SAMPLES, SampleWeights, Shape, UserCount
from solver.model import MAX_SESSION_USERS

Users = Annotated[Number, Field(ge=0, le=MAX_SESSION_USERS)]


class ConstantTraffic(Shape):
    kind: Literal["constant"] = Field(description="Always the same number.")
    value: UserCount = Field(description="Users, or PRBs of a demand.")

    def to_solver(self) -> solver.ConstantTraffic:
        return solver.ConstantTraffic(self.value)


class UniformTraffic(Shape):
    kind: Literal["uniform"] = Field(description="Each whole number in a range is as likely.")
    low: UserCount = Field(description="Fewest users or PRBs, inclusive.")
    high: UserCount = Field(description="Most users or PRBs, inclusive.")

    def to_solver(self) -> solver.UniformTraffic:
        return solver.UniformTraffic(self.low, self.high)


class PoissonTraffic(Shape):
    kind: Literal["poisson"] = Field(description="They come and go independently.")
    mean: Users = Field(description="Mean users or PRBs.")

    def to_solver(self) -> solver.PoissonTraffic:
        return solver.PoissonTraffic(self.mean)


class NegativeBinomialTraffic(Shape):
    kind: Literal["negative_binomial"] = Field(description="Burstier than Poisson.")
    mean: Users = Field(description="Mean users or PRBs; above zero.")
    std: Users = Field(description="Their standard deviation; at least the root of the mean.")

    def to_solver(self) -> solver.NegativeBinomialTraffic:
        return solver.NegativeBinomialTraffic(self.mean, self.std)


class EmpiricalTraffic(Shape):
    kind: Literal["empirical"] = Field(description="As in your own observations.")
    samples: list[UserCount] = Field(
        min_length=1, max_length=MAX_SAMPLES, description="Users or PRBs seen in single sessions."
    )
    weights: SampleWeights = None

    def to_solver(self) -> solver.EmpiricalTraffic:
        return solver.EmpiricalTraffic(self.samples, self.weights)


Traffic = Annotated[
    ConstantTraffic | UniformTraffic | PoissonTraffic | NegativeBinomialTraffic | EmpiricalTraffic,
    Field(discriminator="kind"),
]
