"""A real server with default settings, on loopback: `python -m benchmarks.service`."""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

import httpx
import numpy as np
import psutil

from app.features.reservations.examples import PAPER_SCENARIO
from app.features.reservations.job import reserve
from app.features.reservations.request import ReservationRequest
from app.jobs.contract import LocalContext
from app.settings import Settings
from benchmarks.load import latencies
from benchmarks.report import duration, header, row, timed
from tests.support.jobs import submit
from tests.support.processes import Server, environment, until

BY_COUNT = {"user_count": 8, "utility": {"alpha": 1, "scale": 5}, "reserved": 25, "price": 1.3}
WITH_FLOORS = {
    "users": [{"snr_db": 4 * user - 5, "min_rate_bps": 200_000} for user in range(6)],
    "utility": {"alpha": 1, "scale": 5},
    "reserved": 10,
    "price": 1.3,
}
SAMPLED = PAPER_SCENARIO | {"utility": {"alpha": 0.8, "scale": 5}}
LONG_JOB = SAMPLED | {"method": "sgd", "sgd": {"iterations": 100_000}}
SHORT_JOB = SAMPLED | {"sampling_effort": 16}


@contextmanager
def serving():
    niceness = Settings.model_fields["job_niceness"].default
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, module="benchmarks.served", job_niceness=niceness) as server,
    ):
        until(lambda: server.client.get("/readyz").is_success)
        yield server


def processes(server):
    return [psutil.Process(server.process.pid), *server.descendants()]


def reserve_and_wait(server):
    job = server.client.post("/v1/reservations", params={"wait": 60}, json=PAPER_SCENARIO)
    assert job.json()["status"] == "succeeded"


def waiting_row(server):
    call = partial(reserve_and_wait, server)
    first, waited = timed(call)[1], timed(call, repeats=30)[1]
    request = ReservationRequest.model_validate(PAPER_SCENARIO)
    alone = timed(lambda: reserve(request, LocalContext()), repeats=30)[1]
    row(
        "A small reservation with `?wait=`",
        f"{duration(waited)}; the first {duration(first)}",
        f"the solver call: {duration(alone)}",
        f"{duration(waited - alone)} more",
        "at most 100 ms",
        waited - alone <= 0.1,
    )


def idle_row(server, seconds=20):
    def used():
        return sum(sum(process.cpu_times()[:2]) for process in processes(server))

    time.sleep(5)
    before = used()
    time.sleep(seconds)
    share = (used() - before) / seconds
    row("Idle, all processes", f"{share:.1%} of a core", "", "", "under 3%", share < 0.03)


def throughput_rows(server, seconds=2):
    paths = "/v1/on-demand", "/bare"
    rounds = [
        [latencies(server.url, p, BY_COUNT, seconds=seconds, connections=16).size for p in paths]
        for _ in range(5)
    ]
    ours, bare = np.median(rounds, axis=0) / seconds
    peer = f"an empty FastAPI app, with no log or checks: {bare:,.0f}"
    row("On-demand by count", f"{ours:,.0f} a second", peer, f"{ours / bare:.0%}")


def busy_row(server):
    def slow_calls():
        taken = latencies(server.url, "/v1/on-demand", BY_COUNT, seconds=10, connections=4)
        return np.percentile(taken, 99)

    idle = slow_calls()
    jobs = [submit(server.client, "/v1/reservations", **job) for job in [LONG_JOB] * 8]
    jobs += [submit(server.client, "/v1/reservations", **job) for job in [SHORT_JOB] * 100]
    busy = slow_calls()
    waiting = server.client.get("/v1/jobs", params={"status": "queued"}).json()["total"]
    assert waiting > 8, "The worker must stay full throughout."
    for job in jobs:
        server.client.delete(f"/v1/jobs/{job}")
    row(
        "Its p99 while jobs fill the worker",
        duration(busy),
        f"the idle server: {duration(idle)}",
        f"{busy / idle:.1f} times",
        "at most 3",
        busy <= 3 * idle,
    )


def previews(client):
    hours = np.datetime_as_string(np.datetime64("2025-03-03T00:00") + 60 * np.arange(672))
    rows = (f"{hour},cell-{cell},{cell % 17}\n" for cell in range(1000) for hour in hours)
    history = f"time,cell,users\n{''.join(rows)}".encode()
    return lambda: client.post("/v1/plans/preview", files={"history": history}).raise_for_status()


def abandoned_solves(client):
    users = [{"snr_db": snr, "min_rate_bps": 1000} for snr in np.linspace(-59, 149, 2000)]
    request = WITH_FLOORS | {"users": users, "utility": {"alpha": 10, "scale": 5}}

    def send():
        with suppress(httpx.TimeoutException):
            client.post("/v1/on-demand", json=request, timeout=1)

    return send


def large_bodies(client):
    slot = {"weights": [1] * 100, "snr_db": np.random.default_rng(0).random((100, 7500)).tolist()}
    body, headers = json.dumps(slot).encode(), {"Content-Type": "application/json"}
    path = "/v1/dra/allocation"
    return lambda: client.post(path, content=body, headers=headers).raise_for_status()


def worst_purchase(server, send=None, seconds=8):
    """The longest of back-to-back purchases, while two callers repeat `send`."""
    deadline = time.monotonic() + seconds

    def repeat():
        while send and time.monotonic() < deadline:
            send()

    with ThreadPoolExecutor() as threads:
        callers = [threads.submit(repeat) for _ in range(2)]
        taken = latencies(server.url, "/v1/on-demand", WITH_FLOORS, seconds=seconds, connections=1)
        for caller in callers:
            caller.result()
    return taken.max()


def purchase_rows(server):
    idle = worst_purchase(server)
    for name, load in [
        ("two 19 MB previews", previews),
        ("two abandoned 2,000-user solves", abandoned_solves),
        ("two 15 MB JSON bodies", large_bodies),
    ]:
        worst = worst_purchase(server, load(server.client))
        row(
            f"Worst six-user purchase with floors, beside {name}",
            duration(worst),
            f"the idle server: {duration(idle)}",
            f"{worst / idle:.1f} times",
            "under 500 ms",
            worst < 0.5,
        )


def launch_row(repeats=5):
    def imports():
        command = [sys.executable, "-c", "import fastapi, uvicorn, scipy.optimize"]
        return timed(lambda: subprocess.run(command, env=environment(), check=True))[1]

    def launch():
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            with Server(folder) as server:
                reserve_and_wait(server)
                return time.perf_counter() - started

    floor, ours = np.median([(imports(), launch()) for _ in range(repeats)], axis=0)
    row(
        "Launch to the first finished job",
        duration(ours),
        f"importing fastapi, uvicorn and scipy.optimize: {duration(floor)}",
        f"{ours / floor:.1f} times",
        "at most 2.5",
        ours <= 2.5 * floor,
    )


def main():
    header()
    launch_row()
    with serving() as server:
        for measure in waiting_row, idle_row, throughput_rows, purchase_rows, busy_row:
            measure(server)


if __name__ == "__main__":
    main()
