import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.runtime.offload import Offload, Work
from app.schemas.errors import ProblemError
from app.settings import Settings
from tests.support.jobs import Trail, fault_of


def solve(drills, **drill):
    return drills.client.post("/v1/drills/apart", json=drill)


def test_a_full_pool_refuses_heavy_solves_and_spares_cheap_calls(drills, tmp_path):
    trail = Trail(tmp_path)
    session = {"user_count": 8, "utility": {"scale": 5}, "reserved": 10, "price": 1.3}
    with ThreadPoolExecutor() as threads:
        held = threads.submit(solve, drills, **trail.holding_at("solve"))
        try:
            assert trail.reached("solve") != drills.process.pid
            fault_of(solve(drills), 429)
            assert drills.client.post("/v1/on-demand", json=session).status_code == 200
        finally:
            trail.open()
        assert held.result().json() == "solve"


def test_refusals_pass_through_and_a_crash_costs_one_request(drills):
    assert fault_of(solve(drills, at="solve", fate="refusal"), 422)["field"] == "at"
    fault_of(solve(drills, at="solve", fate="crash"), 503)
    assert solve(drills).json() == "solve"


def test_a_solve_is_given_up_at_its_time_limit():
    offload = Offload(Settings(solve_timeout_seconds=0.1))
    try:
        with pytest.raises(ProblemError, match="SOLVE_TIMEOUT_SECONDS"):
            asyncio.run(offload.run(Work.LARGE, time.sleep, (3600,)))
    finally:
        offload.close()
