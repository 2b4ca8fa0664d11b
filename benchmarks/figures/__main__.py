"""Draw the figures, and print whether each claim holds."""

from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from benchmarks.figures.claims import verdicts
from benchmarks.figures.drawing import draw
from benchmarks.figures.results import compute


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="docs/figures")
def main(folder: Path) -> None:
    """Write the results figures of the paper's section VI to FOLDER (docs/figures)."""
    with threadpool_limits(1):
        results = compute()
    for path in draw(results, folder):
        click.echo(f"Wrote {path}")
    for claim, holds in verdicts(results).items():
        click.echo(f"{'holds' if holds else 'fails'}  {claim}")


main(prog_name="scripts/figures")
