"""How long a plan takes, against just reading its file: `python -m benchmarks.plans [--large]`.

Each plan runs in a new process, from the file on disk to the result as JSON, with the backtest.
Times are CPU seconds.
"""

import argparse
import csv
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from app.features.plans.job import run_plan
from app.features.plans.options import PAPER_OPTIONS, PlanOptions
from app.jobs.contract import LocalContext
from benchmarks.cellular import Traffic


def reading_seconds(path):
    """The best of three passes of the csv module that keep nothing."""
    passes = []
    for _ in range(3):
        start = time.process_time()
        with path.open(newline="") as file:
            for _row in csv.reader(file):
                pass
        passes.append(time.process_time() - start)
    return min(passes)


def write_export(path, traffic):
    path.write_bytes(traffic.csv())


def plan_once(path, alpha):
    """Seconds, and the process's peak memory in MB."""
    options = PlanOptions.model_validate(PAPER_OPTIONS | {"utility": {"scale": 5, "alpha": alpha}})
    start = time.process_time()
    run_plan(options, LocalContext({"history": path.read_bytes()})).model_dump_json()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also plan 10,000 cells")
    cases = [(1000, False, 1), (1000, False, 0.8), (1000, True, 1), (100, False, 1)]
    if parser.parse_args().large:
        cases.append((10_000, False, 1))
    print("| Cells | Counts | Alpha | csv module | Plan | Ratio | Peak memory |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        for cells, snapshots, alpha in cases:
            apart(write_export, path, Traffic(cells=cells, snapshots=snapshots))
            reading = reading_seconds(path)
            seconds, megabytes = apart(plan_once, path, alpha)
            print(
                f"| {cells:,} | {'snapshots' if snapshots else 'averages'} | {alpha} "
                f"| {reading:.2f} s | {seconds:.1f} s | {seconds / reading:.0f} "
                f"| {megabytes:,.0f} MB |"
            )


if __name__ == "__main__":
    main()
