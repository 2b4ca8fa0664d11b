"""The worth of sessions of each size, found once and reused for every price and reservation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, Integers
from solver.valuation.sessions import Sessions
from solver.valuation.throughput import SolvedSets, Throughput
from solver.valuation.worth import PowerWorth, Worth

# Independent repeats of a whole sample. Their spread is what makes the interval honest.
REPLICATES = 8
RARE = 1e-5  # A size with less of the traffic than this gets the least effort.


@dataclass(frozen=True)
class SessionsByCount:
    """Sessions at scale 1. Session i has `counts[count_index[i]]` users.

    For each count above zero the `share`s add up to one, less the chance that none of its users
    can be served. `solved` holds the user sets behind the worth, if there are any.
    """

    counts: Integers
    worth: Worth
    count_index: Integers
    share: Floats
    replicate: Integers
    replicates: int
    solved: SolvedSets | None = None

    def by_count(self) -> Sessions:
        """One group for each of `counts`."""
        return Sessions(self.worth, self.share, self.count_index, self.counts.size).merged()

    def by_replicate(self, probability: Floats) -> Sessions:
        """One group for each independent estimate of traffic with these chances of `counts`."""
        weight = self.share * probability[self.count_index] * self.replicates
        return Sessions(self.worth, weight, self.replicate, self.replicates)

    def user_rates(
        self,
        *,
        scale: float,
        users: ArrayLike,
        price: ArrayLike,
        fewest: ArrayLike,
        most: ArrayLike,
        weight: ArrayLike,
    ) -> tuple[Floats, Floats]:
        """Users' throughputs r_k, when each session buys what is best for it: equation (3).

        The arrays broadcast together, and each entry is one situation. A few thousand are played.

        Parameters
        ----------
        scale : float
            u_g.
        users : array
            K.
        price : array
            c_s.
        fewest, most : array
            n_r, and the most sub-channels that the session may have in all.
        weight : array
            The situation's chance.

        Returns
        -------
        bps, users : array
            Throughputs, and the users that each stands for. These add up to the sum of weight
            times K, so results can be pooled. Both are empty if there are no users to tell of.
        """
        if self.solved is None:
            return np.zeros(0), np.zeros(0)
        given = np.broadcast_arrays(users, price, fewest, most, weight)
        return self.solved.user_rates(scale, np.array(given, np.float64).reshape(len(given), -1))

    def throughput(
        self,
        *,
        scale: float,
        users: ArrayLike,
        price: ArrayLike,
        fewest: ArrayLike,
        most: ArrayLike,
        weight: ArrayLike,
    ) -> Throughput | None:
        """The mean and fifth percentile of `user_rates`; None if there are no users."""
        rates = self.user_rates(
            scale=scale, users=users, price=price, fewest=fewest, most=most, weight=weight
        )
        return Throughput.of(*rates)


def exact_sample(
    counts: Integers, log_rate: Floats | None = None, solved: SolvedSets | None = None
) -> SessionsByCount:
    """Alpha = 1, where Theta is K: equation (33). Rates shift the surplus, and no decision."""
    busy = np.flatnonzero(counts)
    users = counts[busy].astype(np.float64)
    worth = PowerWorth.of(1.0, users, np.zeros(busy.size) if log_rate is None else log_rate)
    only_replicate = np.zeros(busy.size, np.intp)
    return SessionsByCount(counts, worth, busy, np.ones(busy.size), only_replicate, 1, solved)


def layout(count_index: Integers, drops: ArrayLike) -> tuple[Integers, Integers, Floats]:
    """Count, replicate and share of the sessions in blocks of shape [replicate, drop]."""
    widths = np.asarray(drops)
    replicate = np.repeat(np.tile(np.arange(REPLICATES), widths.size), widths.repeat(REPLICATES))
    sizes = widths * REPLICATES
    return count_index.repeat(sizes), replicate, (1 / sizes).repeat(sizes)


def latin_levels(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """Uniform numbers; down each column, one falls in each of `rows` equal intervals."""
    ranks = rng.permuted(np.broadcast_to(np.arange(rows), (columns, rows)), axis=1).T
    return (ranks + rng.random((rows, columns))) / rows
