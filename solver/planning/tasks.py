"""The pieces of a plan's work. Each holds all that it needs, so that any process can run it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from solver.model.arrays import Integers
from solver.model.cell import Cell
from solver.model.progress import Progress, part_of
from solver.planning.backtest import CellScore, score_cell
from solver.planning.cross_validation import NO_EVIDENCE, Evidence, validate
from solver.planning.forecast import CellForecast, Forecaster
from solver.planning.history import CellHistory
from solver.planning.network import Network
from solver.planning.planner import Planner, Setting
from solver.planning.pooling import Pooling
from solver.planning.terms import Rules, Terms
from solver.valuation.sampling import SessionsByCount

# Stored with jobs, as are the names of the classes that tasks and their outputs are made of.
Step = Literal["validate", "spend", "score", "forecast"]
Output = SessionsByCount | Evidence | CellScore | CellForecast | float | None


@dataclass(frozen=True, eq=False)
class Group:
    """Cells with the same terms, or some of them. `current` is [cell, hour of the week]."""

    terms: Terms
    radio: int
    network: Network
    current: Integers | None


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
    """Takes some cells through one step, and gives an output for each.

    `poolings` has one for each cell. Only scoring has a setting of its own, which
    knows the held-out days.
    """

    step: Step
    setting: Setting
    scoring: Setting | None
    groups: list[Group]
    poolings: list[Pooling]

    def run(self, progress: Progress) -> list[Output]:
        outputs: list[Output] = []
        for output in self._outputs():
            outputs.append(output)
            progress(len(outputs) / len(self.poolings))
        return outputs

    def _outputs(self) -> Iterator[Output]:
        poolings = iter(self.poolings)
        for group in self.groups:
            step = self._step_for(group)
            for place, samples in enumerate(group.network.by_cell()):
                current = None if group.current is None else group.current[place]
                yield step(samples, next(poolings), current)

    def _step_for(self, group: Group) -> Callable[[CellHistory, Pooling, Integers | None], Output]:
        planner = self.setting.planner(group.terms, group.radio)
        if self.step == "validate":
            return lambda samples, *_: _evidence(planner, samples)
        if self.step == "spend":
            return lambda samples, pooling, _: _spend(planner, samples, pooling)
        if self.step == "forecast":
            return Forecaster.of(planner).forecast
        assert self.scoring is not None
        scorer = self.scoring.planner(group.terms, group.radio)
        return lambda *cell: score_cell(planner, scorer, *cell)


Task = Sampling | Batch
# Runs tasks anywhere and returns their outputs in order, while progress moves through a range.
Spread = Callable[[Sequence[Task], tuple[float, float]], list[list[Any]]]


def one_by_one(progress: Progress) -> Spread:
    """Runs tasks in this process."""

    def spread(tasks: Sequence[Task], span: tuple[float, float]) -> list[list[Any]]:
        marks = np.linspace(*span, len(tasks) + 1).tolist()
        return [task.run(part_of(progress, *marks[i : i + 2])) for i, task in enumerate(tasks)]

    return spread


def _evidence(planner: Planner, samples: CellHistory) -> Evidence:
    known, _ = samples.split(planner.setting.until)
    if not known.second.size:
        return NO_EVIDENCE
    is_demand = planner.setting.rules.utility is None
    return validate(planner.hours(known), planner.tables_for_validation, is_demand=is_demand)


def _spend(planner: Planner, samples: CellHistory, pooling: Pooling) -> float:
    known, _ = samples.split(planner.setting.until)
    if not known.second.size:
        return 0.0
    outlook = planner.outlook(planner.hours(known), pooling)
    schedule = planner.schedule(outlook)
    return planner.tables.outcome(schedule, outlook.week).cost
