"""What users get when sessions buy as their worth tells them to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from solver.model.arrays import GOLDEN, Floats, Integers, pick
from solver.scheduling.water_filling import locate
from solver.valuation.filled import FilledCurves
from solver.valuation.worth import Worth

_LOW_SHARE = 0.05
_MOST_SESSIONS = 4096
_FEWEST_SESSIONS = 64
_MOST_USERS = 200_000


@dataclass(frozen=True)
class Throughput:
    """Over all active users, with those out of range at zero."""

    mean_bps: float
    fifth_percentile_bps: float

    @classmethod
    def of(cls, bps: Floats, users: Floats) -> Self | None:
        """From throughputs, and the users that each stands for. None if there are none."""
        if not users.any():
            return None
        low = np.quantile(bps, _LOW_SHARE, weights=users, method="inverted_cdf")
        return cls(float(np.average(bps, weights=users)), float(low))


@dataclass(frozen=True)
class SolvedSets(ABC):
    """User sets in order of `size`, with their `worth` at scale 1.

    The `share`s of the sets of one size add up to one.
    """

    size: Integers
    share: Floats
    worth: Worth

    @abstractmethod
    def rates(self, sets: Integers, subchannels: Floats) -> tuple[Floats, Floats]:
        """Throughputs in bit/s, and the share of its own set's users that each stands for."""

    def user_rates(self, scale: float, situations: Floats) -> tuple[Floats, Floats]:
        """`SessionsByCount.user_rates`, with its five arrays as the rows of `situations`."""
        situations = situations[:, np.argsort(situations[0], kind="stable")]
        # A situation matters by the users who are in it.
        mass = situations[0] * situations[-1]
        if not mass.any():
            return np.zeros(0), np.zeros(0)
        situations, mass = situations[:, mass > 0], mass[mass > 0]
        typical_users = float(np.average(situations[0], weights=mass))
        sessions = int(np.clip(_MOST_USERS / typical_users, _FEWEST_SESSIONS, _MOST_SESSIONS))
        middles = np.arange(0.5, sessions, dtype=np.float64)
        chosen = pick(mass / mass.sum(), middles / sessions)
        count, offered, low, high, _ = situations[:, chosen]

        sets = self._sets_near(count, middles * GOLDEN % 1)
        copies = count / self.size[sets]
        worth, offered = self.worth.take(sets).scaled(scale), offered[:, None]
        stretched = np.rint(worth.demand(offered)[:, 0] * copies)
        wanted = np.where(copies == 1, worth.whole_demand(offered)[:, 0], stretched)
        bps, share = self.rates(sets, np.clip(wanted, low, high) / copies)
        return bps, share * (mass.sum() / sessions)

    def _sets_near(self, users: Floats, quantile: Floats) -> Integers:
        """For each count, the set at this quantile among those of the nearest size."""
        sizes, first, many = np.unique(self.size, return_index=True, return_counts=True)
        nearest = nearest_size(sizes, users)
        sets = np.searchsorted(np.cumsum(self.share), nearest + quantile)
        return np.asarray(np.clip(sets, first[nearest], (first + many - 1)[nearest]))


def nearest_size(sizes: Integers, users: Floats | Integers) -> Integers:
    """The index of the nearest of `sizes`, in ratio."""
    return np.searchsorted(np.sqrt(sizes[:-1] * sizes[1:]), users)


@dataclass(frozen=True)
class FadingRates(SolvedSets):
    """`log_bps[user, node]` is on one sub-channel, for the users of one set after another.

    The nodes are `log_share`, log sub-channels per user. A policy that scales needs only one.
    """

    log_share: Floats
    log_bps: Floats

    def rates(self, sets: Integers, subchannels: Floats) -> tuple[Floats, Floats]:
        size = self.size[sets]
        session = np.arange(sets.size).repeat(size)
        place_in_set = np.arange(session.size) - (np.cumsum(size) - size)[session]
        user = (np.cumsum(self.size) - self.size)[sets][session] + place_in_set
        log_share = np.log(np.maximum(subchannels / size, 1e-300))
        position = np.interp(log_share, self.log_share, np.arange(self.log_share.size))[session]
        below, above = (
            self.log_bps[user, side(position).astype(np.intp)] for side in (np.floor, np.ceil)
        )
        bps = np.exp(below + position % 1 * (above - below)) * subchannels[session]
        return bps, 1 / size[session]


@dataclass(frozen=True)
class SteadyRates(SolvedSets):
    """Set i is row i of the curves. Those of its users that are not there get nothing."""

    curves: FilledCurves
    unit_bps: float

    def rates(self, sets: Integers, subchannels: Floats) -> tuple[Floats, Floats]:
        stretch, fraction, _ = locate(self.curves.knots, sets, subchannels)
        bps = self.curves.filling.rates_along(stretch, fraction) * self.unit_bps
        share = self.curves.users[sets] / self.size[sets, None]
        unserved = float((1 - self.curves.users[sets].sum(axis=1) / self.size[sets]).sum())
        return np.append(bps[share > 0], 0.0), np.append(share[share > 0], unserved)
