"""A scenario with one quantity set to another value.

A new mean keeps the coefficient of variation (CV), and a new CV keeps the mean, as nearly as
whole numbers of users allow.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, check_range, normalised_weights
from solver.model.errors import InputError
from solver.model.limits import MAX_PRICE, MAX_SESSION_USERS
from solver.model.observations import Observations
from solver.model.prices import ConstantPrice, EmpiricalPrice, LognormalPrice, Price, UniformPrice
from solver.model.traffic import (
    ConstantTraffic,
    EmpiricalTraffic,
    NegativeBinomialTraffic,
    PoissonTraffic,
    Traffic,
    UniformTraffic,
)
from solver.model.utility import AlphaFair

Parameter = Literal[
    "price_mean",
    "price_cv",
    "traffic_mean",
    "traffic_cv",
    "alpha",
    "scale",
    "budget",
    "reservation_price",
]

_ROUNDING = 1e-9
_MAX_CV = 1e3


@dataclass(frozen=True)
class Spread:
    mean: float
    std: float

    @classmethod
    def of(cls, values: Floats, probability: Floats) -> Self:
        possible = values[probability > 0]
        mean = float(np.clip(values @ probability, possible.min(), possible.max()))
        return cls(mean, math.sqrt(np.square(values - mean) @ probability))

    @property
    def cv(self) -> float:
        return self.std / self.mean if self.mean else 0.0


def traffic_spread(law: Traffic) -> Spread:
    return Spread.of(law.counts.astype(np.float64), law.probability)


def price_spread(law: Price) -> Spread:
    if isinstance(law, LognormalPrice):
        return Spread(law.mean, law.std)
    if isinstance(law, EmpiricalPrice):
        return Spread.of(*_weighted(law.samples, law.weights))
    return Spread(float(law.knots.mean()), float(np.ptp(law.knots)) / math.sqrt(12))


def value_of(scenario: Scenario, parameter: Parameter) -> float | None:
    """None where the scenario has no such quantity."""
    price, traffic = price_spread(scenario.price), traffic_spread(scenario.traffic_distribution)
    return {
        "price_mean": price.mean,
        "price_cv": price.cv,
        "traffic_mean": traffic.mean,
        "traffic_cv": traffic.cv,
        "alpha": scenario.alpha,
        "scale": scenario.scale,
        "budget": scenario.budget,
        "reservation_price": scenario.reservation_price,
    }[parameter]


def varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario:
    if parameter == "alpha":
        utility = AlphaFair(value, rate_unit_bps=scenario.utility.rate_unit_bps)
        return replace(scenario, utility=utility)
    if parameter == "scale":
        return replace(scenario, scale=value)
    if parameter == "budget":
        return replace(scenario, budget=value)
    if parameter == "reservation_price":
        return replace(scenario, reservation_price=value)

    is_mean, of_price = parameter.endswith("mean"), parameter.startswith("price")
    most_mean = MAX_PRICE if of_price else MAX_SESSION_USERS
    check_range(parameter, value, 0, most_mean if is_mean else _MAX_CV)
    if seen := scenario.observations:
        return replace(scenario, observations=_varied_pairs(seen, value, is_mean, of_price))
    if of_price:
        return replace(scenario, on_demand_price=_varied_price(scenario.price, value, is_mean))
    return replace(scenario, traffic=_varied_traffic(scenario.traffic_distribution, value, is_mean))


def _varied_price(law: Price, value: float, is_mean: bool) -> Price:
    if isinstance(law, EmpiricalPrice):
        prices, probability = _weighted(law.samples, law.weights)
        return EmpiricalPrice(_moved_prices(prices, probability, value, is_mean), probability)
    now = price_spread(law)
    mean, cv = (value, now.cv) if is_mean else (now.mean, value)
    if cv == 0:
        return ConstantPrice(mean)
    if isinstance(law, LognormalPrice):
        return LognormalPrice(mean, cv * mean)
    reach = round(math.sqrt(3) * cv, 12)
    if reach > 1:
        raise _too_wide("uniform prices", 1 / math.sqrt(3), "lognormal")
    return UniformPrice(mean * (1 - reach), mean * (1 + reach))


def _varied_traffic(law: Traffic, value: float, is_mean: bool) -> Traffic:
    now = traffic_spread(law)
    mean, cv = (value, now.cv) if is_mean else (now.mean, value)
    if isinstance(law, ConstantTraffic) and is_mean:
        return ConstantTraffic(math.floor(mean + 0.5))
    if isinstance(law, ConstantTraffic | UniformTraffic):
        ends = math.floor(2 * mean + 0.5)
        widest = math.sqrt((ends + 2) / (3 * ends)) if ends else 0.0
        # A CV copied from a table, and so rounded up, still means the widest range.
        if not is_mean and cv > widest + 0.005:
            raise _too_wide("uniform traffic of this mean", widest, "negative_binomial")
        widths = np.arange(ends % 2, ends + 1, 2)
        width = int(widths[np.abs(np.sqrt(widths * (widths + 2) / 12) - cv * ends / 2).argmin()])
        return UniformTraffic((ends - width) // 2, (ends + width) // 2)
    if isinstance(law, PoissonTraffic | NegativeBinomialTraffic):
        if cv * cv * mean > 1 and not (is_mean and isinstance(law, PoissonTraffic)):
            return NegativeBinomialTraffic(mean, cv * mean)
        law = PoissonTraffic(mean)
        if is_mean:
            return law
    counts = law.counts.astype(np.float64)
    return EmpiricalTraffic(*_moved_counts(counts, law.probability, value, is_mean))


def _varied_pairs(seen: Observations, value: float, is_mean: bool, of_price: bool) -> Observations:
    counts, probability = _weighted(seen.user_counts, seen.weights)
    prices, _ = _weighted(seen.prices, seen.weights)
    if of_price:
        return Observations(counts, _moved_prices(prices, probability, value, is_mean), probability)
    counts, probability = _moved_counts(counts, probability, value, is_mean)
    return Observations(counts, np.tile(prices, 2), probability)


def _moved_prices(prices: Floats, probability: Floats, value: float, is_mean: bool) -> Floats:
    now = Spread.of(prices, probability)
    if is_mean:
        return _rescaled(prices, now.mean, value)
    most = _most_stretch(prices, now.mean)
    if value > most * now.cv * (1 + _ROUNDING):
        raise _too_wide("these prices", most * now.cv, "lognormal")
    return _stretched(prices, now.mean, value / now.cv if value else 0.0)


def _moved_counts(
    counts: Floats, probability: Floats, value: float, is_mean: bool
) -> tuple[Floats, Floats]:
    mean = Spread.of(counts, probability).mean
    if is_mean:
        return _made_whole(_rescaled(counts, mean, value), probability)

    def stretched(factor: float) -> tuple[Floats, Floats]:
        return _made_whole(_stretched(counts, mean, factor), probability)

    def cv_at(factor: float) -> float:
        return Spread.of(*stretched(factor)).cv

    most = _most_stretch(counts, mean)
    if value > cv_at(most) * (1 + _ROUNDING):
        raise _too_wide("this traffic", cv_at(most), "negative_binomial")
    reachable = min(max(value, cv_at(0)), cv_at(most))
    return stretched(brentq(lambda factor: cv_at(factor) - reachable, 0, most, maxiter=500))


def _made_whole(counts: Floats, probability: Floats) -> tuple[Floats, Floats]:
    """Share each count's chance between the whole numbers beside it, which keeps the mean."""
    fewer, fraction = np.divmod(counts.round(9), 1)
    whole = np.append(fewer, fewer + (fraction > 0))
    return whole, np.append(probability * (1 - fraction), probability * fraction)


def _rescaled(values: Floats, mean: float, new_mean: float) -> Floats:
    return values / mean * new_mean if mean else np.full_like(values, new_mean)


def _stretched(values: Floats, mean: float, factor: float) -> Floats:
    return np.maximum(mean + factor * (values - mean), 0)


def _most_stretch(values: Floats, mean: float) -> float:
    """The factor that takes the least value to zero."""
    below = mean - float(values.min())
    return mean / below if below > 0 else 1.0


def _weighted(samples: ArrayLike, weights: ArrayLike | None) -> tuple[Floats, Floats]:
    """The samples that can occur, and their chances."""
    values = np.asarray(samples, dtype=np.float64)
    probability = normalised_weights(weights, values.size)
    return values[probability > 0], probability[probability > 0]


def _too_wide(what: str, widest: float, wider_kind: str) -> InputError:
    shown = math.floor(widest * 1e4 + _ROUNDING) / 1e4
    return InputError(
        "values",
        f"With no value below zero, the coefficient of variation of {what} is at most {shown:g}.",
        f"Stay within that, or use a {wider_kind} law.",
    )
