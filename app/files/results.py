"""What reading a file gives: arrays for the planner and a report for the user."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.schemas.base import Schema


class SkippedRows(Schema):
    reason: str = Field(description="Why these rows were left out.")
    count: int = Field(description="How many rows were left out for this reason.")
    rows: list[int] = Field(
        description="The first few, counted from 1: lines of a text file, rows of a sheet, "
        "or records of a JSON document."
    )


class ChosenColumns(Schema):
    time: str | None = Field(default=None, description="Column read as the time.")
    date: str | None = Field(default=None, description="Column read as the date, if separate.")
    cell: str | list[str] | None = Field(
        default=None, description="Column read as the cell's name; a list if it took several."
    )
    users: str | None = Field(default=None, description="Column read as the user count.")
    divide_by: str | None = Field(default=None, description="Column the count was divided by.")
    price: str | None = Field(default=None, description="Column read as the price.")
    snr: str | None = Field(default=None, description="Column read as the SNR.")


class ReadReport(Schema):
    rows_used: int = Field(description="Rows that gave a sample.")
    rows_skipped: int = Field(description="Rows of the table that were left out.")
    skipped: list[SkippedRows] = Field(description="The rows left out, by reason.")
    columns: ChosenColumns = Field(description="The columns that were read.")
    available_columns: list[str] = Field(description="Every column of the table, in order.")
    format: str = Field(description="The kind of file, such as `csv`, `xlsx`, `json` or `jsonl`.")
    compression: str | None = Field(default=None, description="`gzip` or `zip`, if it was packed.")
    encoding: str | None = Field(default=None, description="Encoding of a text file.")
    separator: str | None = Field(default=None, description="What separates a text file's fields.")
    decimal_mark: str = Field(default=".", description="The decimal mark of the numbers read.")
    sheet: str | None = Field(default=None, description="The workbook's sheet that was read.")
    table: int = Field(default=1, description="Which table of the file or sheet, counted from 1.")
    header_row: int | None = Field(default=None, description="Row that names the columns.")
    date_format: str | None = Field(
        default=None, description="How the times are written, such as `DD.MM.YYYY hh:mm`."
    )
    timezone: str | None = Field(
        default=None, description="Zone of the weekdays and hours; null for the file's own clock."
    )
    notes: list[str] = Field(
        default_factory=list, description="Choices made where the file offered several, and why."
    )


@dataclass(frozen=True)
class TrafficHistory:
    """One entry a used row, sorted by cell and then by instant.

    Times are whole seconds since 1970. `local` is the wall clock, so `local // 86400` is the day
    (day 0 was a Thursday) and `local % 86400 // 3600` the hour. Where no zone is known, instants
    only order and space the rows: match two files on `local`. Without dates, both hold the
    seconds since midnight.
    """

    cells: list[str]
    cell_index: NDArray[np.int32]
    instant: NDArray[np.int64]
    local: NDArray[np.int64]
    users: NDArray[np.float64]
    has_dates: bool
    interval_s: float | None
    """The median step between a cell's samples; None if no cell has two."""
    report: ReadReport
    warnings: list[str]


@dataclass(frozen=True)
class PriceHistory:
    """Prices in time order, zero and negative ones included. Times are as in TrafficHistory.

    A file without times is a plain sample: `instant` and `local` are None and every duration is 1.
    """

    prices: NDArray[np.float64]
    duration_s: NDArray[np.float64]
    """How long each price holds: until the next, and the last for the median of the others.

    Without dates the day wraps round, and prices at the same time of day share its duration.
    """
    instant: NDArray[np.int64] | None
    local: NDArray[np.int64] | None
    has_dates: bool
    report: ReadReport
    warnings: list[str]


@dataclass(frozen=True)
class SnrSamples:
    snr_db: NDArray[np.float64]
    report: ReadReport
    warnings: list[str]
