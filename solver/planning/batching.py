"""Sorts cells into groups that share tables, and into batches that spread over processes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from solver.model.arrays import Integers
from solver.model.cell import Cell
from solver.planning.network import Network
from solver.planning.planner import Setting
from solver.planning.pooling import Pooling
from solver.planning.tasks import Batch, Group, Sampling, Spread, Step
from solver.planning.terms import Rules, Terms, distinct
from solver.valuation.sampling import SessionsByCount

CELLS_PER_BATCH = 250
# In the work of one cell: a group's tables, and a cell that meets many price levels.
_WORK_OF_TABLES, _WORK_WITH_A_TARIFF = 20, 4
_RADIOS_PER_TASK = 4


@dataclass
class Batches:
    """Takes all cells through one step after another, with progress that only ever rises.

    `order` lists the cells as the batches have them, and `radio_of` has each cell's among `radios`.
    `terms` has those of each group, without their shares and radios.
    """

    groups: list[list[Group]]
    order: Integers
    terms: list[Terms]
    radios: list[Cell]
    radio_of: Integers
    spread: Spread
    done: float = 0.0

    @classmethod
    def of(
        cls,
        network: Network,
        terms: Sequence[Terms],
        current: Integers | None,
        spread: Spread,
        *,
        many_prices: bool,
    ) -> Self:
        radios, radio_of = distinct([each.cell for each in terms])
        # A share is already in the loads, and a radio is in its sample of sessions.
        plain = Cell()
        kinds, kind_of = distinct(
            [
                (replace(each, share=1.0, cell=plain), int(radio))
                for each, radio in zip(terms, radio_of, strict=True)
            ]
        )
        order = np.argsort(kind_of, kind="stable")
        starts_group = np.diff(kind_of[order], prepend=-1) > 0
        work = np.cumsum(1 + _WORK_OF_TABLES * starts_group) - _WORK_OF_TABLES
        count = math.ceil(work[-1] * (_WORK_WITH_A_TARIFF if many_prices else 1) / CELLS_PER_BATCH)
        batch_of = (work - 1) * count // work[-1]
        starts_batch = np.diff(batch_of, prepend=-1) > 0

        groups: list[list[Group]] = []
        for first, end in pairwise([*np.flatnonzero(starts_group | starts_batch), order.size]):
            cells, number = order[first:end], int(kind_of[order[first]])
            if starts_batch[first]:
                groups.append([])
            today = None if current is None else current[cells]
            groups[-1].append(Group(*kinds[number], _rows_of(network, cells), today))
        return cls(groups, order, [each for each, _ in kinds], radios, radio_of, spread)

    def run(
        self,
        step: Step,
        setting: Setting,
        poolings: Sequence[Pooling],
        until: float,
        scoring: Setting | None = None,
    ) -> list[Any]:
        """The step's output for each cell."""
        tasks = [
            Batch(step, setting, scoring, groups, [poolings[cell] for cell in _cells_of(groups)])
            for groups in self.groups
        ]
        outputs = self._spread(tasks, until)
        return [outputs[place] for place in np.argsort(self.order)]

    def sample(self, rules: Rules, counts: Integers, effort: float) -> list[SessionsByCount]:
        """Sampling can take longer than a batch does, so it is done once for all of them."""
        tasks = [
            Sampling(rules, self.radios[first : first + _RADIOS_PER_TASK], counts, effort)
            for first in range(0, len(self.radios), _RADIOS_PER_TASK)
        ]
        return self._spread(tasks, self.done)

    def share_of_way_to(self, until: float, share: float) -> float:
        return self.done + share * (until - self.done)

    def _spread(self, tasks: Sequence[Batch | Sampling], until: float) -> list[Any]:
        start, self.done = self.done, until
        return [output for outputs in self.spread(tasks, (start, until)) for output in outputs]


def _cells_of(groups: Sequence[Group]) -> list[int]:
    return [cell for group in groups for cell in group.network.cells.tolist()]


def _rows_of(network: Network, cells: Integers) -> Network:
    bounds = network.bounds
    if cells[-1] - cells[0] == cells.size - 1:
        return network.where(slice(bounds[cells[0]], bounds[cells[-1] + 1]))
    return network.where(np.concatenate([np.arange(bounds[c], bounds[c + 1]) for c in cells]))
