"""A mixed load on loopback, with the memory of all processes: `python -m benchmarks.soak`."""

import argparse
import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import numpy as np
import psutil

from app.features.plans.options import PAPER_OPTIONS
from app.features.reservations.examples import EXAMPLES, PAPER_SCENARIO
from benchmarks.cellular import Traffic
from benchmarks.load import latencies
from benchmarks.service import BY_COUNT, processes, serving
from tests.support.jobs import ended


def solves(client, deadline):
    rng = np.random.default_rng(0)
    done = 0
    while time.monotonic() < deadline:
        users = [{"snr_db": snr} for snr in rng.uniform(-10, 40, rng.choice([4, 16, 300]))]
        utility = {"alpha": rng.uniform(0.5, 3), "scale": 5}
        session = BY_COUNT | {"user_count": None, "users": users, "utility": utility}
        path, body = [
            ("/v1/dra/policy", {"users": users, "utility": utility, "subchannels": 50}),
            ("/v1/on-demand", session | {"include_policy": True}),
            ("/v1/on-demand/batch", {"sessions": [session, *[BY_COUNT] * 100]}),
        ][done % 3]
        client.post(path, json=body).raise_for_status()
        done += 1
        time.sleep(0.02)
    return done


def jobs(client, deadline):
    plan = {
        "files": {"history": Traffic(cells=20).csv()},
        "data": {"options": json.dumps(PAPER_OPTIONS)},
    }
    requests = [("/v1/reservations", {"json": example}) for example in EXAMPLES.values()]
    requests.append(("/v1/simulations", {"json": PAPER_SCENARIO}))
    requests.append(("/v1/plans", plan))
    done = 0
    while time.monotonic() < deadline:
        path, request = requests[done % len(requests)]
        job = ended(client, client.post(path, **request).raise_for_status().json()["id"])
        assert job["status"] == "succeeded", job
        done += 1
    return done


def megabytes(server):
    total = 0
    for process in processes(server):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10)
    minutes = parser.parse_args().minutes
    with (
        serving() as server,
        httpx.Client(base_url=server.url, timeout=120, trust_env=False) as client,
        ThreadPoolExecutor() as pool,
    ):
        deadline = time.monotonic() + 60 * minutes
        workloads = [pool.submit(workload, client, deadline) for workload in (solves, jobs)]
        calls = 0
        print("| Minute | On-demand p99 | Server's memory | All processes |\n|---|---|---|---|")
        for minute in range(1, minutes + 1):
            taken = latencies(server.url, "/v1/on-demand", BY_COUNT, seconds=60, connections=1)
            calls += taken.size
            own = processes(server)[0].memory_info().rss / 1e6
            slow = np.percentile(taken, 99) * 1000
            print(
                f"| {minute} | {slow:.1f} ms | {own:.0f} MB | {megabytes(server):.0f} MB |",
                flush=True,
            )
        solved, finished = (workload.result() for workload in workloads)
        print(f"\nNo errors in {calls:,} calls by count, {solved:,} solves and {finished:,} jobs.")


if __name__ == "__main__":
    main()
