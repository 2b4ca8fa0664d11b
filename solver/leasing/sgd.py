"""The paper's Algorithm 1: stochastic gradient ascent on the reservation.

It runs in legs. Each has its own random stream and a small JSON summary, so a run can resume
after any leg, and the legs are independent estimates for the stopping rule.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from solver.leasing.expectations import marginal_saving
from solver.leasing.market import Market
from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, check_range, check_whole
from solver.model.errors import ConvergenceError, InputError
from solver.model.limits import MAX_SGD_ITERATIONS, MAX_SGD_USERS, MAX_SUBCHANNELS
from solver.model.progress import Checkpoint, Progress
from solver.model.utility import AlphaFair
from solver.valuation.drops import REPLICATES, drop_users, equivalent_log_rates, latin_levels
from solver.valuation.sessions import Sessions
from solver.valuation.worth import PowerWorth

Leg = dict[str, Any]

_BATCH = 16
_LEG_STEPS = 32
_MAX_LEGS = 1000
_PAPER_ITERATIONS = 10_000
_SLACK = 0.01  # Sub-channels. Lets the stopping rule end at a reservation of zero.
_TRACE_POINTS_A_DECADE = 50


@dataclass(frozen=True, kw_only=True)
class SgdOptions:
    """`step="paper"` is the literal algorithm: 1 / sqrt(l), one user set a step, all averaged.

    With no `iterations`, the adaptive step runs until the 95% interval lies within `tolerance`
    of the average, and the paper's step runs 10,000 times.
    """

    step: Literal["adaptive", "paper"] = "adaptive"
    start: float | None = None
    iterations: int | None = None
    tolerance: float = 0.005

    def __post_init__(self) -> None:
        if self.step not in ("adaptive", "paper"):
            raise InputError("step", "It is unknown.", "Give adaptive or paper.")
        if self.start is not None:
            check_range("start", self.start, 0, MAX_SUBCHANNELS)
        if self.iterations is not None:
            check_whole("iterations", self.iterations, 2, MAX_SGD_ITERATIONS)
        check_range("tolerance", self.tolerance, 1e-4, 0.5)

    @property
    def batch(self) -> int:
        return 1 if self.step == "paper" else _BATCH

    @property
    def fixed_iterations(self) -> int | None:
        return self.iterations or (_PAPER_ITERATIONS if self.step == "paper" else None)

    def check_fits(self, scenario: Scenario) -> None:
        for name, unsupported in (
            ("a given demand, whose optimum is exact", scenario.demand is not None),
            ("a utility other than AlphaFair", scenario.alpha is None),
            ("paired observations", scenario.observations is not None),
        ):
            if unsupported:
                raise InputError("sgd", f"sgd does not support {name}.", "Leave out `sgd`.")
        if (self.fixed_iterations or REPLICATES * _LEG_STEPS) > self.most_steps(scenario):
            raise InputError(
                "sgd.iterations" if self.iterations else "sgd",
                f"The run would schedule more than {MAX_SGD_USERS:,} users in all.",
                "Ask for fewer iterations, or leave out `sgd`.",
            )

    def most_steps(self, scenario: Scenario) -> float:
        users = 0 if scenario.alpha == 1 else scenario.traffic_distribution.expected * self.batch
        return MAX_SGD_USERS / users if users else math.inf


@dataclass(frozen=True, kw_only=True)
class TracePoint:
    iteration: int
    reserved: float
    average: float


@dataclass(frozen=True, kw_only=True)
class Descent:
    """`interval` covers the optimum, by the run's own draws, and is widened to hold `average`."""

    average: float
    interval: tuple[float, float]
    converged: bool
    iterations: int
    trace: list[TracePoint]


