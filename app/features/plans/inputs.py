"""A plan's files, read and checked against its options before any planning is done."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import solver
from app.features.plans.example import example_history
from app.features.plans.network import tariff_of
from app.features.plans.options import PlanOptions, PreviewOptions
from app.features.plans.results import Counts, FilesRead
from app.files import (
    PriceHistory,
    SnrSamples,
    TrafficHistory,
    read_prices,
    read_snr,
    read_traffic,
)
from app.schemas.cell import Cell
from app.schemas.errors import ProblemError
from solver.model import MAX_PRICE, MAX_SESSION_USERS, MAX_SNR_DB, MIN_SNR_DB
from solver.planning import BUDGET_WORK, Network, Tariff, check_network, most_in_a_session

MAX_CELLS = 20_000
MAX_WORK = 3_000_000
_HISTORY_AS_READ = "history-as-read-2"
_MAX_SNR_SAMPLES = 5_000
_GEOMETRY = {"edge_snr_db", "link_budget", "radius_m", "path_loss_exponent", "min_distance_m"}

FileSource = Callable[[str], bytes | None]


@dataclass(frozen=True)
class Files:
    traffic: TrafficHistory
    prices: PriceHistory | None
    snr: SnrSamples | None
    is_example: bool

    @property
    def network(self) -> Network:
        traffic = self.traffic
        return Network(
            traffic.cell_index.astype(np.intp), traffic.local, traffic.values, traffic.has_dates
        )

    def report(self, options: PreviewOptions) -> FilesRead:
        warnings = list(self.traffic.warnings)
        for extra in self.prices, self.snr:
            warnings += extra.warnings if extra else []
        if self.is_example:
            warnings.append("No `history` was sent: this is the generated example.")
        return FilesRead(
            read=self.traffic.report,
            prices_read=self.prices.report if self.prices else None,
            snr_read=self.snr.report if self.snr else None,
            counts=kind_of_counts(self.network, options),
            warnings=warnings,
        )


@dataclass(frozen=True)
class Inputs:
    """`options` hold what the files say in their place. `network` is before `user_scale`."""

    files: Files
    options: PlanOptions
    network: Network
    tariff: Tariff

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `plan_network`."""
        options = self.options
        return {
            "network": self.network,
            "terms": options.terms(),
            "utility": options.utility.to_solver(),
            "scale": options.utility.scale,
            "budget": options.budget,
            "tariff": self.tariff,
            "averages": options.counts and options.counts == "average",
            "period_hours": options.period_hours,
            "holdout_days": options.holdout_days,
            "seed": options.seed,
        }


def read_files(options: PreviewOptions, file: FileSource) -> Files:
    history, prices, snr = file("history"), file("prices"), file("snr")
    already_read = file(_HISTORY_AS_READ)
    if history is None and not options.example:
        raise ProblemError("history", "No traffic history was sent.", "Attach it as a file.")
    return Files(
        TrafficHistory.from_bytes(already_read)
        if already_read
        else read_traffic(example_history() if history is None else history, options),
        None if prices is None else read_prices(prices, options),
        None if snr is None else read_snr(snr, options),
        is_example=history is None,
    )


def kind_of_counts(network: Network, options: PreviewOptions) -> Counts:
    return options.counts or ("average" if (network.load % 1).any() else "snapshot")


def prepare(options: PlanOptions, file: FileSource) -> Inputs:
    files = read_files(options, file)
    network = files.network
    if files.snr:
        options = options.model_copy(update={"cell": _measured_cell(options.cell, files.snr)})
    if files.prices:
        options = options.model_copy(update={"on_demand_price": None})
    tariff = tariff_of(_usable_prices(files.prices, options))
    inputs = Inputs(files, options, network, tariff)
    _check_size(inputs)
    return inputs


def check_plan(options: PlanOptions, uploads: Mapping[str, bytes]) -> dict[str, bytes]:
    """Refuse bad input before there is a job. The files returned spare it a second reading."""
    return {_HISTORY_AS_READ: prepare(options, uploads.get).files.traffic.to_bytes()}


@contextmanager
def blaming_options() -> Iterator[None]:
    """The solver names its own arguments, which in a plan's request are inside `options`."""
    try:
        yield
    except solver.SolverError as error:
        raise ProblemError(f"options.{error.field}", error.cause, error.remedy) from None


def _measured_cell(cell: Cell, snr: SnrSamples) -> Cell:
    if cell.snr_db_samples or cell.model_dump(include=_GEOMETRY) != Cell().model_dump(
        include=_GEOMETRY
    ):
        raise ProblemError(
            "options.cell",
            "It describes the users' SNRs, and so does the `snr` file.",
            "Leave out the file, or all but the capacity margin and the bandwidth.",
        )
    samples = snr.snr_db
    if samples.min() < MIN_SNR_DB or samples.max() > MAX_SNR_DB:
        raise ProblemError(
            "snr",
            f"The SNRs run from {samples.min():g} to {samples.max():g}, outside {MIN_SNR_DB:g} to "
            f"{MAX_SNR_DB:g} dB.",
            "Name the column in dB in `snr_file.columns.snr`, or remove those rows.",
        )
    if samples.size > _MAX_SNR_SAMPLES:
        samples = np.quantile(samples, (np.arange(_MAX_SNR_SAMPLES) + 0.5) / _MAX_SNR_SAMPLES)
    return Cell(**cell.model_dump(exclude=_GEOMETRY) | {"snr_db_samples": samples.tolist()})


def _usable_prices(history: PriceHistory | None, options: PlanOptions) -> PriceHistory | None:
    if history is None:
        if options.on_demand_price is None:
            remedy = "Give it, or send a `prices` file."
            raise ProblemError("options.on_demand_price", "It is missing.", remedy)
        return None
    prices = history.prices
    if prices.max() > MAX_PRICE:
        cause = f"A price of {prices.max():g} is above the limit of {MAX_PRICE:g}."
        raise ProblemError("prices", cause, "Check the column, or use a larger unit of money.")
    if prices.min() <= 0 and options.supply_limits().unlimited:
        raise ProblemError(
            "prices",
            f"{(prices < 0).sum():,} prices are negative and {(prices == 0).sum():,} are zero. "
            "At such a price demand is unbounded.",
            "Set a supply limit: `capacity` or `max_on_demand`.",
        )
    return replace(history, prices=np.maximum(prices, 0))


def _check_size(inputs: Inputs) -> None:
    network, options = inputs.network, inputs.options
    most = float(network.load.max()) * options.user_scale
    busiest = most
    if most <= MAX_SESSION_USERS and kind_of_counts(network, options) == "average":
        busiest = most_in_a_session(most)
    if busiest > MAX_SESSION_USERS:
        raise ProblemError(
            "history",
            f"A count of {most:,.0f} means sessions past the limit, {MAX_SESSION_USERS:,} users.",
            "Name the column of simultaneous users in `columns.users`, or lower `user_scale`.",
        )
    cells = network.cells.size
    if cells > MAX_CELLS:
        raise ProblemError(
            "history",
            f"It has {cells:,} cells, and a plan takes at most {MAX_CELLS:,}.",
            "Check `columns.cell`, or split the file.",
        )
    with blaming_options():
        work = check_network(**inputs.arguments)
    if work > MAX_WORK:
        raise ProblemError(
            "history",
            f"The plan is {work:,} units of work, and the limit is {MAX_WORK:,}. A unit is one "
            f"day of one cell at one price level; a budget takes {BUDGET_WORK} times as many.",
            "Send fewer cells or days at a time.",
        )
