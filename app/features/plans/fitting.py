"""Plans a network from a stretch of its history, in batches that spread over the workers."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from app.features.plans.inputs import kind_of_counts
from app.features.plans.network import Network
from app.features.plans.options import PlanOptions
from app.features.plans.packing import pack
from app.features.plans.parts import Setting, plan_cells, validate_cells
from app.jobs.contract import JobContext, Json, LocalContext, Part
from solver.planning import (
    HOUR_S,
    Evidence,
    Tariff,
    choose_poolings,
    count_levels,
    guess_scale,
    scale_for_budget,
    whole_counts,
)

CELLS_PER_BATCH = 250


@dataclass
class Runner:
    """Runs one stage of a job after another, with progress that only ever rises."""

    context: JobContext
    done: float = 0.0

    def run(self, part: Part, batches: list[Json], until: float) -> list[Json]:
        start, self.done = self.done, until
        if len(batches) > 1:
            outputs = self.context.spread(part, batches, (start, until))
            return [cell for output in outputs for cell in output]
        here = LocalContext(
            on_progress=lambda share: self.context.progress(start + share * (until - start))
        )
        return list(self.context.checkpoint(lambda: part(batches[0], here)))

    def share_of_way_to(self, until: float, share: float) -> float:
        return self.done + share * (until - self.done)


@dataclass
class Fit:
    """All that is learnt from `network` and `tariff`; nothing else reaches it."""

    network: Network
    tariff: Tariff
    options: PlanOptions
    dated: bool
    runner: Runner
    _poolings: dict[float, list[Json]] = field(default_factory=dict)
    _plans: dict[float, list[Json]] = field(default_factory=dict)

    def scale(self, until: float) -> float:
        budget, given = self.options.budget, self.options.utility.scale
        if budget is None:
            assert given is not None
            return given

        def spend_at(scale: float) -> float:
            plans = self.plans(scale, self.runner.share_of_way_to(until, 0.3))
            return float(sum(plan["expected"]["cost"] for plan in plans))

        users = float(self._scaled(self.network).users.mean())
        guess = guess_scale(self.options.terms(1), budget / self.network.cells.size, users)
        return scale_for_budget(spend_at, budget, guess=guess)

    def poolings(self, scale: float, until: float) -> list[Json]:
        if scale not in self._poolings:
            nothing = [None] * self.network.cells.size
            evidence = self.run(validate_cells, scale, nothing, until)
            chosen = choose_poolings([Evidence(**cell) for cell in evidence])
            self._poolings[scale] = [vars(pooling) for pooling in chosen]
        return self._poolings[scale]

    def plans(self, scale: float, until: float) -> list[Json]:
        if scale not in self._plans:
            poolings = self.poolings(scale, self.runner.share_of_way_to(until, 0.6))
            self._plans[scale] = self.run(plan_cells, scale, poolings, until)
        return self._plans[scale]

    def run(
        self, part: Part, scale: float, given: list[Json], until: float, on: Network | None = None
    ) -> list[Json]:
        """Hand `part` each cell, with its `given`: all its samples, or those in `on`."""
        setting = self._setting.model_copy(update={"scale": scale}).model_dump_json()
        size = self._cells_per_batch
        batches = [
            {"setting": setting, "samples": samples, "given": given[i * size : (i + 1) * size]}
            for i, samples in enumerate(self._own_batches if on is None else self._batches(on))
        ]
        return self.runner.run(part, batches, until)

    @property
    def _cells_per_batch(self) -> int:
        return CELLS_PER_BATCH // (4 if self.tariff.levels.size > 4 else 1)

    @cached_property
    def _own_batches(self) -> list[Json]:
        return self._batches(self.network)

    def _batches(self, network: Network) -> list[Json]:
        starts = network.bounds[: -1 : self._cells_per_batch]
        parts = map(slice, starts, [*starts[1:], None])
        return [pack(self._scaled(network.where(part))) for part in parts]

    def _scaled(self, network: Network) -> Network:
        # Rounded, so that 30 users times 0.1 are exactly 3.
        return replace(network, users=np.round(network.users * self.options.user_scale, 9))

    @cached_property
    def _setting(self) -> Setting:
        averages = kind_of_counts(self.network, self.options) == "average"
        levels = count_levels(self._scaled(self.network).users, averages=averages)
        counts = whole_counts(levels, averages=averages)
        # Sampling can take longer than a batch does, so it is done once for all of them.
        sessions = self.runner.context.checkpoint(
            lambda: pack(self.options.terms(1).sample(counts))
        )
        hour = self.network.second // HOUR_S
        first, end = (hour.min() * HOUR_S, (hour.max() + 1) * HOUR_S) if self.dated else (0, 0)
        return Setting(
            options=self.options,
            scale=1,
            tariff=pack(replace(self.tariff, dated=self.tariff.dated.between(first, end))),
            sessions=sessions,
            counts=levels.tolist(),
            averages=averages,
            interval_s=self.network.interval_s,
            dated=self.dated,
        )
