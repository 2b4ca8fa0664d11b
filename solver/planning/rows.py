"""Distributions over states (a price level and a load level), one for each row of a schedule.

What a row's chances lack of 1 is idle. Either kind can weigh a table that is indexed as
[reservation, price level, load level, figure], with one reservation's `index` for each row.
"""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Flags, Floats, Integers, group_sums


@dataclass(frozen=True, eq=False)
class Mixtures:
    """`chances[row, price level, load level]`, for the load levels in `span`."""

    chances: Floats
    span: slice

    @property
    def flat(self) -> Floats:
        return self.chances.reshape(len(self.chances), -1)

    def weigh(self, table: Floats, index: Integers) -> Floats:
        states = table[index, :, self.span].reshape(index.size, -1, table.shape[-1])
        return np.asarray((self.flat[:, None] @ states)[:, 0])

    def whatever_the_price(self) -> "Mixtures":
        return Mixtures(self.chances.sum(axis=1, keepdims=True), self.span)


@dataclass(frozen=True, eq=False)
class Tally:
    """For actual hours, each of which saw few states: one entry for each that occurred."""

    rows: int
    row: Integers
    price: Integers
    level: Integers
    chance: Floats

    def weigh(self, table: Floats, index: Integers) -> Floats:
        entries = table[index[self.row], self.price, self.level] * self.chance[:, None]
        return group_sums(entries, self.row, self.rows)

    def whatever_the_price(self) -> "Tally":
        return Tally(self.rows, self.row, np.zeros_like(self.price), self.level, self.chance)

    def only(self, kept: Flags) -> "Tally":
        """`kept` flags the rows to keep, which must include all that have entries."""
        row = (kept.cumsum() - 1)[self.row]
        return Tally(int(kept.sum()), row, self.price, self.level, self.chance)

    def as_one(self, rows: int) -> "Tally":
        """The mean of this many rows."""
        return Tally(1, np.zeros_like(self.row), self.price, self.level, self.chance / rows)

    def as_mixtures(self, prices: int, span: slice) -> Mixtures:
        shape = self.rows, prices, span.stop - span.start
        state = np.ravel_multi_index((self.row, self.price, self.level - span.start), shape)
        chances = np.bincount(state, self.chance, int(np.prod(shape)))
        return Mixtures(np.asarray(chances, dtype=np.float64).reshape(shape), span)


Rows = Mixtures | Tally
