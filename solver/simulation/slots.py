"""Fading slots played one by one, under fixed weights and under a moving-average scheduler."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.leasing.scenario import Scenario
from solver.model.arrays import Floats
from solver.model.errors import InputError
from solver.model.progress import Progress, ignore_progress, part_of
from solver.scheduling.policy import Scheduler
from solver.simulation.crowds import Crowds, draw_load_and_price
from solver.simulation.schemes import Scheme
from solver.simulation.tallies import t_factor

# Sub-channels fade independently, so a few stand for any number at the same mean throughput.
PLAYED_SUBCHANNELS = 64
WARM_UP_WINDOWS = 5
MAX_FADING_DRAWS = 10**10
MAX_LISTED_USERS = 100_000

_DRAWS_AT_ONCE = 200_000
_LEAST_USERS = 16  # A slot takes as long for fewer.


@dataclass(frozen=True, kw_only=True)
class SlotPlan:
    """Play `slots` slots in each of `sessions`; the moving average spans `window` slots."""

    slots: int
    sessions: int
    window: int

    @property
    def warm_up(self) -> int:
        return WARM_UP_WINDOWS * self.window

    def draws(self, scenario: Scenario) -> int:
        """A bound on the fading gains drawn."""
        users = max(int(scenario.traffic_distribution.counts[-1]), _LEAST_USERS)
        return self.sessions * (self.slots + self.warm_up) * users * PLAYED_SUBCHANNELS

    def check_fits(self, scenario: Scenario) -> None:
        users = int(scenario.traffic_distribution.counts[-1])
        if self.sessions * users > MAX_LISTED_USERS:
            raise InputError(
                "slot_sessions",
                f"The result could list more than {MAX_LISTED_USERS:,} users.",
                f"Ask for at most {MAX_LISTED_USERS // users}.",
            )
        if (draws := self.draws(scenario)) > MAX_FADING_DRAWS:
            raise InputError(
                "slots",
                f"With sessions of up to {users:,} users this could take {draws:.2g} fading draws, "
                f"and the limit is {MAX_FADING_DRAWS:.0g}.",
                "Lower slots, slot_sessions or averaging_slots.",
            )


@dataclass(frozen=True, kw_only=True)
class PlayedSession:
    """Each user's throughput in bit/s: as the policy predicts, and as each scheduler achieves."""

    price: float
    subchannels: int
    snr_db: Floats
    predicted: Floats
    fixed_weights: Floats
    fixed_weights_error: Floats  # Half the width of a 95% interval.
    moving_average: Floats


def play_slots(
    scenario: Scenario,
    scheme: Scheme,
    plan: SlotPlan,
    *,
    session: int,
    seed: int = 0,
    progress: Progress = ignore_progress,
) -> PlayedSession:
    """Draw the `session`-th busy session, buy for it, and give both schedulers the same fading."""
    assert scenario.scale is not None
    cell, utility = scenario.cell, scenario.utility
    rng = np.random.default_rng([seed, 2, session])
    counts, prices = draw_load_and_price(scenario, rng, 1, busy=True)
    snr_db = cell.snr_db_quantile(rng.random(counts[0]))
    crowd = Crowds(snr_db[None], utility, cell)
    most = scheme.most(scenario.limits)
    subchannels = int(crowd.best_total(prices / scenario.scale, scheme.reserved, most)[0])
    policy = Scheduler(snr_db, utility, cell, None).policy(subchannels)

    snr, played = cell.effective_snr(snr_db), min(max(subchannels, 1), PLAYED_SUBCHANNELS)
    bps_per_nat = cell.bps_per_nat * subchannels / played
    adaptive = _MovingAverage(scenario, plan.window, snr, max(subchannels, 1), played)
    warm = plan.warm_up / (plan.warm_up + plan.slots)
    for rates in _fading(snr, played, plan.warm_up, rng, part_of(progress, 0, warm)):
        adaptive.serve(rates)

    weight = policy.weight / policy.weight.max()
    adaptive_total, fixed_total, fixed_squares = np.zeros((3, snr.size))
    for rates in _fading(snr, played, plan.slots, rng, part_of(progress, warm, 1)):
        adaptive_total += adaptive.serve(rates)
        winner = (rates * weight).argmax(axis=2, keepdims=True)
        served = np.where(winner == np.arange(snr.size), rates, 0).sum(axis=1)
        fixed_total += served.sum(axis=0)
        fixed_squares += np.square(served).sum(axis=0)
    fixed = fixed_total / plan.slots
    variance = np.maximum(fixed_squares - fixed * fixed_total, 0) / (plan.slots - 1)
    return PlayedSession(
        price=float(prices[0]),
        subchannels=subchannels,
        snr_db=snr_db,
        predicted=policy.throughput_bps,
        fixed_weights=fixed * bps_per_nat,
        fixed_weights_error=t_factor(plan.slots) * np.sqrt(variance) * bps_per_nat,
        moving_average=adaptive_total * bps_per_nat / plan.slots,
    )


class _MovingAverage:
    """The usual scheduler, which knows no SNR law: each weight is U' of recent throughput."""

    def __init__(
        self, scenario: Scenario, window: int, snr: Floats, subchannels: int, played: int
    ) -> None:
        self._utility, self._window = scenario.utility, window
        self._units = scenario.utility.units_per_nat(scenario.cell) * subchannels / played
        self._average = np.log1p(snr) * (self._units * played / snr.size)

    def serve(self, rates: Floats) -> Floats:
        """Each user's rate, summed over these slots."""
        total, subchannel = np.zeros(self._average.size), np.arange(rates.shape[1])
        for slot in rates:
            log_weight = self._utility.log_slope(self._average + 1e-300)
            winner = (slot * np.exp(log_weight - log_weight.max())).argmax(axis=1)
            served = np.bincount(winner, slot[subchannel, winner], total.size)
            self._average += (served * self._units - self._average) / self._window
            total += served
        return total


def _fading(
    snr: Floats, subchannels: int, slots: int, rng: np.random.Generator, progress: Progress
) -> Iterator[Floats]:
    """Rayleigh-faded rates in nats/s/Hz, in runs of [slot, sub-channel, user]."""
    run = max(_DRAWS_AT_ONCE // (snr.size * subchannels), 1)
    for first in range(0, slots, run):
        progress(first / slots)
        gain = rng.standard_exponential((min(run, slots - first), subchannels, snr.size))
        yield np.log1p(gain * snr)
