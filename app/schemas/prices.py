"""The `on_demand_price` of a request: the distribution of the price in a session."""

from typing import Annotated, Literal

from pydantic import Field

import solver
from app.schemas.common import MAX_SAMPLES, PRICE_UNIT, Money, SampleWeights, Shape


class ConstantPrice(Shape):
    kind: Literal["constant"] = Field(description="Always the same price.")
    value: Money = Field(description=f"The price, in {PRICE_UNIT}.")

    def to_solver(self) -> solver.ConstantPrice:
        return solver.ConstantPrice(self.value)


class UniformPrice(Shape):
    kind: Literal["uniform"] = Field(description="Any price in a range is as likely.")
    low: Money = Field(description=f"Lowest price, in {PRICE_UNIT}.")
    high: Money = Field(description=f"Highest price, in {PRICE_UNIT}.")

    def to_solver(self) -> solver.UniformPrice:
        return solver.UniformPrice(self.low, self.high)


class LognormalPrice(Shape):
    kind: Literal["lognormal"] = Field(description="Mostly moderate, with occasional spikes.")
    mean: Money = Field(description=f"Mean of the price itself, in {PRICE_UNIT}; above zero.")
    std: Money = Field(description="Standard deviation, in the same unit; at most 10 means.")

    def to_solver(self) -> solver.LognormalPrice:
        return solver.LognormalPrice(self.mean, self.std)


class EmpiricalPrice(Shape):
    kind: Literal["empirical"] = Field(description="As in your own observations.")
    samples: list[Money] = Field(
        min_length=1, max_length=MAX_SAMPLES, description=f"Prices seen, in {PRICE_UNIT}."
    )
    weights: SampleWeights = None

    def to_solver(self) -> solver.EmpiricalPrice:
        return solver.EmpiricalPrice(self.samples, self.weights)


OnDemandPrice = Annotated[
    ConstantPrice | UniformPrice | LognormalPrice | EmpiricalPrice, Field(discriminator="kind")
]
