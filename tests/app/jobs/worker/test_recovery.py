"""Real processes on SQLite, killed and stopped."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.jobs import DRILLS, Trail, ended, fault_of, submit
from tests.support.processes import Server, is_alive, until

pytestmark = pytest.mark.drill


@pytest.fixture(scope="module")
def poison(tmp_path_factory):
    """While this file exists, job processes die as they start."""
    return tmp_path_factory.mktemp("poison") / "poison"


@pytest.fixture(scope="module")
def shared(tmp_path_factory, poison):
    settings = {"module": DRILLS, "worker_timeout_seconds": 2, "max_crashes": 2}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DRILL_POISON", str(poison))
        with Server(tmp_path_factory.mktemp("recovery"), **settings) as server:
            yield server


def restart(server):
    server.start()
    until(server.is_up)


def assert_all_end(processes):
    assert len(processes) >= 3
    until(lambda: not any(map(is_alive, processes)))


def test_a_job_resumes_from_its_checkpoint_whatever_is_killed(shared, tmp_path):
    api, trail = shared.client, Trail(tmp_path)
    finished = ended(api, submit(api, steps=1))
    job_id = submit(api, steps=3, parts=1, **trail.holding_at("step-2"))

    psutil.Process(trail.reached("step-2")).kill()

    trail.reached("step-2", times=2)
    family = shared.descendants()
    shared.process.kill()
    shared.process.wait()
    assert_all_end(family)
    restart(shared)

    trail.reached("step-2", times=3)
    shared.kill()
    restart(shared)

    trail.reached("step-2", times=4)
    trail.open()
    assert ended(api, job_id)["result"]["units"] == ["step-0", "step-1", "step-2", "part-0"]
    assert trail.units() == ["step-0", "step-1", *["step-2"] * 4, "part-0"]
    assert ended(api, finished["id"]) == finished


def test_a_dead_worker_is_replaced_and_a_job_that_outlives_too_many_fails(shared, tmp_path):
    api, trail = shared.client, Trail(tmp_path)
    job_id = submit(api, parts=2, **trail.holding_at("part-1"))
    for times in (1, 2):
        orphan = psutil.Process(trail.reached("part-1", times))
        shared.worker().kill()
        until(lambda orphan=orphan: not is_alive(orphan))
    assert "died 2 times" in ended(api, job_id)["error"]["detail"]
    assert ended(api, submit(api, parts=1))["status"] == "succeeded"


def test_while_job_processes_cannot_start_it_is_said_and_jobs_wait(shared, poison, tmp_path):
    api, trail = shared.client, Trail(tmp_path)
    job_id = submit(api, steps=2, **trail.holding_at("step-1"))
    process = psutil.Process(trail.reached("step-1"))
    poison.touch()
    try:
        for each in {process, *shared.computing()}:
            each.kill()
        until(lambda: api.get("/readyz").is_error)
        assert "die as they start" in fault_of(api.get("/readyz"), 503)["cause"]
        assert "sublease_workers 0.0" in api.get("/metrics").text
        assert api.get(f"/v1/jobs/{job_id}").json()["seconds_left"] is None
    finally:
        poison.unlink()
    trail.open()
    assert ended(api, job_id)["result"]["units"] == ["step-0", "step-1"]
    assert api.get("/readyz").json()["workers"] == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_stop_answers_waiters_leaves_no_process_and_costs_no_job(shared, tmp_path, number):
    api, trail = shared.client, Trail(tmp_path)
    request = {"steps": 2, "long": False, **trail.holding_at("step-1")}
    with ThreadPoolExecutor() as threads:
        waiter = threads.submit(api.post, "/v1/drills?wait=60", json=request)
        trail.reached("step-1")
        family = shared.descendants()
        shared.signal_group(number)
        assert waiter.result().status_code == 202
    assert shared.process.wait() == 0
    assert_all_end(family)
    trail.open()
    restart(shared)
    assert ended(api, waiter.result().json()["id"])["result"]["units"] == ["step-0", "step-1"]
    assert trail.units() == ["step-0", "step-1", "step-1"]
    assert "Traceback" not in shared.log


def test_two_servers_start_at_once_on_one_file_and_share_it(tmp_path):
    settings = {"module": DRILLS, "retention_days": 4 / 86_400}
    servers = [Server(tmp_path, **settings) for _ in range(2)]
    trail = Trail(tmp_path)
    try:
        until(lambda: all(server.is_up() for server in servers))
        first, second = (server.client for server in servers)
        held = submit(first, steps=1, **trail.holding_at("step-0"))
        until(lambda: second.get("/readyz").json().get("workers") == 2)
        done = second.post("/v1/drills?wait=60", json={"long": False}).json()
        assert done["status"] == "succeeded"

        # Retention takes the ended job, and spares the older one that is still running.
        until(lambda: first.get(f"/v1/jobs/{done['id']}").status_code == 404)
        assert second.get(f"/v1/jobs/{held}").json()["status"] == "running"
        assert trail.units() == ["step-0"]
    finally:
        for server in servers:
            server.stop()
