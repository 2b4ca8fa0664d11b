"""The steps of SGD, taken in legs.

Each leg has its own random stream and a small JSON summary, so a run can resume after any leg.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypedDict

import numpy as np

from solver.leasing.expectations import marginal_saving
from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, pick
from solver.model.limits import MAX_SUBCHANNELS
from solver.model.search import TIE
from solver.valuation.by_count import latin_levels
from solver.valuation.fresh import fresh_worth
from solver.valuation.sessions import Sessions

BATCH = 16  # User sets in an adaptive step.
SLACK = 0.01  # Sub-channels. Lets steps, and the stopping rule, work at a reservation of zero.

_MOST_TILT = 0.9  # The other draws follow the traffic, so none weighs over ten times the usual.
_STEEPEST = 1e3  # In dearest prices. With no on-demand supply the gradient at zero is infinite.
_STEPS_BETWEEN_TICKS = 1024
_TRACE_POINTS_A_DECADE = 50


class Leg(TypedDict):
    reserved: float  # Where the next leg starts.
    squares: float  # The sum of the squared gradients so far.
    done: int  # Steps so far.
    users: int  # Users drawn so far.
    steps: int
    mean: float  # Of this leg's iterates.
    final: float
    trace: list[tuple[int, float, float]]  # Step in the leg, iterate, and sum of iterates so far.


@dataclass(frozen=True, kw_only=True)
class Stepper:
    """Takes the steps of equation (31): the paper's if `is_literal`, else adaptive ones.

    `by_count` is a sample with a group for each user count, at the run's scale. It only says
    which counts to draw more often. `users_a_draw` is the mean size that the work limit allows.
    """

    scenario: Scenario
    scale: float
    by_count: Sessions
    is_literal: bool
    start: float | None
    users_a_draw: float
    seed: int

    @property
    def most(self) -> float:
        return min(self.scenario.limits.most_in_total, MAX_SUBCHANNELS)

    def leg_after(self, legs: list[Leg], steps: int, tick: Callable[[], None]) -> Leg:
        scenario, last = self.scenario, legs[-1] if legs else self._origin()
        rng = np.random.default_rng([self.seed, 0, len(legs) + 1])
        batches, users = self._draw(steps, max(last["mean"], SLACK), rng, tick)
        reserved, squares, done = last["reserved"], last["squares"], last["done"]
        # Steps are in proportion to the reservation itself, and gradients to their own history
        # (AdaGrad), so that neither has a unit. The slow decay settles the iterates at a kink.
        reach = max(last["mean"], SLACK) / (2 * (len(legs) + 1) ** 0.25)
        steepest = _STEEPEST * max(scenario.reservation_price, scenario.price.knots[-1])
        # A tie is not reserved, so adaptive steps drift to the lower end of a level stretch.
        hurdle = scenario.reservation_price * (1 if self.is_literal else 1 + TIE)
        iterates = np.empty(steps)
        for step, batch in enumerate(batches):
            iterates[step] = reserved
            gradient = min(self._saving(batch, reserved).item(), steepest) - hurdle
            squares += gradient * gradient
            if self.is_literal:
                reserved += gradient / math.sqrt(done + step + 1)
            elif squares:
                reserved = max(reserved + reach * gradient / math.sqrt(squares), reserved / 2)
            reserved = min(max(reserved, scenario.held), self.most)
            if step % _STEPS_BETWEEN_TICKS == 0:
                tick()
        return Leg(
            reserved=reserved,
            squares=squares,
            done=done + steps,
            users=last["users"] + users,
            steps=steps,
            mean=float(iterates.mean()),
            final=float(iterates[-1]),
            trace=_thinned(iterates, done),
        )

    def _saving(self, sessions: Sessions, reserved: float) -> Floats:
        """Equation (29) before the reservation's own price, for each group."""
        price, limits = self.scenario.price, self.scenario.limits
        return marginal_saving(sessions, price, limits, [reserved], whole=False)[:, 0]

    def _origin(self) -> Leg:
        """A leg of no steps. Its mean sets the size of the first ones."""
        sessions, scenario = self.by_count, self.scenario
        demands = sessions.worth.demand(np.array([scenario.reservation_price]))[:, 0]
        chances = sessions.probability * scenario.traffic_distribution.probability[sessions.group]
        typical = 1.0
        if demands.size:
            median = np.quantile(demands, 0.5, weights=chances, method="inverted_cdf")
            typical = min(float(median), self.most)
        usual = 1.0 if self.is_literal else typical / 2
        start = min(max(usual if self.start is None else self.start, scenario.held), self.most)
        size = max(start, typical, 1.0)
        return Leg(
            reserved=start, squares=0.0, done=0, users=0, steps=0, mean=size, final=start, trace=[]
        )

    def _draw(
        self, steps: int, reserved: float, rng: np.random.Generator, tick: Callable[[], None]
    ) -> tuple[Iterator[Sessions], int]:
        """Each step's sessions, weighted to estimate the traffic without bias; and their users."""
        scenario, traffic = self.scenario, self.scenario.traffic_distribution
        if self.is_literal:
            batch, chances, levels = 1, traffic.probability, rng.random(steps)
        else:
            batch, chances = BATCH, self._tilted_chances(reserved)
            levels = ((np.arange(batch) + latin_levels(rng, steps, batch)) / batch).ravel()
        drawn = pick(chances, levels)
        users = traffic.counts[drawn]
        busy, worth = fresh_worth(users, scenario.utility, scenario.cell, rng, lambda _: tick())
        weight = (traffic.probability / chances)[drawn[busy]] / batch
        sessions = Sessions(worth.scaled(self.scale), weight, np.zeros(busy.size, np.intp), 1)
        bounds = np.searchsorted(busy, np.arange(steps + 1) * batch).tolist()
        return (sessions.take(slice(*ends)) for ends in pairwise(bounds)), int(users.sum())

    def _tilted_chances(self, reserved: float) -> Floats:
        """Draw each user count by its part in the gradient, so that a rare peak is seen early."""
        traffic = self.scenario.traffic_distribution
        parts = traffic.probability * self._saving(self.by_count, reserved)
        if not 0 < parts.sum() < math.inf:
            return traffic.probability
        parts /= parts.sum()
        spare_users = max(self.users_a_draw - traffic.expected, 0)
        tilt = min(spare_users / float(parts @ traffic.counts), _MOST_TILT)
        return tilt * parts + (1 - tilt) * traffic.probability


def _thinned(iterates: Floats, done: int) -> list[tuple[int, float, float]]:
    """Points that are evenly spaced on a logarithmic axis of all the run's steps."""
    marks = np.floor(_TRACE_POINTS_A_DECADE * np.log10(done + 0.5 + np.arange(iterates.size + 1)))
    totals = np.cumsum(iterates)
    kept = np.flatnonzero(np.diff(marks)).tolist()
    return [(step + 1, float(iterates[step]), float(totals[step])) for step in kept]
