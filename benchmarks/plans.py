"""A plan's time over HTTP, beside its floor: `python -m benchmarks.plans [--large] [--runs N]`.

Each plan has four weeks of hourly rows and the default backtest. It goes to a server of its own
that has made one small plan, and is timed from the upload to the downloaded result. Memory is the
highest that any of the server's processes had resident.
"""

import argparse
import csv
import json
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import psutil

from app.features.plans.options import PAPER_OPTIONS
from benchmarks.cellular import Traffic
from tests.support.processes import Server

CARRIERS = (50, 100, 273)
FULL_AT_USERS = 40


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    stolen_seconds: float
    scale: float | None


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


def stolen_seconds():
    """CPU time that a virtual machine's host gave to others. It slows a plan, and not its floor."""
    return getattr(psutil.cpu_times(), "steal", 0.0)


def prb_export(cells):
    """An export of PRBs in use on three sizes of carrier, and its options."""
    traffic, capacity = Traffic(cells=cells), np.resize(CARRIERS, cells)
    used = np.minimum(traffic.users() / FULL_AT_USERS, 1) * capacity[:, None]
    terms = {f"cell-{cell:05}": {"capacity": prbs} for cell, prbs in enumerate(capacity.tolist())}
    prices = {name: value for name, value in PAPER_OPTIONS.items() if name != "utility"}
    options = prices | {"measure": "prbs", "cell_terms": terms, "price_per": "hour"}
    return traffic.csv(used.round(2)).replace(b"users", b"prbs_used", 1), options


def plan(server, history, options):
    """The result's text."""
    form = {"files": {"history": history}, "data": {"options": json.dumps(options)}}
    job = server.client.post("/v1/plans", **form).raise_for_status().json()
    while not job.get("finished_at"):
        response = server.client.get(f"/v1/jobs/{job['id']}", params={"wait": 60})
        # Parsing a large result is the client's own work.
        if b'"succeeded"' in response.content:
            return response.content
        job = response.json()
    raise RuntimeError(job)


def measure(path, options):
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        plan(server, Traffic(cells=300, days=3).csv(), PAPER_OPTIONS)
        cpu_seconds, peak, done = {}, [0], threading.Event()

        def look():
            for process in psutil.Process(server.process.pid), *server.descendants():
                with suppress(psutil.NoSuchProcess):
                    cpu_seconds[process.pid] = sum(process.cpu_times()[:2])
                    peak[0] = max(peak[0], process.memory_info().rss)

        def watch():
            while not done.wait(0.25):
                look()

        look()
        history, before, watcher = (
            path.read_bytes(),
            sum(cpu_seconds.values()),
            threading.Thread(target=watch),
        )
        watcher.start()
        start, stolen_before = time.perf_counter(), stolen_seconds()
        try:
            answer = plan(server, history, options)
            seconds, stolen = time.perf_counter() - start, stolen_seconds() - stolen_before
        finally:
            done.set()
            watcher.join()
        look()
    scale = json.loads(answer)["result"]["scale"]
    return Run(seconds, sum(cpu_seconds.values()) - before, peak[0] / 1e6, stolen, scale)


def compare(name, work, floor, seconds_of_floor, runs):
    """Each run is followed by its floor, since a shared machine's speed drifts."""
    done, floors = [], []
    for _ in range(runs):
        done.append(work())
        floors.append(seconds_of_floor(done[-1]))
    ratios = [run.seconds / seconds for run, seconds in zip(done, floors, strict=True)]
    columns = (
        name,
        f"{median(run.seconds for run in done):.1f} s",
        f"{floor}, {median(floors):.2f} s",
        f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})",
        f"{median(run.cpu_seconds for run in done):.1f} s",
        f"{max(run.megabytes for run in done):,.0f} MB",
        f"{median(run.stolen_seconds for run in done):.1f} s",
    )
    print(f"| {' | '.join(columns)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also plan 10,000 cells")
    parser.add_argument("--runs", type=int, default=3, help="of each row")
    arguments = parser.parse_args()
    row = partial(compare, runs=arguments.runs)
    print("| Plan | Time | Floor | Ratio | CPU time | Memory | Stolen |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        prbs, users, large = (Path(folder) / f"{name}.csv" for name in ("prbs", "users", "large"))
        history, prb_options = prb_export(1000)
        prbs.write_bytes(history)
        users.write_bytes(Traffic(cells=1000).csv())

        def beside_reading(name, path, options):
            row(name, lambda: measure(path, options), "csv module", lambda _: reading_seconds(path))

        beside_reading("1,000 cells, PRBs", prbs, prb_options)
        beside_reading("1,000 cells, users", users, PAPER_OPTIONS)
        row(
            "The same with a budget",
            lambda: measure(users, PAPER_OPTIONS | {"utility": {}, "budget": 40_000}),
            "its scale given",
            lambda run: measure(users, PAPER_OPTIONS | {"utility": {"scale": run.scale}}).seconds,
        )
        if arguments.large:
            large.write_bytes(Traffic(cells=10_000).csv())
            row(
                "10,000 cells, users",
                lambda: measure(large, PAPER_OPTIONS),
                "1,000 cells",
                lambda _: measure(users, PAPER_OPTIONS).seconds,
            )


if __name__ == "__main__":
    main()
