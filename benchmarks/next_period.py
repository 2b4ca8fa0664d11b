"""How long the next period takes over HTTP, against its plan: `python -m benchmarks.next_period`.

The plan has 1,000 cells and four weeks, and the call sends their next three days of hourly rows.
"""

import json
import tempfile

from app.features.plans.options import PAPER_OPTIONS
from benchmarks.cellular import Traffic
from benchmarks.report import timed
from tests.support.jobs import ended
from tests.support.processes import Server

CELLS, PLANNED_DAYS, RECENT_DAYS = 1000, 28, 3


def main():
    header, *lines = Traffic(cells=CELLS, days=PLANNED_DAYS + RECENT_DAYS + 1).csv().splitlines()
    times = sorted({line.partition(b",")[0] for line in lines})
    planned_until, at = times[PLANNED_DAYS * 24], times[(PLANNED_DAYS + RECENT_DAYS) * 24]
    history = b"\n".join([header, *(line for line in lines if line < planned_until)])
    rows = (line.decode().split(",") for line in lines if planned_until <= line < at)
    recent = [{"time": time, "cell": cell, "value": float(users)} for time, cell, users in rows]
    body = json.dumps({"at": at.decode(), "recent": recent})

    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        client = server.client

        def make_plan():
            form = {"files": {"history": history}, "data": {"options": json.dumps(PAPER_OPTIONS)}}
            return ended(client, client.post("/v1/plans", **form).json()["id"])

        def reserve():
            headers = {"Content-Type": "application/json"}
            return client.post(f"/v1/plans/{plan['id']}/next", content=body, headers=headers).json()

        plan, planning = timed(make_plan)
        answer, reserving = timed(reserve, repeats=5)
    assert answer["rows"]["used"] == CELLS * RECENT_DAYS * 24
    print(f"Plan {planning:.2f} s; next period {reserving:.2f} s, or {reserving / planning:.1%}.")


if __name__ == "__main__":
    main()
