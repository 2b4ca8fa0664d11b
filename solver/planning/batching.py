"""Sorts cells into packs that are planned together, and packs into batches that can spread."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeVar

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.planning.network import Network
from solver.planning.orders import Order, Orders
from solver.planning.planner import Setting
from solver.planning.pooling import Poolings
from solver.planning.tasks import Batch, Pack, Sampling, Step
from solver.planning.terms import Rules, Terms, distinct
from solver.planning.week import DAY_S
from solver.valuation.by_count import SessionsByCount

T = TypeVar("T")

CELLS_PER_BATCH = 250
# Enough to share the cost of each call into NumPy, and few enough to stay in the cache.
CELLS_PER_PACK = 32
# In the work of one cell: a group's tables, and a cell with many price levels.
_WORK_OF_TABLES, _WORK_WITH_A_TARIFF = 20, 8
_LARGE_GROUP = 0.5  # In batches.
_RADIOS_PER_TASK = 4


@dataclass
class Batches:
    """Takes all cells through the steps of a plan.

    The days from the second `start` on are held out. `current` is [cell, hour of the week].
    """

    network: Network
    terms: Sequence[Terms]
    current: Integers | None
    start: int
    many_prices: bool
    orders: Orders

    @property
    def radios(self) -> list[Cell]:
        return self._radios[0]

    @property
    def distinct_terms(self) -> list[Terms]:
        return [terms for terms, _ in self._groups[0]]

    @cached_property
    def shares(self) -> Floats:
        return np.array([each.share for each in self.terms], dtype=np.float64)

    @cached_property
    def _radios(self) -> tuple[list[Cell], Integers]:
        return distinct([each.cell for each in self.terms])

    @cached_property
    def _groups(self) -> tuple[list[tuple[Terms, int]], Integers]:
        """Cells of a group share tables. A share is in the loads, and a radio in its sessions."""
        terms, terms_of = distinct(self.terms)
        plain = Cell()
        bare = [replace(each, share=1.0, cell=plain) for each in terms]
        cells = zip(terms_of.tolist(), self._radios[1].tolist(), strict=True)
        return distinct([(bare[its], radio) for its, radio in cells])

    @cached_property
    def _batches(self) -> list[list[Pack]]:
        groups, group_of = self._groups
        work_of_cell = _WORK_WITH_A_TARIFF if self.many_prices else 1
        members = _packs(self.network, group_of, self.start, max(CELLS_PER_PACK // work_of_cell, 1))
        packs = []
        for cells in members:
            terms, radio = groups[group_of[cells[0]]]
            today = None if self.current is None else self.current[cells]
            packs.append(
                Pack.of(terms, radio, _rows_of(self.network, cells).times(self.shares), today)
            )
        group = group_of[[cells[0] for cells in members]]
        starts_group = np.diff(group, prepend=group[0]) != 0
        work = np.array([cells.size for cells in members]) + _WORK_OF_TABLES * starts_group
        bounds = _bounds(work * work_of_cell / CELLS_PER_BATCH, group)
        return [packs[first:end] for first, end in pairwise(bounds)]

    @cached_property
    def packs(self) -> list[Pack]:
        return list(chain(*self._batches))

    @cached_property
    def places(self) -> Integers:
        """Each cell's, among the cells of one pack after another."""
        return np.argsort(np.concatenate([pack.cells for pack in self.packs]))

    def by_cell(self, by_pack: Iterable[Sequence[T]]) -> list[T]:
        values = list(chain(*by_pack))
        return [values[place] for place in self.places]

    def order(
        self,
        step: Step,
        setting: Setting,
        poolings: Poolings | None = None,
        scoring: Setting | None = None,
    ) -> Order:
        """The step, with an output for each pack."""
        ends = np.cumsum([pack.cells.size for pack in self.packs])
        by_pack = map(Poolings, np.split(poolings.weights, ends) if poolings else [])
        return self.orders.place(
            Batch(step, setting, scoring, packs, list(islice(by_pack, len(packs))))
            for packs in self._batches
        )

    def sample(self, rules: Rules, counts: Integers, effort: float) -> list[SessionsByCount]:
        """Sampling can take longer than a batch does, so it is done once for all of them."""
        return self.orders.run_at_once(
            Sampling(rules, self.radios[first : first + _RADIOS_PER_TASK], counts, effort)
            for first in range(0, len(self.radios), _RADIOS_PER_TASK)
        )


def _packs(network: Network, group_of: Integers, start: int, size: int) -> list[Integers]:
    """Each pack's cells, group by group. Those of like loads share few load levels."""
    alike = defaultdict(list)
    for cell, rows in enumerate(network.by_cell()):
        # Days are told apart by whether they are held out, and whether the cell is down.
        kind_of_day = rows.second // DAY_S * 4 + (rows.second >= start) * 2 + np.isnan(rows.load)
        changes = kind_of_day[1:] != kind_of_day[:-1]
        days = frozenset([kind_of_day[0], *kind_of_day[1:][changes].tolist()])
        alike[group_of[cell], days].append(cell)
    peak = np.fmax.reduceat(network.load, network.bounds[:-1])
    # Busy groups take longer. If they go first, the cores finish at more nearly the same time.
    busyness = np.bincount(group_of, np.nan_to_num(peak)) / np.bincount(group_of)
    packs: list[Integers] = []
    for _, cells in sorted(alike.items(), key=lambda item: (-busyness[item[0][0]], item[0][0])):
        by_peak = np.array(cells)[np.argsort(peak[cells], kind="stable")]
        parts = np.array_split(by_peak, math.ceil(len(cells) / size))
        # Busy cells take longer, so each batch gets some from either end.
        in_turns = chain(*zip(parts, reversed(parts), strict=True))
        packs += map(np.sort, islice(in_turns, len(parts)))
    return packs


def _bounds(work: Floats, group: Integers) -> Integers:
    """Where batches begin, and the last ends, from each pack's `work` in batches and its group.

    Every batch makes the tables of all its groups, so a large group has batches to itself.
    """
    is_large = np.bincount(group, work)[group] >= _LARGE_GROUP
    runs = np.flatnonzero(np.diff(np.where(is_large, group, -1))) + 1
    starts = []
    for its in np.split(work, runs):
        batch = (its.cumsum() - its / 2) * max(round(its.sum()), 1) // its.sum()
        starts.append(np.diff(batch, prepend=-1))
    return np.append(np.flatnonzero(np.concatenate(starts)), work.size)


def _rows_of(network: Network, cells: Integers) -> Network:
    bounds = network.bounds
    return network.where(np.concatenate([np.arange(bounds[c], bounds[c + 1]) for c in cells]))
