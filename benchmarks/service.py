"""A real server with default settings, on loopback: `python -m benchmarks.service`."""

import tempfile
import time
from contextlib import contextmanager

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
from tests.support.processes import Server, until

BY_COUNT = {"user_count": 8, "utility": {"alpha": 1, "scale": 5}, "reserved": 25, "price": 1.3}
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


def waiting_row(server):
    def call():
        job = server.client.post("/v1/reservations", params={"wait": 60}, json=PAPER_SCENARIO)
        assert job.json()["status"] == "succeeded"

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
    paths = "/v1/on-demand", "/empty", "/bare"
    rounds = [
        [latencies(server.url, p, BY_COUNT, seconds=seconds, connections=16).size for p in paths]
        for _ in range(5)
    ]
    ours, empty, bare = np.median(rounds, axis=0) / seconds
    work, rate = "On-demand by count", f"{ours:,.0f} a second"
    share = ours / empty
    row(work, rate, f"an empty route: {empty:,.0f}", f"{share:.0%}", "at least 60%", share >= 0.6)
    row("The same", rate, f"an empty app, with no log or checks: {bare:,.0f}", f"{ours / bare:.0%}")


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


def main():
    header()
    with serving() as server:
        for measure in waiting_row, idle_row, throughput_rows, busy_row:
            measure(server)


if __name__ == "__main__":
    main()
