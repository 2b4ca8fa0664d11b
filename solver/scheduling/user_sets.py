"""Many sessions of one size, scheduled together. Arrays are [set] or [set, user]."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.limits import ENDLESS
from solver.model.utility import AlphaFair, Utility
from solver.scheduling.water_filling import WaterFilling, locate
from solver.scheduling.weights import optimal_weights


class UserSets(ABC):
    """Each set under its optimal policy, for its own whole number of sub-channels."""

    users: int
    usable: Integers  # The sub-channels beyond which a set gains nothing.

    @abstractmethod
    def throughput_bps(self, subchannels: Integers) -> Floats: ...

    @abstractmethod
    def utilities(self, subchannels: Integers) -> Floats:
        """The terms of G(n), [set, term]: one for each user, or for each kind of user."""

    def total_utility(self, subchannels: Integers) -> Floats:
        """G(n)."""
        return np.asarray(self.utilities(subchannels).sum(axis=1))

    def gain(self, fewer: Integers, more: Integers) -> Floats:
        """G(more) - G(fewer), term by term, as one user's vast utility would drown the rest."""
        with np.errstate(invalid="ignore"):
            change = self.utilities(more) - self.utilities(fewer)
        return np.where(more > fewer, change.sum(axis=1), 0.0)

    @abstractmethod
    def log_slope(self, sets: Integers, subchannels: Integers) -> Floats:
        """log G'(n) of some of the sets, for n from 1 to below what they can use."""


def user_sets_at(
    quantile: Floats, utility: Utility, cell: Cell, tick: Callable[[], None] = lambda: None
) -> UserSets:
    """Uniform input gives random users. `tick` is called before each solve, to allow cancelling."""
    if cell.radio is None:
        return FadingSets(cell.snr_db_quantile(quantile), utility, cell, tick)
    return SteadySets(cell.population.kind_at(quantile), utility, cell)


class FadingSets(UserSets):
    def __init__(
        self, snr_db: Floats, utility: Utility, cell: Cell, tick: Callable[[], None] = lambda: None
    ) -> None:
        sets, self.users = snr_db.shape
        self.usable = np.full(sets, int(ENDLESS))
        self._snr = cell.effective_snr(snr_db)
        self._utility, self._tick = utility, tick
        self._units_per_nat, self._unit_bps = utility.units_per_nat(cell), utility.unit_bps(cell)
        self._everyone = np.arange(sets)
        self._solved: dict[tuple[int, int], Floats] = {}
        first = optimal_weights(self._snr, utility, self._units_per_nat, for_sampling=True)
        self._first_rate, self._log_weight = first.padded_rate, first.log_weight

    def throughput_bps(self, subchannels: Integers) -> Floats:
        return self._throughput(subchannels) * self._unit_bps

    def utilities(self, subchannels: Integers) -> Floats:
        return self._utility.value(self._throughput(subchannels))

    def log_slope(self, sets: Integers, subchannels: Integers) -> Floats:
        """The policy is optimal, so its own change with n adds nothing."""
        rate = self._rate(sets, subchannels)
        return log_total_slope(self._utility, rate, subchannels[:, None])

    def _throughput(self, subchannels: Integers) -> Floats:
        return subchannels[:, None] * self._rate(self._everyone, subchannels)

    def _rate(self, sets: Integers, subchannels: Integers) -> Floats:
        """Throughput for each sub-channel leased. An alpha-fair policy is the same for every n."""
        if isinstance(self._utility, AlphaFair):
            return self._first_rate[sets] * self._units_per_nat
        wanted = list(zip(sets.tolist(), np.maximum(subchannels, 1).tolist(), strict=True))
        missing: dict[int, list[int]] = {}
        for row, n in wanted:
            if (row, n) not in self._solved:
                missing.setdefault(n, []).append(row)
        for n, alike in missing.items():
            self._tick()
            found = optimal_weights(
                self._snr[alike],
                self._utility,
                n * self._units_per_nat,
                start=self._log_weight[alike],
                for_sampling=True,
            )
            self._log_weight[alike] = found.log_weight
            self._solved.update(zip(((row, n) for row in alike), found.padded_rate, strict=True))
        return np.array([self._solved[key] for key in wanted]) * self._units_per_nat


def log_total_slope(
    utility: Utility, rate_on_one: Floats, subchannels: Floats | Integers
) -> Floats:
    """log G'(n), the log of the sum of r_k(1) U'(n r_k(1)) over the last axis: equation (22)."""
    terms = utility.log_slope(subchannels * rate_on_one) + np.log(rate_on_one)
    largest = terms.max(axis=-1)
    return np.asarray(largest + np.log(np.exp(terms - largest[..., None]).sum(axis=-1)))


class SteadySets(UserSets):
    def __init__(self, kind: Integers, utility: Utility, cell: Cell) -> None:
        sets, self.users = kind.shape
        self._kind, self._population = kind, cell.population
        self._utility, self._unit_bps = utility, utility.unit_bps(cell)
        self._filling = WaterFilling.of(cell, utility)
        self._counts = self._population.count_kinds(kind)[:, self._population.served]
        self._knots = self._filling.subchannels(self._counts)
        self._everyone = np.arange(sets)
        self.usable = np.ceil(np.minimum(self._knots[:, -1], ENDLESS)).astype(np.intp)

    def throughput_bps(self, subchannels: Integers) -> Floats:
        by_kind = np.zeros((len(self._kind), self._population.share.size))
        by_kind[:, self._population.served] = self._rates(subchannels) * self._unit_bps
        return np.take_along_axis(by_kind, self._kind, axis=1)

    def utilities(self, subchannels: Integers) -> Floats:
        utility = np.where(self._counts > 0, self._utility.value(self._rates(subchannels)), 0)
        return np.asarray(utility * self._counts)

    def log_slope(self, sets: Integers, subchannels: Integers) -> Floats:
        stretch, fraction, _ = locate(self._knots, sets, subchannels.astype(np.float64))
        return self._filling.log_slope_along(stretch, fraction)

    def _rates(self, subchannels: Integers) -> Floats:
        stretch, fraction, _ = locate(self._knots, self._everyone, subchannels.astype(np.float64))
        return self._filling.rates_along(stretch, fraction)
