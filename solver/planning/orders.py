"""Puts tasks off until an output is needed, so that independent steps spread together.

Each time that tasks are spread, some cores wait for the last of them.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from solver.planning.tasks import Spreader, Task


@dataclass(eq=False)
class Order:
    """`outputs` are those of all its tasks, once they have run."""

    tasks: list[Task]
    outputs: list[Any] | None = None


@dataclass
class Orders:
    """`done` is the progress so far, which only ever rises."""

    spread: Spreader
    done: float = 0.0
    _open: list[Order] = field(default_factory=list)

    def place(self, tasks: Iterable[Task]) -> Order:
        self._open.append(Order(list(tasks)))
        return self._open[-1]

    def collect(self, order: Order, until: float) -> list[Any]:
        """Its outputs. If it is open, all open orders run, while progress goes to `until`."""
        if order.outputs is None:
            # Later steps are the longer ones, and so go first.
            due, self._open = self._open[::-1], []
            start, self.done = self.done, max(until, self.done)
            tasks = [task for each in due for task in each.tasks]
            by_task = iter(self.spread(tasks, (start, self.done)))
            for each in due:
                each.outputs = list(chain(*islice(by_task, len(each.tasks))))
                each.tasks = []  # They hold their settings' tables.
        assert order.outputs is not None
        return order.outputs

    def run_at_once(self, tasks: Iterable[Task]) -> list[Any]:
        """Their outputs. Open orders wait on."""
        return list(chain(*self.spread(list(tasks), (self.done, self.done))))

    def share_of_way_to(self, until: float, share: float) -> float:
        return self.done + share * (until - self.done)
