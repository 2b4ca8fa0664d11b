"""`sublease plan FILE`: a plan with no server."""

import json
import shlex
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError
from rich.console import Console
from rich.progress import Progress

from app.features.plans.export import schedule_csv
from app.features.plans.job import run_plan
from app.features.plans.options import PAPER_OPTIONS, PlanOptions
from app.features.plans.summary import plain, print_summary
from app.jobs.contract import LocalContext
from app.schemas.errors import Fault, ProblemError
from app.schemas.faults import faults_from

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_NEW_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
# Where each flag goes in the options, for those that are not there under their own name.
_PLACES = {
    "scale": "utility.scale",
    "alpha": "utility.alpha",
    "time_column": "columns.time",
    "cell_column": "columns.cell",
    "users_column": "columns.users",
}


def _price_law(_context: click.Context, _flag: click.Parameter, text: str | None) -> object:
    if text is None:
        return None
    low, is_range, high = text.partition(":")
    try:
        if is_range:
            return {"kind": "uniform", "low": float(low), "high": float(high)}
        return {"kind": "constant", "value": float(low)}
    except ValueError:
        raise click.BadParameter("Give a price such as 1.3, or a range such as 0.8:1.8.") from None


def _json_object(_context: click.Context, _flag: click.Parameter, text: str) -> object:
    try:
        is_inline = text.lstrip().startswith("{")
        options = json.loads(text if is_inline else Path(text.removeprefix("@")).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise click.BadParameter(f"Give a JSON object, or a file that holds one: {error}") from None
    if not isinstance(options, dict):
        raise click.BadParameter("Give a JSON object, in curly brackets.")
    return options


@click.command(short_help="Plan a network's reservations from its traffic export.")
@click.argument("history", metavar="FILE", type=_FILE, required=False)
@click.option("--example", is_flag=True, default=None, help="Plan the generated example.")
@click.option("--scale", type=float, help="With alpha 1, money per active user per session.")
@click.option("--budget", type=float, help="Spend of all cells per session, in place of --scale.")
@click.option("--alpha", type=float, help="Fairness of the utility.  [default: 1]")
@click.option("--reservation-price", type=float, help="Money per sub-channel per session.")
@click.option("--on-demand-price", metavar="PRICE|LOW:HIGH", callback=_price_law, help="Likewise.")
@click.option("--prices", type=_FILE, help="A price history, in place of --on-demand-price.")
@click.option("--snr", type=_FILE, help="Measured SNRs, in dB.")
@click.option("--capacity", type=int, help="Most sub-channels in a cell.")
@click.option("--max-on-demand", type=int, help="Most on-demand sub-channels in a session.")
@click.option("--time-column", help="Column with the time.")
@click.option("--cell-column", help="Column with the cell's name.")
@click.option("--users-column", help="Column with the user count.")
@click.option("--date-order", metavar="day_first|month_first", help="How to read 01/02/2025.")
@click.option("--timezone", help="IANA zone of the schedule, such as Europe/Berlin.")
@click.option("--user-scale", type=float, help="Share of the counts that is yours and active.")
@click.option("--counts", type=click.Choice(["snapshot", "average"]), help="What a count is.")
@click.option("--period-hours", type=int, help="Hours for which a reservation holds.  [default: 1]")
@click.option("--holdout-days", type=int, help="Last days to backtest on; 0 for none.")
@click.option(
    "--options",
    metavar="JSON|FILE",
    default="{}",
    callback=_json_object,
    help="Any options of POST /v1/plans. Flags take precedence.",
)
@click.option(
    "-o",
    "--output",
    type=_NEW_FILE,
    default="schedule.csv",
    show_default=True,
    help="Where to write the schedule.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the whole result, not a summary.")
def plan(
    history: Path | None,
    prices: Path | None,
    snr: Path | None,
    options: dict[str, Any],
    output: Path,
    as_json: bool,
    **flags: object,
) -> None:
    """Turn the traffic export FILE into a weekly reservation schedule for every cell.

    Prices and scale that are left out are the paper's, and a warning says so.
    """
    paths = {"history": history, "prices": prices, "snr": snr}
    _apply(flags, options)
    if history is None and not options.get("example"):
        raise click.UsageError("Give a traffic export as FILE, or try --example.")
    if output.exists() and any(path and output.samefile(path) for path in paths.values()):
        raise click.UsageError("The schedule would overwrite an input. Give another --output.")
    if not output.parent.is_dir():
        raise click.UsageError(f"The folder of --output, {output.parent}, does not exist.")
    assumed = _assume_the_papers_values(options, has_prices=prices is not None)
    errors = Console(stderr=True)
    try:
        request = PlanOptions.model_validate_json(json.dumps(options))
        files = {name: path.read_bytes() for name, path in paths.items() if path}
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
            task = bar.add_task("Planning", total=1)
            context = LocalContext(files, lambda done: bar.update(task, completed=done))
            result = run_plan(request, context)
        output.write_bytes(schedule_csv(result.cells))
    except ValidationError as error:
        raise _failure(*faults_from(error, prefix="options")) from None
    except ProblemError as error:
        raise _failure(error.fault) from None
    except OSError as error:
        raise click.ClickException(str(error)) from None
    result.warnings[:0] = assumed
    if as_json:
        click.echo(result.model_dump_json())
    else:
        print_summary(result, output)


def _apply(flags: dict[str, object], options: dict[str, Any]) -> None:
    for name, value in flags.items():
        if value is not None:
            group, _, key = _PLACES.get(name, name).rpartition(".")
            (_group(options, group) if group else options)[key] = value


def _group(options: dict[str, Any], name: str) -> dict[str, Any]:
    group = options.setdefault(name, {})
    if not isinstance(group, dict):
        raise click.UsageError(f"In --options, {name} must be an object, in curly brackets.")
    return group


def _assume_the_papers_values(options: dict[str, Any], *, has_prices: bool) -> list[str]:
    assumed = []
    if "budget" not in options and "scale" not in _group(options, "utility"):
        options["utility"] |= PAPER_OPTIONS["utility"]
        assumed.append("--scale {scale}".format_map(options["utility"]))
    if "reservation_price" not in options:
        options["reservation_price"] = PAPER_OPTIONS["reservation_price"]
        assumed.append("--reservation-price {reservation_price}".format_map(options))
    if "on_demand_price" not in options and not has_prices:
        options["on_demand_price"] = PAPER_OPTIONS["on_demand_price"]
        assumed.append("--on-demand-price {low}:{high}".format_map(options["on_demand_price"]))
    warning = f"The paper's values were assumed: {' '.join(assumed)}. Give your own before you buy."
    return [warning] if assumed else []


def _failure(*faults: Fault) -> click.ClickException:
    """Each fault as the API words it, and how to give that option here."""
    flags = {f"options.{_PLACES.get(str(p.name), p.name)}": p.opts[-1] for p in plan.params}
    lines = []
    for fault in faults:
        lines.append(str(fault))
        field = fault.field or ""
        if field in flags:
            lines.append(f"On the command line, that is {flags[field]}.")
        elif field.startswith("options.") and fault.candidates:
            choice: object = fault.candidates[0]
            for key in reversed(field.split(".", 3)[1:]):
                choice = {key: choice}
            lines.append(f"For example: --options {shlex.quote(json.dumps(choice))}")
    return click.ClickException("\n".join(map(plain, lines)))
