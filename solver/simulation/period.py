"""A reservation period played session by session, for several schemes on the same draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats, check_whole
from solver.model.errors import InputError
from solver.model.progress import Checkpoint, Progress, ignore_progress, no_checkpoint
from solver.simulation.crowds import Crowds, draw_load_and_price
from solver.simulation.schemes import Scheme
from solver.simulation.tallies import Estimate, Histogram, Moments

PERCENTS = (5, 25, 50, 75, 95, 99)
MIN_SESSIONS = 2
MAX_SESSIONS = 2_000_000
MAX_WORK = 20_000_000  # A unit is one user of a small session, scheduled once.

_SEARCH_WORK = 15
_BLOCK_USERS = 30_000  # What is in memory at once.
_BATCH_USERS = 4_000  # Bounds the time between two chances to cancel.
_LEG_WORK = 400_000  # What a crash can lose.

Tally = dict[str, Any]  # One scheme's Moments and Histograms, by name.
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
    spend: list[float]
    throughput_bps: list[float] | None


def session_work(scenario: Scenario, schemes: int) -> float:
    """Crowds need finer integrals, and only an alpha-fair policy serves for every purchase."""
    counts = scenario.traffic_distribution.counts
    users = float(
        (1 + counts * np.cbrt(np.maximum(counts / 30, 1)))
        @ scenario.traffic_distribution.probability
    )
    return users * (
        _SEARCH_WORK + schemes if scenario.alpha is None else max(1, 0.9 + schemes / 30)
    )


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
    """Play independent sessions. The scenario needs a scale, not a budget.

    `checkpoint` wraps each leg of the run, whose result is JSON.
    """
    check_work(scenario, len(schemes), sessions)
    run = _Run(scenario, schemes, sessions, seed, progress)
    blocks = range(math.ceil(sessions / run.block))
    leg = math.ceil(_LEG_WORK / (run.block * session_work(scenario, len(schemes))))
    tallies: list[Tally] = []
    for first in blocks[::leg]:
        stored = checkpoint(partial(run.leg, blocks[first : first + leg]))
        tallies = _merged(tallies, [_restored(tally) for tally in stored["schemes"]])
        progress(min((first + leg) * run.block / sessions, 1))
    return [_outcome(tally) for tally in tallies]


@dataclass(frozen=True)
class _Run:
    scenario: Scenario
    schemes: Sequence[Scheme]
    sessions: int
    seed: int
    progress: Progress

    @property
    def block(self) -> int:
        return math.ceil(_BLOCK_USERS / (self.scenario.traffic_distribution.expected + 1))

    def leg(self, blocks: range) -> dict[str, Any]:
        tallies: list[Tally] = []
        for block in blocks:
            tallies = _merged(tallies, self._play(block))
        return {"schemes": [{k: part.to_json() for k, part in each.items()} for each in tallies]}

    def _play(self, block: int) -> list[Tally]:
        scenario, schemes = self.scenario, self.schemes
        assert scenario.scale is not None
        rng = np.random.default_rng([self.seed, 1, block])
        before = block * self.block
        size = min(self.block, self.sessions - before)
        counts, prices = draw_load_and_price(scenario, rng, size)
        reserved = np.array([[scheme.reserved] for scheme in schemes])
        most = np.array([[scheme.most(scenario.limits)] for scheme in schemes])

        totals = np.repeat(reserved, size, axis=1)
        utility = np.zeros(totals.shape)
        throughputs: list[list[Floats]] = [[np.empty(0)] for _ in schemes]
        users_done = 0
        for users in np.unique(counts[counts > 0]).tolist():
            alike = np.flatnonzero(counts == users)
            for rows in np.array_split(alike, math.ceil(alike.size / (_BATCH_USERS // users or 1))):
                done = (before + size * users_done / int(counts.sum())) / self.sessions
                self.progress(done)
                snr_db = scenario.cell.snr_db_quantile(rng.random((rows.size, users)))
                tick = partial(self.progress, done)
                crowds = Crowds(snr_db, scenario.utility, scenario.cell, tick)
                best = crowds.best_total(prices[rows] / scenario.scale, reserved.min(), most.max())
                # By concavity, the best that a scheme can reach is the nearest to the best of all.
                totals[:, rows] = np.clip(best, reserved, most)
                for index, total in enumerate(totals[:, rows]):
                    throughput = crowds.throughput(total)
                    utility[index, rows] = scenario.utility.value(throughput).sum(axis=1)
                    throughputs[index].append(throughput.ravel() * crowds.bps_per_unit)
                users_done += snr_db.size

        bought = totals - reserved
        cost = (reserved - scenario.held) * scenario.reservation_price + bought * prices
        surplus = scenario.scale * utility - cost
        with np.errstate(invalid="ignore"):
            surplus_difference = surplus - surplus[0]
        series = {
            "on_demand": bought,
            "cost": cost,
            "surplus": surplus,
            "cost_difference": cost - cost[0],
            "surplus_difference": surplus_difference,
            "buying": bought > 0,
            "unserved": (totals == 0) & (counts > 0),
        }
        return [
            {name: Moments.of(table[index].astype(np.float64)) for name, table in series.items()}
            | {
                "spend": Histogram.of(cost[index].astype(np.float64)),
                "throughput_bps": Histogram.of(np.concatenate(throughputs[index])),
            }
            for index in range(len(schemes))
        ]


def _merged(tallies: list[Tally], more: list[Tally]) -> list[Tally]:
    if not tallies:
        return more
    return [
        {name: part + added[name] for name, part in tally.items()}
        for tally, added in zip(tallies, more, strict=True)
    ]


def _restored(stored: Tally) -> Tally:
    return {
        name: (Histogram if name in _HISTOGRAMS else Moments).from_json(part)
        for name, part in stored.items()
    }


def _outcome(tally: Tally) -> SchemeEstimates:
    return SchemeEstimates(
        on_demand=_not_below_zero(tally["on_demand"].estimate()),
        cost=_not_below_zero(tally["cost"].estimate()),
        surplus=tally["surplus"].estimate(),
        cost_difference=tally["cost_difference"].estimate(),
        surplus_difference=tally["surplus_difference"].estimate(),
        chance_of_buying=tally["buying"].mean,
        unserved_share=tally["unserved"].mean,
        spend=tally["spend"].percentiles(PERCENTS),
        throughput_bps=tally["throughput_bps"].percentiles(PERCENTS),
    )


def _not_below_zero(estimate: Estimate) -> Estimate:
    return replace(estimate, low=max(estimate.low, 0.0))
