"""A reservation period played session by session, for several schemes on the same draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from solver.leasing.expectations import coverage, utilisation
from solver.leasing.scenario import Scenario
from solver.model.arrays import check_whole
from solver.model.errors import InputError
from solver.model.progress import Checkpoint, Progress, ignore_progress, no_checkpoint, part_of
from solver.simulation.crowds import draw_sizes_and_prices
from solver.simulation.schemes import Scheme
from solver.simulation.service import serve_demand, serve_users
from solver.simulation.tallies import Estimate, Histogram, Moments

PERCENTS = (5, 25, 50, 75, 95, 99)
MIN_SESSIONS = 2
MAX_SESSIONS = 2_000_000
MAX_WORK = 20_000_000  # A unit is one user of a small session, scheduled once.

_SEARCH_WORK = 15  # Policies solved to find one purchase, where each n has its own.
_CROWD = 30  # Past this many users, the work for each grows as the cube root of their number.
_SCHEME_WORK = 1 / 30  # Of scoring one more scheme on a policy that is solved.
_USUAL_SCHEMES = 3
_BLOCK_USERS = 30_000  # What is in memory at once.
_LEG_WORK = 400_000  # What a crash can lose.

SchemeTallies = dict[str, Any]  # One scheme's Moments and Histograms, by name.
_HISTOGRAMS = ("spend", "throughput_bps")


@dataclass(frozen=True, kw_only=True)
class SchemeEstimates:
    """What a scheme brought per session. A surplus of minus infinity has no estimate.

    The differences are this scheme's value less the first scheme's, session by session.
    """

    on_demand: Estimate
    cost: Estimate
    surplus: Estimate | None
    cost_difference: Estimate
    surplus_difference: Estimate | None
    chance_of_buying: float
    unserved_share: float
    unserved: Estimate
    utilisation: float | None
    coverage: float | None
    spend: list[float]
    throughput_bps: list[float] | None


def session_work(scenario: Scenario, schemes: int) -> float:
    """Crowds need finer integrals, and only an alpha-fair policy serves for every purchase."""
    scoring = 1 + _SCHEME_WORK * max(schemes - _USUAL_SCHEMES, 0)
    if scenario.demand:
        return scoring
    traffic = scenario.traffic_distribution
    work_per_user = np.cbrt(np.maximum(traffic.counts / _CROWD, 1))
    one_policy = float((1 + traffic.counts * work_per_user) @ traffic.probability)
    return one_policy * (_SEARCH_WORK + schemes if scenario.is_tabulated else scoring)


def most_sessions(scenario: Scenario, schemes: int, work: float = MAX_WORK) -> int:
    return int(work / session_work(scenario, schemes))


def check_work(scenario: Scenario, schemes: int, sessions: int) -> None:
    check_whole("sessions", sessions, MIN_SESSIONS, MAX_SESSIONS)
    most = most_sessions(scenario, schemes)
    if sessions > most:
        raise InputError(
            "sessions",
            f"{sessions:,} sessions of this traffic and utility are more work than one run may do.",
            f"Ask for at most {most:,} sessions.",
        )


def simulate(
    scenario: Scenario,
    schemes: Sequence[Scheme],
    *,
    sessions: int,
    seed: int = 0,
    progress: Progress = ignore_progress,
    checkpoint: Checkpoint = no_checkpoint,
) -> list[SchemeEstimates]:
    """Play independent sessions, and estimate the objective of equation (2) for each scheme.

    Parameters
    ----------
    scenario : Scenario
        With no budget: see `Scenario.at_scale`.
    schemes : sequence of Scheme
        The reservations (n_r) to compare. All meet the same sessions.
    sessions : int
        How many to play.
    seed : int
        The same seed gives the same result.
    progress : callable
        Is told the share of the work that is done, and may raise to cancel.
    checkpoint : callable
        Wraps each leg of the run, whose result is JSON, so that a caller can store it and resume.

    Returns
    -------
    list of SchemeEstimates
        In the order of `schemes`.
    """
    check_work(scenario, len(schemes), sessions)
    run = _Run(scenario, schemes, sessions, seed, progress)
    blocks = range(math.ceil(sessions / run.block))
    leg = math.ceil(_LEG_WORK / (run.block * session_work(scenario, len(schemes))))
    tallies: list[SchemeTallies] = []
    for first in blocks[::leg]:
        stored = checkpoint(partial(run.leg, blocks[first : first + leg]))
        tallies = _merged(tallies, [_restored(tally) for tally in stored["schemes"]])
        progress(min((first + leg) * run.block / sessions, 1))
    return [_estimates(*played) for played in zip(schemes, tallies, strict=True)]


@dataclass(frozen=True)
class _Run:
    scenario: Scenario
    schemes: Sequence[Scheme]
    sessions: int
    seed: int
    progress: Progress

    @property
    def block(self) -> int:
        users = 0 if self.scenario.demand else self.scenario.traffic_distribution.expected
        return math.ceil(_BLOCK_USERS / (users + 1))

    def leg(self, blocks: range) -> dict[str, Any]:
        tallies: list[SchemeTallies] = []
        for block in blocks:
            tallies = _merged(tallies, self._play(block))
        return {"schemes": [{k: part.to_json() for k, part in each.items()} for each in tallies]}

    def _play(self, block: int) -> list[SchemeTallies]:
        scenario, schemes = self.scenario, self.schemes
        rng = np.random.default_rng([self.seed, 1, block])
        before = block * self.block
        size = min(self.block, self.sessions - before)
        counts, prices = draw_sizes_and_prices(scenario, rng, size)
        progress = part_of(self.progress, before / self.sessions, (before + size) / self.sessions)
        serve = serve_demand if scenario.demand else serve_users
        service = serve(scenario, schemes, counts, prices, rng, progress)

        reserved = np.array([[scheme.reserved] for scheme in schemes])
        bought = service.total - reserved
        cost = (reserved - scenario.held) * scenario.reservation_price + bought * prices
        surplus = service.worth - cost
        with np.errstate(invalid="ignore"):
            surplus_difference = surplus - surplus[0]
        series = {
            "on_demand": bought,
            "cost": cost,
            "surplus": surplus,
            "cost_difference": cost - cost[0],
            "surplus_difference": surplus_difference,
            "buying": bought > 0,
            "let_down": service.is_let_down,
            "unserved": service.unserved,
            "used": service.used,
        }
        return [
            {name: Moments.of(table[index].astype(np.float64)) for name, table in series.items()}
            | {
                "spend": Histogram.of(cost[index].astype(np.float64)),
                "throughput_bps": Histogram.of(service.throughput_bps[index]),
            }
            for index in range(len(schemes))
        ]


def _merged(tallies: list[SchemeTallies], more: list[SchemeTallies]) -> list[SchemeTallies]:
    if not tallies:
        return more
    return [
        {name: part + added[name] for name, part in tally.items()}
        for tally, added in zip(tallies, more, strict=True)
    ]


def _restored(stored: SchemeTallies) -> SchemeTallies:
    return {
        name: (Histogram if name in _HISTOGRAMS else Moments).from_json(part)
        for name, part in stored.items()
    }


def _estimates(scheme: Scheme, tally: SchemeTallies) -> SchemeEstimates:
    return SchemeEstimates(
        on_demand=_not_below_zero(tally["on_demand"].estimate()),
        cost=_not_below_zero(tally["cost"].estimate()),
        surplus=tally["surplus"].estimate(),
        cost_difference=tally["cost_difference"].estimate(),
        surplus_difference=tally["surplus_difference"].estimate(),
        chance_of_buying=tally["buying"].mean,
        unserved_share=tally["let_down"].mean,
        unserved=_not_below_zero(tally["unserved"].estimate()),
        utilisation=utilisation(tally["used"].mean, scheme.reserved),
        coverage=coverage(tally["used"].mean, tally["on_demand"].mean),
        spend=tally["spend"].percentiles(PERCENTS),
        throughput_bps=tally["throughput_bps"].percentiles(PERCENTS),
    )


def _not_below_zero(estimate: Estimate) -> Estimate:
    return replace(estimate, low=max(estimate.low, 0.0))
