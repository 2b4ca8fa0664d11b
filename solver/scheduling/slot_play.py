"""Two schedulers at work, slot by slot: the fixed policy, and the usual moving average.

The moving average knows no distribution. Each weight is U' of the user's recent throughput.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from solver.model.arrays import Floats
from solver.model.cell import Cell
from solver.model.population import is_served
from solver.model.progress import Progress
from solver.model.radio import Shannon
from solver.model.users import Users
from solver.model.utility import Utility
from solver.scheduling.scheduler import Policy

# Sub-channels fade independently, so a few stand for any number at the same mean throughput.
PLAYED_SUBCHANNELS = 64

_DRAWS_AT_ONCE = 200_000


class SlotPlayer(ABC):
    def __init__(
        self,
        users: Users,
        utility: Utility,
        cell: Cell,
        policy: Policy,
        subchannels: int,
        window: int,
        rng: np.random.Generator,
    ) -> None:
        self._users, self._utility, self._cell, self._policy = users, utility, cell, policy
        self._subchannels, self._window, self._rng = subchannels, window, rng
        self._played = min(max(subchannels, 1), PLAYED_SUBCHANNELS)
        self._recent_bps = self._unfaded_bps() * (max(subchannels, 1) / users.channel.size)

    def play(self, slots: int, progress: Progress) -> Iterator[tuple[Floats, Floats]]:
        """Bit/s [slot, user] under the policy and under the moving average, in runs of slots."""
        run = max(_DRAWS_AT_ONCE // (self._recent_bps.size * self._played), 1)
        for first in range(0, slots, run):
            progress(first / slots)
            yield self._run(min(run, slots - first))

    @abstractmethod
    def _unfaded_bps(self) -> Floats:
        """Each user's rate on one sub-channel, to start the moving average from."""

    @abstractmethod
    def _run(self, slots: int) -> tuple[Floats, Floats]: ...

    def _moving_weights(self) -> Floats:
        recent = self._recent_bps / self._utility.unit_bps(self._cell)
        return self._utility.log_slope(recent + 1e-300)

    def _remember(self, bps: Floats) -> None:
        self._recent_bps += (bps - self._recent_bps) / self._window


def slot_player(
    users: Users,
    utility: Utility,
    cell: Cell,
    policy: Policy,
    subchannels: int,
    window: int,
    rng: np.random.Generator,
) -> SlotPlayer:
    kind = _FadingPlayer if cell.radio is None else _SteadyPlayer
    return kind(users, utility, cell, policy, subchannels, window, rng)


class _FadingPlayer(SlotPlayer):
    """Each sub-channel goes to the largest weight times its faded rate: equation (9)."""

    def _unfaded_bps(self) -> Floats:
        return Shannon.nats(self._users.channel) * self._cell.bps_per_nat

    def _run(self, slots: int) -> tuple[Floats, Floats]:
        snr, subchannel = self._users.channel, np.arange(self._played)
        nats = Shannon.nats(self._rng.standard_exponential((slots, self._played, snr.size)) * snr)
        bps_per_nat = self._cell.bps_per_nat * self._subchannels / self._played
        weight = self._policy.weight / self._policy.weight.max()
        winners = (nats * weight).argmax(axis=2, keepdims=True)
        fixed = np.where(winners == np.arange(snr.size), nats, 0).sum(axis=1) * bps_per_nat
        adaptive = np.empty(fixed.shape)
        for slot, rates in enumerate(nats):
            log_weight = self._moving_weights()
            winner = (rates * np.exp(log_weight - log_weight.max())).argmax(axis=1)
            adaptive[slot] = np.bincount(winner, rates[subchannel, winner], snr.size) * bps_per_nat
            self._remember(adaptive[slot])
        return fixed, adaptive


class _SteadyPlayer(SlotPlayer):
    """The policy deals sub-channels at random, by airtime share.

    The moving average empties users' queues in the order of weight times rate. A queue holds at
    most one window's traffic; the rest is lost.
    """

    _queued: Floats | float = 0.0  # In bit/s for one slot.

    def _unfaded_bps(self) -> Floats:
        return self._users.channel

    def _run(self, slots: int) -> tuple[Floats, Floats]:
        rate, airtime = self._users.channel, self._policy.airtime_share
        with_idle = np.append(airtime / max(airtime.sum(), 1), 0.0)  # The last takes what is left.
        dealt = self._rng.multinomial(self._played, with_idle, slots)[:, :-1]
        fixed = dealt * rate * (self._subchannels / self._played)

        served = np.flatnonzero(is_served(rate, self._users.demand_bps))
        rate, demand = rate[served], self._users.demand_bps[served]
        adaptive = np.zeros(fixed.shape)
        for bps in adaptive:
            queued = np.minimum(self._queued + demand, demand * self._window)
            order = np.argsort(-self._moving_weights()[served] - np.log(rate), kind="stable")
            taken = np.minimum(np.cumsum((queued / rate)[order]), self._subchannels)
            bps[served[order]] = np.diff(taken, prepend=0) * rate[order]
            self._queued = queued - bps[served]
            self._remember(bps)
        return fixed, adaptive
