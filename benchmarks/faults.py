"""Kills Sublease's processes at random while it works, and checks that no job suffers.

    python -m benchmarks.faults [--database sqlite|postgresql] [--jobs 200] [--kills 24]

The same requests first run undisturbed. Every result must then come out equal.
"""

import json
import random
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

import click
import psutil

from solver.planning import CELLS_PER_BATCH
from tests.support.jobs import ended
from tests.support.postgres import Postgres
from tests.support.processes import Server, Sublease, until

TARGETS = ("computing process", "worker process", "command", "command and all its processes")
LEASE_SECONDS = 3


@dataclass
class FaultRun:
    kills: Counter
    interrupted: int
    lost: int
    different: int
    seconds: float


def make_request(number):
    """The path and httpx arguments of a job. One in five is a plan that spreads into parts."""
    terms = {
        "utility": {"alpha": (1, 0.8, 2)[number % 3], "scale": 5},
        "on_demand_price": {"kind": "uniform", "low": 0.8, "high": 1.8},
        "reservation_price": 1,
    }
    if number % 5:
        traffic = {"kind": "poisson", "mean": 4 + number % 11}
        method = ("auto", "sgd")[number % 2]
        request = {**terms, "traffic": traffic, "method": method, "seed": number}
        return "/v1/reservations", {"json": request}
    rng, monday = random.Random(number), datetime(2026, 1, 5)
    rows = (
        f"{monday + timedelta(hours=hour)},cell-{cell},{rng.randrange(1, 12)}\n"
        for hour in range(24 * 7)
        for cell in range(CELLS_PER_BATCH + 1)
    )
    history = "".join(["time,cell,users\n", *rows]).encode()
    return "/v1/plans", {"files": {"history": history}, "data": {"options": json.dumps(terms)}}


def submit(client, number):
    path, arguments = make_request(number)
    response = client.post(path, **arguments)
    assert response.status_code == 202, response.text
    return response.json()["id"]


class Deployment:
    """One `serve` on SQLite; on PostgreSQL, a `serve` with no worker and two workers."""

    def __init__(self, stack, database):
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        settings = {"worker_timeout_seconds": LEASE_SECONDS}
        flags, self.workers = [], []
        if database == "postgresql":
            settings["database_url"] = stack.enter_context(Postgres()).url
            flags = ["--no-worker"]
            self.workers = [stack.push(Sublease(folder, "worker", **settings)) for _ in range(2)]
        self.server = stack.enter_context(Server(folder, *flags, **settings))
        self.client = self.server.client

    def wait_for_activity(self):
        """Wait until the workers are going again, or a kill would find nothing under way."""

        def unfinished():
            jobs = self.client.get("/v1/jobs", params={"limit": 1000}).json()["jobs"]
            return sum(job["finished_at"] is None for job in jobs)

        before = unfinished()
        until(lambda: unfinished() < max(before, 1))

    def kill(self, target, rng):
        """False if there is no such process just now."""
        commands = self.workers or [self.server]
        if target.startswith("command"):
            command = rng.choice([self.server, *self.workers])
            if target == "command":
                command.process.kill()
                command.process.wait()
            else:
                command.kill()
            command.start()
            until(self.server.is_up)
            return True
        with suppress(psutil.NoSuchProcess):
            victims = [worker for command in commands if (worker := command.worker())]
            if target == "computing process":
                children = [each for worker in victims for each in worker.children(recursive=True)]
                victims = [each for each in children if each.status() == psutil.STATUS_RUNNING]
            if victims:
                rng.choice(victims).kill()
                return True
        return False

    def starts(self):
        """How often each job's workflow began, by the logs."""
        logs = "".join(command.log for command in (self.server, *self.workers))
        lines = (json.loads(line) for line in logs.splitlines() if '"job started"' in line)
        return Counter(line["job_id"] for line in lines)


def undisturbed(client, jobs):
    job_ids = [submit(client, number) for number in range(jobs)]
    results = [ended(client, job_id)["result"] for job_id in job_ids]
    assert None not in results, "A job failed undisturbed."
    return results


def run(database, expected, kills, seed=0):
    rng, jobs = random.Random(seed), len(expected)
    with ExitStack() as stack:
        deployment = Deployment(stack, database)
        client = deployment.client
        began, job_ids, done = time.monotonic(), [], Counter()
        for turn in range(kills):
            # Each kill has fresh jobs to hit.
            for number in range(len(job_ids), jobs * (turn + 1) // kills):
                job_ids.append(submit(client, number))
            deployment.wait_for_activity()
            time.sleep(rng.uniform(0, 0.5))
            target = TARGETS[turn % len(TARGETS)]
            if not deployment.kill(target, rng):
                target = TARGETS[-1]
                deployment.kill(target, rng)
            done[target] += 1

        found = [job_id for job_id in job_ids if client.get(f"/v1/jobs/{job_id}").is_success]
        results = {job_id: ended(client, job_id)["result"] for job_id in found}
        got = [results.get(job_id) for job_id in job_ids]
        return FaultRun(
            kills=done,
            interrupted=sum(count > 1 for count in deployment.starts().values()),
            lost=got.count(None),
            different=sum(a is not None and a != b for a, b in zip(got, expected, strict=True)),
            seconds=time.monotonic() - began,
        )


@click.command(help=__doc__)
@click.option("--database", type=click.Choice(["sqlite", "postgresql"]), multiple=True)
@click.option("--jobs", type=click.IntRange(1), default=200)
@click.option("--kills", type=click.IntRange(1), default=24)
@click.option("--seed", default=0)
def main(database, jobs, kills, seed):
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        expected = undisturbed(server.client, jobs)
    harmed = 0
    for name in database or ("sqlite", "postgresql"):
        outcome = run(name, expected, kills, seed)
        harmed += outcome.lost + outcome.different
        print(f"{name}: {jobs} jobs in {outcome.seconds:.0f} s; kills: {dict(outcome.kills)}")
        print(
            f"  {outcome.interrupted} resumed by another worker process, {outcome.lost} lost or "
            f"failed, {outcome.different} different from the undisturbed result"
        )
    raise SystemExit(bool(harmed))


if __name__ == "__main__":
    main()
