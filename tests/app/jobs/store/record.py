"""Has a release write a database with ended, half-finished and queued jobs of every kind.

    python -m tests.app.jobs.store.record [--command PATH/TO/sublease] [--cells N]

Run it once for each release that raises FORMAT_VERSION, on its final code. It writes
`stored/every-kind-FORMAT.DATABASE.json.xz`, for SQLite and for PostgreSQL, and replaces no file.
"""

import json
import lzma
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import click
import psutil
import sqlalchemy as sa

from app.settings import Settings
from tests.support.jobs import ended
from tests.support.kinds import KINDS, MANY_CELLS, request_of
from tests.support.postgres import PROGRAMS, Postgres
from tests.support.processes import PATIENCE_SECONDS, Server

STORED = Path(__file__).parent / "stored"
DATABASES = ("sqlite", "postgresql")
OWN_COMMAND = Path(sys.executable).with_name("sublease")


class Release(Server):
    def __init__(self, command, folder, *arguments, **settings):
        # Elsewhere than in this checkout, whose packages it would import.
        self._launcher = ["env", f"--chdir={folder}", "PYTHONDONTWRITEBYTECODE=1", str(command)]
        super().__init__(folder, *arguments, **settings)

    def start(self):
        self.command = [*self._launcher, *self.command[self.command.index("serve") :]]
        super().start()

    def worker(self):
        # In dcca3b5 it is the command's own child.
        children = psutil.Process(self.process.pid).children()
        spawned = [each for each in children if "spawn_main" in " ".join(each.cmdline())]
        return spawned[0] if spawned else super().worker()


def record(url, folder, command=OWN_COMMAND, cells=MANY_CELLS):
    """Fill the database at `url`, and return what a later release must make of it."""
    requests = {kind: request_of(kind, cells=cells) for kind in KINDS}
    settings = {"database_url": url, "long_job_slots": len(KINDS), "max_crashes": 1}

    def submit(client, request, key=None):
        response = client.post(**request, headers={"Idempotency-Key": key} if key else {})
        assert response.status_code == 202, response.text
        return response.json()["id"]

    with Release(command, folder, **settings) as server:
        client = server.client
        undisturbed = {kind: ended(client, submit(client, requests[kind])) for kind in KINDS}
        figures = {kind: figures_of(job) for kind, job in undisturbed.items()}
        for job in undisturbed.values():
            client.delete(f"/v1/jobs/{job['id']}")

        small = {kind: request_of(kind, seed=1, cells=2) for kind in KINDS}
        keys = {kind: f'"{kind}"' if kind == "sweep" else kind for kind in KINDS}
        succeeded = {kind: ended(client, submit(client, small[kind], keys[kind])) for kind in KINDS}
        assert all(job["result"] for job in succeeded.values()), succeeded
        paths = client.get("/openapi.json").json()["paths"]
        downloads = [
            path.format(id=succeeded["plan"]["id"])
            for path in paths
            if path.startswith("/v1/plans/{id}/") and path.endswith(".csv")
        ]
        downloads = {path: client.get(path).raise_for_status().text for path in downloads}

        with _tables(url) as engine:
            doomed = submit(client, requests["sweep"])
            _freeze_when(server, lambda: _is_half_done(engine, "sweep", doomed))
            for process in server.computing():
                process.kill()
            failed = ended(client, doomed)
            assert failed["status"] == "failed", failed
            half_finished = {}
            for kind in KINDS:
                half_finished[kind] = submit(client, requests[kind])
                _freeze_when(server, lambda k=kind: _is_half_done(engine, k, half_finished[k]))
        cancelled = submit(client, requests["reservation"])
        cancelled = client.post(f"/v1/jobs/{cancelled}/cancel").json()
        queued = {kind: submit(client, requests[kind]) for kind in KINDS}
        for status, job_ids in ("running", half_finished), ("queued", queued):
            listed = client.get("/v1/jobs", params={"status": status}).json()["jobs"]
            assert {job["id"] for job in listed} == set(job_ids.values()), listed
        server.kill()
    return {
        "requests": small,
        "keys": keys,
        "figures": figures,
        "succeeded": succeeded,
        "failed": failed,
        "cancelled": cancelled,
        "downloads": downloads,
        "half_finished": half_finished,
        "queued": queued,
    }


def figures_of(job):
    """What a job is run for. A later release may draw other samples, so none rests on few."""
    result = job["result"]
    match job["kind"]:
        case "plan":
            return [result["totals"]["samples"], result["totals"]["expected"]["cost"]]
        case "reservation":
            return [result["reserved_continuous"], result["expected"]["cost"]]
        case "simulation":
            return [result["sessions"], *(scheme["reserved"] for scheme in result["schemes"])]
        case "sweep":
            return [point["reserved_continuous"] for point in result["points"]]


@contextmanager
def _tables(url):
    url = Settings(database_url=url).database_url
    options = {} if url.startswith("sqlite") else {"options": "-c search_path=dbos"}
    engine = sa.create_engine(url, connect_args=options)
    yield engine
    engine.dispose()


def _is_half_done(engine, kind, job_id):
    """A plan has a finished part, and any other job a checkpoint."""
    query = "operation_outputs WHERE workflow_uuid = :id"
    if kind == "plan":
        query = "workflow_status WHERE parent_workflow_id = :id AND status = 'SUCCESS'"
    with engine.connect() as connection:
        return connection.scalar(sa.text(f"SELECT count(*) FROM {query}"), {"id": job_id})


def _freeze_when(server, condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "No checkpoint or part came. A plan may need --cells."
        time.sleep(0.002)
    for process in server.computing():
        process.suspend()


def dump(url):
    if not url.startswith("sqlite"):
        return subprocess.check_output([PROGRAMS / "pg_dump", "--no-owner", url], text=True)
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as database:
        return "\n".join(database.iterdump())


def restore(url, sql):
    if not url.startswith("sqlite"):
        command = [PROGRAMS / "psql", "--set=ON_ERROR_STOP=1", "--single-transaction", "-f-", url]
        subprocess.run(command, input=sql, text=True, check=True, stdout=subprocess.DEVNULL)
        return
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as database:
        database.executescript(sql)


def fixture_path(version, database):
    return STORED / f"every-kind-{version}.{database}.json.xz"


def read_fixture(version, database):
    return json.loads(lzma.decompress(fixture_path(version, database).read_bytes()))


@click.command(help=__doc__)
@click.option("--command", type=click.Path(exists=True, resolve_path=True), default=OWN_COMMAND)
@click.option("--cells", default=MANY_CELLS, help="In the plan, which must have several batches.")
def main(command, cells):
    for database in DATABASES:
        with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
            url = f"sqlite:///{folder}/jobs.sqlite"
            if database == "postgresql":
                url = stack.enter_context(Postgres()).url
            fixture = record(url, folder, command, cells) | {"sql": dump(url)}
        path = fixture_path(fixture["failed"]["format_version"], database)
        with lzma.open(path, "xt", encoding="utf-8", preset=9) as file:
            json.dump(fixture, file)
        print(f"Wrote {path.name}, {path.stat().st_size:,} bytes.")


if __name__ == "__main__":
    main()
