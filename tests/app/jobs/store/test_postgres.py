"""Two API replicas and two workers on a real PostgreSQL."""

import hashlib
import json
import signal
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.jobs import DRILLS, Trail, ended, fault_of, submit
from tests.support.postgres import Postgres
from tests.support.processes import Server, Sublease, until


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Everything starts before the database does, so all find it empty at the same moment."""
    folder, postgres = tmp_path_factory.mktemp("cluster"), Postgres()
    settings = {
        "module": DRILLS,
        "database_url": postgres.url,
        "long_job_slots": 1,
        "worker_timeout_seconds": 3,
    }
    with ExitStack() as stack:
        stack.push(postgres)
        workers = [stack.push(Sublease(folder, "worker", **settings)) for _ in range(2)]
        servers = [stack.push(Server(folder, "--no-worker", **settings)) for _ in range(2)]
        until(lambda: all(server.is_up() for server in servers))
        until(lambda: all("database unavailable" in worker.log for worker in workers))
        apis = [server.client for server in servers]
        assert_only_stateless_routes_answer(apis[0])
        postgres.start()
        until(lambda: all(api.get("/readyz").json().get("workers") == 2 for api in apis))
        yield SimpleNamespace(postgres=postgres, workers=workers, apis=apis)


def assert_only_stateless_routes_answer(api):
    for response in (api.get("/readyz"), api.get("/v1/jobs"), api.post("/v1/drills", json={})):
        assert "database" in fault_of(response, 503)["cause"]
        assert response.headers["retry-after"].isdigit()
    assert api.post("/v1/drills/apart", json={}).status_code == 200
    assert "sublease_database_up 0.0" in api.get("/metrics").text


def worker_of(cluster, pid):
    (worker,) = (each for each in cluster.workers if pid in [p.pid for p in each.descendants()])
    return worker


def test_one_job_spreads_over_the_workers_and_any_replica_answers(cluster, tmp_path):
    first, second = cluster.apis
    trail = Trail(tmp_path)
    options = json.dumps({"parts": 2, **trail.holding_at("part-0")})
    form = {"files": {"upload": b"\0\xff" * 2**20}, "data": {"options": options}}
    job_ids = {
        api.post("/v1/drills/upload", headers={"Idempotency-Key": "k"}, **form).json()["id"]
        for api in cluster.apis
    }
    assert len({worker_of(cluster, trail.reached(f"part-{n}")) for n in (0, 1)}) == 2
    trail.open()
    (job_id,) = job_ids
    digest = ended(second, job_id)["result"]["upload_sha256"]
    assert digest == hashlib.sha256(b"\0\xff" * 2**20).hexdigest()
    assert first.delete(f"/v1/jobs/{job_id}").status_code == 204
    fault_of(second.get(f"/v1/jobs/{job_id}"), 404)


def test_text_with_a_nul_is_stored_or_refused(cluster):
    api = cluster.apis[0]
    assert ended(api, submit(api, label="\0", parts=1))["result"]["units"] == ["\0part-0"]
    fault_of(api.get("/v1/jobs/%00"), 404)


def test_a_running_job_outlasts_an_outage(cluster, tmp_path):
    api, trail = cluster.apis[0], Trail(tmp_path)
    job_id = submit(api, steps=2, parts=2, **trail.holding_at("step-1"))
    trail.reached("step-1")
    cluster.postgres.stop()
    trail.open()
    assert_only_stateless_routes_answer(api)
    cluster.postgres.start()
    assert ended(api, job_id)["result"]["units"] == ["step-0", "step-1", "part-0", "part-1"]
    assert trail.units().count("step-0") == 1


def test_a_frozen_worker_loses_its_job_and_rejoins(cluster, tmp_path):
    api, trail = cluster.apis[0], Trail(tmp_path)
    job_id = submit(api, steps=2, **trail.holding_at("step-1"))
    frozen = worker_of(cluster, trail.reached("step-1"))
    frozen.signal_group(signal.SIGSTOP)
    try:
        trail.reached("step-1", times=2)
    finally:
        frozen.signal_group(signal.SIGCONT)
    trail.open()
    assert ended(api, job_id)["result"]["units"] == ["step-0", "step-1"]
    until(lambda: api.get("/readyz").json()["workers"] == 2)


def test_the_others_finish_the_job_of_a_worker_that_is_gone_for_good(cluster, tmp_path):
    api, trail = cluster.apis[0], Trail(tmp_path)
    job_id = submit(api, steps=2, parts=1, **trail.holding_at("step-1"))
    worker_of(cluster, trail.reached("step-1")).kill()
    trail.open()
    assert ended(api, job_id)["result"]["units"] == ["step-0", "step-1", "part-0"]
    assert trail.units() == ["step-0", "step-1", "step-1", "part-0"]
    assert api.get("/readyz").json()["workers"] == 1
