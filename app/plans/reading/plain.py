"""Reads clean, comma-separated UTF-8 files."""

import csv
import io
from datetime import UTC

import numpy as np
from dateutil.parser import parse
from numpy.typing import NDArray

from app.errors import ProblemError
from app.plans.reading.options import ReadingOptions
from app.plans.reading.results import (
    ChosenColumns,
    PriceHistory,
    ReadReport,
    SnrSamples,
    TrafficHistory,
)


def _columns(data: bytes) -> dict[str, list[str]]:
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    return {name: [row[place] for row in rows] for place, name in enumerate(header)}


def _pick(table: dict[str, list[str]], field: str, *names: str | None) -> list[str]:
    for name in names:
        if name in table:
            return table[name]
    raise ProblemError(f"options.{field}", "No such column.", "Name one.", candidates=list(table))


def _seconds(texts: list[str]) -> NDArray[np.int64]:
    known = {text: parse(text).replace(tzinfo=UTC).timestamp() for text in set(texts)}
    return np.array([known[text] for text in texts], dtype=np.int64)


def _report(table: dict[str, list[str]], rows: int) -> ReadReport:
    return ReadReport(
        rows_used=rows,
        rows_skipped=0,
        skipped=[],
        columns=ChosenColumns(),
        available_columns=list(table),
        format="csv",
    )


def read_traffic(data: bytes, options: ReadingOptions) -> TrafficHistory:
    table = _columns(data)
    named = options.columns
    users = np.array(_pick(table, "columns.users", named.users, "users", "associated"), dtype=float)
    local = _seconds(_pick(table, "columns.time", named.time, "time"))
    cells, index = np.unique(
        _pick(table, "columns.cell", str(named.cell), "cell", "room"), return_inverse=True
    )
    order = np.lexsort((local, index))
    local = local[order]
    return TrafficHistory(
        cells=cells.tolist(),
        cell_index=index[order].astype(np.int32),
        instant=local,
        local=local,
        users=users[order],
        has_dates=True,
        interval_s=float(np.median(np.diff(local))),
        report=_report(table, len(users)),
        warnings=[],
    )


def read_prices(data: bytes, options: ReadingOptions) -> PriceHistory:
    table = _columns(data)
    named = options.price_file.columns
    prices = np.array(_pick(table, "price_file.columns.price", named.price, "price"), dtype=float)
    local = _seconds(_pick(table, "price_file.columns.time", named.time, "time"))
    order = np.argsort(local)
    steps = np.diff(local[order]).astype(float)
    durations = np.append(steps, np.median(steps))
    report = _report(table, len(prices))
    return PriceHistory(prices[order], durations, local[order], local[order], True, report, [])


def read_snr(data: bytes, options: ReadingOptions) -> SnrSamples:
    table = _columns(data)
    values = _pick(table, "snr_file.columns.snr", options.snr_file.columns.snr, "snr", "sinr")
    return SnrSamples(np.array(values, dtype=float), _report(table, len(values)), [])