def descend(
    scenario: Scenario,
    scale: float,
    options: SgdOptions,
    *,
    seed: int,
    progress: Progress,
    checkpoint: Checkpoint,
) -> Descent:
    run = _Run(scenario, scale, options, seed, progress)
    if fixed := options.fixed_iterations:
        legs = min(fixed, max(REPLICATES, min(200, fixed * options.batch // 2000)))
        for leg, steps in enumerate(np.diff(np.linspace(0, fixed, legs + 1).astype(int)).tolist()):
            run.legs.append(checkpoint(partial(run.next_leg, steps)))
            run.advance((leg + 1) / legs)
        return run.descent()

    most_legs = int(min(_MAX_LEGS, options.most_steps(scenario) / _LEG_STEPS))
    next_test = REPLICATES
    while len(run.legs) < most_legs:
        run.legs.append(checkpoint(partial(run.next_leg, _LEG_STEPS)))
        run.advance(len(run.legs) / (len(run.legs) + 2 * REPLICATES))
        if len(run.legs) in (next_test, most_legs):
            if (descent := run.descent()).converged:
                return descent
            next_test = math.ceil(next_test * 1.25)
    raise ConvergenceError(
        "sgd.tolerance",
        f"SGD was not within {options.tolerance:.2%} after {most_legs * _LEG_STEPS:,} steps.",
        "Raise the tolerance, or leave out `sgd`.",
    )


class _Run:
    def __init__(
        self, scenario: Scenario, scale: float, options: SgdOptions, seed: int, progress: Progress
    ) -> None:
        assert isinstance(scenario.utility, AlphaFair)
        self.legs: list[Leg] = []
        self._scenario, self._utility, self._scale = scenario, scenario.utility, scale
        self._options, self._seed, self._progress, self._fraction = options, seed, progress, 0.0
        self._most = min(scenario.limits.most_in_total, MAX_SUBCHANNELS)

    def advance(self, fraction: float) -> None:
        self._fraction = fraction
        self._progress(fraction)

    def next_leg(self, steps: int) -> Leg:
        scenario, batch = self._scenario, self._options.batch
        sessions, step_of = self._draw(steps)
        bounds = np.searchsorted(step_of, np.arange(steps + 1)).tolist()
        last = self.legs[-1] if self.legs else self._start(sessions)
        reserved, squares, done = last["reserved"], last["squares"], last["done"]
        # Steps are in proportion to the reservation itself, and gradients to their own history.
        reach = max(last["mean"], _SLACK) / (2 * (len(self.legs) + 1) ** 0.25)
        iterates = np.empty(steps)
        for step in range(steps):
            iterates[step] = reserved
            drawn = sessions.take(slice(bounds[step], bounds[step + 1]))
            saving = marginal_saving(
                drawn, scenario.price, scenario.limits, [reserved], whole=False
            )
            # With no on-demand supply the gradient at zero is infinite.
            ceiling = 1e3 * max(scenario.reservation_price, scenario.price.knots[-1], 1e-100)
            gradient = min(saving.item() * steps, ceiling) - scenario.reservation_price
            squares += gradient * gradient
            if batch == 1:
                reserved += gradient / math.sqrt(done + step + 1)
            elif squares:
                reserved = max(reserved + reach * gradient / math.sqrt(squares), reserved / 2)
            reserved = min(max(reserved, scenario.held), self._most)
            if step % 1024 == 0:
                self._progress(self._fraction)

        merged = sessions.merged()
        assert isinstance(merged.worth, PowerWorth)
        return {
            "reserved": reserved,
            "squares": squares,
            "done": done + steps,
            "steps": steps,
            "mean": float(iterates.mean()),
            "final": float(iterates[-1]),
            "theta": merged.worth.theta.tolist(),
            "probability": merged.probability.tolist(),
            "trace": _thinned(iterates, done),
        }

    def descent(self) -> Descent:
        scenario, legs = self._scenario, self.legs
        theta = np.concatenate([leg["theta"] for leg in legs])
        sessions = Sessions(
            PowerWorth(self._utility.alpha, theta, np.zeros(theta.size)),
            np.concatenate([leg["probability"] for leg in legs]),
            np.repeat(np.arange(len(legs)), [len(leg["theta"]) for leg in legs]),
            len(legs),
        )
        market = Market([(sessions, scenario.price)], scenario.reservation_price, scenario.limits)
        low, high = replace(market, held=scenario.held).interval()
        total, steps = self._averaged(len(legs))
        average = total / steps
        slack = max(self._options.tolerance * average, _SLACK)
        converged = average - slack <= low and high <= average + slack
        if converged and low == high and low in (scenario.held, self._most):
            average = low  # Iterates bounce off a bound, so their average never quite reaches it.

        trace = []
        for index, leg in enumerate(legs):
            total, steps = self._averaged(index)
            for step, reserved, total_in_leg in leg["trace"]:
                iteration = leg["done"] - leg["steps"] + step
                mean = (total + total_in_leg) / (steps + step)
                trace.append(TracePoint(iteration=iteration, reserved=reserved, average=mean))
        trace = [point for point in trace if point.iteration < legs[-1]["done"]]
        final = legs[-1]["final"]
        trace.append(TracePoint(iteration=legs[-1]["done"], reserved=final, average=average))
        return Descent(
            average=average,
            interval=(min(low, average), max(high, average)),
            converged=converged,
            iterations=legs[-1]["done"],
            trace=trace,
        )

    def _averaged(self, legs: int) -> tuple[float, int]:
        """Sum and number of the iterates that count. The adaptive run forgets its first third."""
        counted = self.legs[0 if self._options.step == "paper" else legs // 3 : legs]
        return sum(leg["mean"] * leg["steps"] for leg in counted), sum(
            leg["steps"] for leg in counted
        )

    def _start(self, sessions: Sessions) -> Leg:
        start = self._options.start
        prices = np.array([self._scenario.reservation_price])
        demands = sessions.worth.demand(prices)
        typical = min(float(np.median(demands)) if demands.size else 1.0, self._most)
        if start is None:
            start = 1.0 if self._options.step == "paper" else typical / 2
        start = min(max(start, self._scenario.held), self._most)
        return {"reserved": start, "squares": 0.0, "done": 0, "mean": max(start, typical, 1.0)}

    def _draw(self, steps: int) -> tuple[Sessions, Floats]:
        """The busy sessions of one leg, and the step that each belongs to."""
        rng = np.random.default_rng([self._seed, 0, len(self.legs) + 1])
        batch, cell = self._options.batch, self._scenario.cell
        if batch == 1:
            levels = rng.random(steps)
        else:
            levels = ((np.arange(batch) + latin_levels(rng, steps, batch)) / batch).ravel()
        counts = self._scenario.traffic_distribution.quantile(levels)
        busy = np.flatnonzero(counts)
        users, log_rate = counts[busy], np.zeros(busy.size)
        for size in np.unique(users).tolist() if self._utility.alpha != 1 else []:
            rows = np.flatnonzero(users == size)
            snr = drop_users(cell, rng, rows.size, size)
            log_rate[rows] = equivalent_log_rates(
                snr, self._utility, cell, lambda _: self._progress(self._fraction)
            )
        worth = PowerWorth.of(self._utility.alpha, users.astype(np.float64), log_rate)
        probability = np.full(busy.size, 1 / counts.size)
        sessions = Sessions(worth, probability, np.zeros(busy.size, np.intp), 1)
        return sessions.scaled(self._scale), (busy // batch).astype(np.float64)


def _thinned(iterates: Floats, done: int) -> list[tuple[int, float, float]]:
    """Step, iterate and running sum at points that are evenly spaced on a logarithmic axis."""
    marks = np.floor(_TRACE_POINTS_A_DECADE * np.log10(done + 0.5 + np.arange(iterates.size + 1)))
    totals = np.cumsum(iterates)
    kept = np.flatnonzero(np.diff(marks)).tolist()
    return [(step + 1, float(iterates[step]), float(totals[step])) for step in kept]
