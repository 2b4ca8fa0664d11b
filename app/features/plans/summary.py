"""A plan as a few tables for a terminal."""

import re
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from app.features.plans.results import Backtest, PlanResult, SchemeScores
from app.files import ReadReport

_CELLS_SHOWN = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """A file's text must not be able to drive the terminal."""
    return _CONTROL.sub(" ", text)


def print_summary(result: PlanResult, output: Path) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    reports = {"History": result.read, "Prices": result.prices_read, "SNRs": result.snr_read}
    for name, report in reports.items():
        for line in _lines_about(name, report) if report else ():
            console.print(plain(line))
    for assumption in result.assumptions:
        console.print(assumption)
    console.print(_cells_table(result))
    if result.backtest:
        console.print(_backtest_table(result.backtest))
    for warning in result.warnings:
        console.print(f"Warning: {plain(warning)}", style="yellow")
    console.print(f"Scale for on-demand requests: {result.scale:.6g}")
    console.print(f"Schedule written to {output}", soft_wrap=True)


def _lines_about(name: str, report: ReadReport) -> list[str]:
    chosen = report.columns.model_dump(exclude_none=True)
    columns = ", ".join(f"{role} {column!r}" for role, column in chosen.items())
    dates = f" Times are {report.date_format}." if report.date_format else ""
    return [
        f"{name}: {report.rows_used:,} rows used, {report.rows_skipped:,} skipped. "
        f"Columns: {columns}.{dates}",
        *(f"  Skipped {s.count:,} from row {s.rows[0]} on: {s.reason}" for s in report.skipped),
        *(f"  {note}" for note in report.notes),
    ]


def _cells_table(result: PlanResult) -> Table:
    table = _table("Expected per session", "Cell", "Users", "Reserved", "Peak", "On demand", "Cost")
    costliest = sorted(result.cells, key=lambda cell: -cell.expected.cost)[:_CELLS_SHOWN]
    rows = [
        (plain(c.cell), c.mean_users, str(max(map(max, c.schedule))), c.expected) for c in costliest
    ]
    if (totals := result.totals).cells > 1:
        rows.append((f"All {totals.cells:,} cells", totals.mean_users, "", totals.expected))
    for name, users, peak, expected in rows:
        reserved, on_demand = f"{expected.reserved:,.1f}", f"{expected.on_demand:,.1f}"
        table.add_row(name, f"{users:,.1f}", reserved, peak, on_demand, _money(expected.cost))
    return table


def _backtest_table(backtest: Backtest) -> Table:
    title = f"Backtest per session, on the last {backtest.holdout_days} day(s)"
    table = _table(title, "Scheme", "Spend", "Surplus", "Gain", "Share of hindsight's gain")
    for name in SchemeScores.model_fields:
        score = getattr(backtest, name)
        share = "n/a" if score.share_captured is None else f"{score.share_captured:.0%}"
        figures = map(_money, (score.spend, score.surplus, score.gain))
        table.add_row(name.replace("_", "-"), *figures, share)
    return table


def _table(title: str, first: str, *figures: str) -> Table:
    table = Table(title=f"\n{title}", title_justify="left", box=box.SIMPLE_HEAD, show_edge=False)
    table.add_column(first, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _money(amount: float | None) -> str:
    if amount is None:
        return "n/a"
    return f"{amount:,.2f}" if abs(amount) >= 1 else f"{amount:.3g}"
