"""Advance reservation: how many sub-channels to hold for a whole period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.leasing.budget import budget_too_large, budget_too_small, fit_budget
from solver.leasing.expectations import Expectations
from solver.leasing.market import Market, half_width
from solver.leasing.scenario import Scenario
from solver.leasing.sgd import Descent, SgdOptions, descend
from solver.model.progress import Checkpoint, Progress, ignore_progress, no_checkpoint, part_of
from solver.valuation.sampling import exact_sample, sample_sessions

Rng = int | np.random.Generator

_CURVE_POINTS = 41


@dataclass(frozen=True, kw_only=True)
class Score:
    """Expectations for one session under a reservation, with whole sub-channels bought on demand.

    `surplus` is J(n); it is minus infinity if, with alpha >= 1, users can be left with nothing.
    `wanted_share` is the part of the reservation that would have been bought on demand anyway.
    """

    reserved: int
    on_demand: float
    reservation_cost: float
    on_demand_cost: float
    surplus: float
    cost_per_subchannel: float | None
    chance_of_buying: float
    wanted_share: float | None

    @property
    def cost(self) -> float:
        return self.reservation_cost + self.on_demand_cost


@dataclass(frozen=True, kw_only=True)
class Reservation:
    """`confidence_interval` is a 95% interval for the real-valued optimum; exact for alpha = 1.

    `surplus_error` is the 95% half-width of `expected.surplus` where decisions are sampled.
    """

    reserved: int
    reserved_continuous: float
    confidence_interval: tuple[float, float]
    scale: float
    expected: Score
    surplus_error: float
    reservation_only: Score
    on_demand_only: Score
    curve: list[Score]
    evaluated: list[Score]
    descent: Descent | None


def solve_reservation(
    scenario: Scenario,
    *,
    evaluate: Sequence[int] = (),
    sgd: SgdOptions | None = None,
    rng: Rng = 0,
    sampling_effort: float = 1.0,
    progress: Progress = ignore_progress,
    checkpoint: Checkpoint = no_checkpoint,
) -> Reservation:
    """Maximise J(n) = E[scale G(X, n + n_s) - c_s n_s] - c_r n, and score the `evaluate`d n too.

    The optimum is where E[min(c_s, scale G'(X, n))] = c_r. `checkpoint` wraps each leg of SGD,
    whose result is JSON, so that a caller can store it and resume.

    >>> from solver import Scenario, UniformPrice, UniformTraffic
    >>> paper = Scenario(traffic=UniformTraffic(0, 16), on_demand_price=UniformPrice(0.8, 1.8),
    ...                  reservation_price=1, scale=5)
    >>> best = solve_reservation(paper)
    >>> best.reserved, round(best.expected.on_demand, 3)
    (25, 12.972)
    """
    scenario.check_candidates(evaluate)
    if sgd:
        sgd.check_fits(scenario)
    seed = _seed(rng)
    sampled, descended = (0.1, 0.95) if sgd else (0.8, 0.8)
    market = _sampled_market(scenario, seed, sampling_effort, part_of(progress, 0, sampled))
    scale = _scale(scenario, market)
    market = market.scaled(scale)

    descent = None
    if sgd:
        report = part_of(progress, sampled, descended)
        descent = descend(scenario, scale, sgd, seed=seed, progress=report, checkpoint=checkpoint)
        continuous, (low, high) = descent.average, descent.interval
    else:
        continuous, (low, high) = market.optimum(), market.interval()
    reserved = market.whole_near(continuous)

    alone = market.without_on_demand()
    reserved_alone = alone.whole_near(alone.optimum())
    curve = _curve_points(scenario, reserved, reserved_alone)
    points = sorted({*curve, *evaluate})
    expectations = market.expectations(points, part_of(progress, descended, 1))
    scores = dict(zip(points, _scores(market, points, expectations), strict=True))
    surpluses = (expectations.value - expectations.on_demand_cost)[:, points.index(reserved)]
    return Reservation(
        reserved=reserved,
        reserved_continuous=continuous,
        confidence_interval=(min(low, continuous), max(high, continuous)),
        scale=scale,
        expected=scores[reserved],
        surplus_error=half_width(surpluses) if np.isfinite(surpluses).all() else 0.0,
        reservation_only=_scores(alone, [reserved_alone], alone.expectations([reserved_alone]))[0],
        on_demand_only=scores[scenario.held],
        curve=[scores[point] for point in curve],
        evaluated=[scores[point] for point in evaluate],
        descent=descent,
    )


def best_reservation(scenario: Scenario, *, rng: Rng = 0) -> int:
    """The decision of `solve_reservation` alone, which for alpha = 1 needs no sampling."""
    if scenario.alpha == 1:
        market = Market.of(scenario, exact_sample(scenario.traffic_distribution.counts))
    else:
        market = _sampled_market(scenario, _seed(rng), 1.0, ignore_progress)
    market = market.scaled(_scale(scenario, market))
    return market.whole_near(market.optimum())


def _seed(rng: Rng) -> int:
    return int(np.random.default_rng(rng).integers(2**63))


def _sampled_market(scenario: Scenario, seed: int, effort: float, progress: Progress) -> Market:
    sample = sample_sessions(
        scenario.traffic_distribution.counts,
        scenario.traffic_distribution.probability,
        utility=scenario.utility,
        cell=scenario.cell,
        seed=seed,
        effort=effort,
        progress=progress,
    )
    return Market.of(scenario, sample)


def _scale(scenario: Scenario, market: Market) -> float:
    if scenario.budget is None:
        assert scenario.scale is not None
        return scenario.scale
    guess = scenario.budget / max(scenario.traffic_distribution.expected, 1e-9)
    fit = fit_budget(
        lambda scale: market.scaled(scale).best_spend(), scenario.budget, guess=guess, centred=True
    )
    if fit.verdict != "binds":
        raise (budget_too_large if fit.verdict == "ample" else budget_too_small)(fit.spend)
    return fit.scale


def _curve_points(scenario: Scenario, reserved: int, reserved_alone: int) -> list[int]:
    wanted = max(2 * reserved, math.ceil(1.25 * reserved_alone), scenario.held + 10)
    last = min(wanted, scenario.limits.most_in_total)
    spaced = np.linspace(scenario.held, last, _CURVE_POINTS).round().astype(np.int64).tolist()
    return sorted({*spaced, reserved})


def _scores(market: Market, points: list[int], expectations: Expectations) -> list[Score]:
    scores = []
    for column, reserved in enumerate(points):
        mean = {name: float(table[:, column].mean()) for name, table in vars(expectations).items()}
        reservation_cost = float(market.reservation_cost(reserved))
        cost = reservation_cost + mean["on_demand_cost"]
        paid_for = reserved - market.held + mean["on_demand"]
        scores.append(
            Score(
                reserved=reserved,
                on_demand=mean["on_demand"],
                reservation_cost=reservation_cost,
                on_demand_cost=mean["on_demand_cost"],
                surplus=mean["value"] - cost,
                cost_per_subchannel=cost / paid_for if paid_for else None,
                chance_of_buying=min(mean["chance_of_buying"], 1.0),
                wanted_share=min(mean["wanted"] / reserved, 1.0) if reserved else None,
            )
        )
    return scores
