"""Weighted sessions, over which expectations are taken."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from solver.model.arrays import Floats, Integers
from solver.valuation.worth import PowerWorth, Worth

_MERGE_WIDTH = 0.015  # Merging demands this close moves an expectation by about 1e-5.


@dataclass(frozen=True)
class Sessions:
    """Sessions in `groups` separate populations. What probability a group lacks is idle."""

    worth: Worth
    probability: Floats
    group: Integers
    groups: int

    def means(self, values: Floats) -> Floats:
        """[group, column], from `values[session, column]`. An idle session counts as zero."""
        return np.asarray(self._weights @ values)

    @cached_property
    def _weights(self) -> "csc_array[np.float64]":
        sessions = self.group.size
        entries = self.probability, self.group, np.arange(sessions + 1)
        return csc_array(entries, shape=(self.groups, sessions))

    def scaled(self, scale: float) -> Self:
        return replace(self, worth=self.worth.scaled(scale))

    def thinned(self, share: float) -> Self:
        return replace(self, probability=self.probability * share)

    def take(self, sessions: Integers | slice) -> Self:
        return replace(
            self,
            worth=self.worth.take(sessions),
            probability=self.probability[sessions],
            group=self.group[sessions],
        )

    def merged(self) -> Self:
        """Fewer sessions with the same means, where sampling has made many that are alike."""
        worth = self.worth
        if not isinstance(worth, PowerWorth) or not worth.theta.size:
            return self
        # Alpha = 1 is exact, so only identical sessions may merge.
        width = 1e-9 if worth.alpha == 1 else _MERGE_WIDTH * min(max(worth.alpha, 0.02), 1)
        level = (np.log(worth.theta / worth.theta.min()) / width).astype(np.intp)
        _, first, index = np.unique(
            level * self.groups + self.group, return_index=True, return_inverse=True
        )
        probability = np.asarray(np.bincount(index, self.probability), dtype=np.float64)
        share = self.probability / probability[index]
        theta, offset = (
            np.asarray(np.bincount(index, share * part), dtype=np.float64)
            for part in (worth.theta, worth.level)
        )
        merged = PowerWorth(worth.alpha, theta, offset)
        return replace(self, worth=merged, probability=probability, group=self.group[first])
