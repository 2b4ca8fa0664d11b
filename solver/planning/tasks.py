"""The pieces of a plan's work. Each holds all that it needs, so that any process can run it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from solver.model.arrays import Floats, Integers
from solver.model.cell import Cell
from solver.model.progress import Progress, part_of
from solver.planning.backtest import HeldOut, score_cells
from solver.planning.cross_validation import Evidence, validate
from solver.planning.forecast import Forecaster, Forecasts
from solver.planning.network import Network
from solver.planning.planner import Planner, Setting
from solver.planning.pooling import Poolings
from solver.planning.terms import Rules, Terms
from solver.valuation.by_count import SessionsByCount

# Stored with jobs, as are the names of the classes that tasks and their outputs are made of.
Step = Literal["validate", "spend", "score", "forecast"]
Output = SessionsByCount | Evidence | HeldOut | Forecasts | list[float] | None


@dataclass(frozen=True, eq=False)
class Pack:
    """Cells that are planned together: they have the same terms, and rows on the same days.

    A large plan holds hundreds of packs, so each cell's number is kept once, beside its count of
    `rows`, and times take few bytes. `current` is [cell, hour of the week].
    """

    terms: Terms
    radio: int
    cells: Integers
    rows: Integers
    first_second: int
    seconds_since: NDArray[np.unsignedinteger]
    load: Floats
    current: Integers | None

    @classmethod
    def of(cls, terms: Terms, radio: int, network: Network, current: Integers | None) -> Self:
        first = int(network.second.min())
        since = (network.second - first).astype(np.min_scalar_type(np.ptp(network.second)))
        return cls(
            terms,
            radio,
            network.cells,
            np.diff(network.bounds),
            first,
            since,
            network.load,
            current,
        )

    @property
    def network(self) -> Network:
        second = self.first_second + self.seconds_since.astype(np.intp)
        return Network(self.cells.repeat(self.rows), second, self.load)


@dataclass(frozen=True, eq=False)
class Sampling:
    """Samples sessions of each of `counts` for some radios."""

    rules: Rules
    radios: list[Cell]
    counts: Integers
    effort: float

    def run(self, progress: Progress) -> list[Output]:
        samples: list[Output] = []
        for done, cell in enumerate(self.radios):
            report = part_of(progress, done / len(self.radios), (done + 1) / len(self.radios))
            samples.append(self.rules.sample(cell, self.counts, self.effort, report))
        return samples


@dataclass(frozen=True, eq=False)
class Batch:
    """Takes some packs through one step, and gives an output for each.

    `poolings` has those of each pack, once they are chosen. Only scoring has a setting of its own,
    which knows the held-out days.
    """

    step: Step
    setting: Setting
    scoring: Setting | None
    packs: list[Pack]
    poolings: list[Poolings]

    def run(self, progress: Progress) -> list[Output]:
        outputs: list[Output] = []
        for place, pack in enumerate(self.packs):
            outputs.append(self._output(pack, place))
            progress((place + 1) / len(self.packs))
        return outputs

    def _output(self, pack: Pack, place: int) -> Output:
        planner = self.setting.planner(pack.terms, pack.radio)
        if self.step == "validate":
            return _evidence(planner, pack.network)
        poolings = self.poolings[place]
        if self.step == "spend":
            return _spend(planner, pack.network, poolings)
        if self.step == "forecast":
            return Forecaster.of(planner).forecast(pack.network, poolings, pack.current)
        assert self.scoring is not None
        scorer = self.scoring.planner(pack.terms, pack.radio)
        return score_cells(planner, scorer, pack.network, poolings, pack.current)


Task = Sampling | Batch
# Runs tasks anywhere and returns their outputs in order, while progress moves through a range.
Spreader = Callable[[Sequence[Task], tuple[float, float]], list[list[Any]]]


def one_by_one(progress: Progress) -> Spreader:
    """Runs tasks in this process."""

    def spread(tasks: Sequence[Task], span: tuple[float, float]) -> list[list[Any]]:
        marks = np.linspace(*span, len(tasks) + 1).tolist()
        return [task.run(part_of(progress, *marks[i : i + 2])) for i, task in enumerate(tasks)]

    return spread


def _evidence(planner: Planner, network: Network) -> Evidence:
    known, _ = network.split(planner.setting.until)
    if not known.cell.size:
        return Evidence.none(network.cells.size)
    is_demand = planner.setting.rules.utility is None
    return validate(planner.hours(known), planner.tables_for_validation, is_demand=is_demand)


def _spend(planner: Planner, network: Network, poolings: Poolings) -> list[float]:
    known, _ = network.split(planner.setting.until)
    if not known.cell.size:
        return []
    outlook = planner.outlook(planner.hours(known), poolings)
    return [
        means.cost for means in planner.tables.outcomes(planner.schedule(outlook), outlook.week)
    ]
