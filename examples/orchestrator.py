"""The whole loop: plan once; then each hour reserve, buy for all cells, and write the policy.

Start the server, then run: .venv/bin/python examples/orchestrator.py [URL]
If the server has API keys, put yours in SUBLEASE_API_KEY. Traffic and prices are generated: the
service's example export stands in for the network, with its last hours arriving one by one.
"""

import csv
import json
import os
import random
import sys
import uuid
from typing import Any

import httpx

CARRIER = {"technology": "lte", "bandwidth_mhz": 20}
PRBS = 100
SLICE = {"mcc": "001", "mnc": "01"}
PRICES = {"kind": "uniform", "low": 0.03, "high": 0.05}
OPTIONS = {
    "measure": "prb_utilisation",
    "carrier": CARRIER,
    "price_per": "hour",
    "currency": "EUR",
    "reservation_price": 0.02,
    "on_demand_price": PRICES,
}
HOURS, SESSIONS_AN_HOUR, RECENT_HOURS = 6, 2, 72

Rows = list[dict[str, Any]]


def checked(response: httpx.Response) -> Any:
    if response.is_error:
        sys.exit(f"{response.request.url.path}: {response.json()['detail']}")
    return response.json()


def make_plan(client: httpx.Client, export: str) -> Any:
    # With the key, repeating this call after a lost response cannot start a second job.
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    form = {"files": {"history": export.encode()}, "data": {"options": json.dumps(OPTIONS)}}
    job = checked(client.post("/v1/plans", headers=headers, **form))
    while job["status"] in ("queued", "running"):
        job = checked(client.get(f"/v1/jobs/{job['id']}", params={"wait": 30}))
    if job["status"] != "succeeded":
        sys.exit(job["error"]["detail"] if job["error"] else "The job was cancelled.")
    return job


def reserve(client: httpx.Client, plan_id: str, at: str, recent: Rows) -> Rows:
    answer = checked(client.post(f"/v1/plans/{plan_id}/next", json={"at": at, "recent": recent}))
    # Where answer["stale"] is true, a warning says why, and it is time for a new plan.
    for warning in answer["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    return answer["cells"]


def run_session(client: httpx.Client, cells: Rows, wanted: dict[str, int], price: float) -> None:
    terms = {"price": price, "capacity": PRBS}
    sessions = [
        {"demand": wanted[cell["cell"]], "reserved": cell["reserved"], **terms} for cell in cells
    ]
    purchases = checked(client.post("/v1/on-demand/batch", json={"sessions": sessions}))["results"]
    for cell, purchase in zip(cells, purchases, strict=True):
        if "status" in purchase:
            sys.exit(f"{cell['cell']}: {purchase['detail']}")
        lease = {"reserved": cell["reserved"], "on_demand": purchase["on_demand"]}
        request = lease | {"carrier": CARRIER, "slice": SLICE}
        # This is what goes to the base station.
        policy = checked(client.post("/v1/rrm-policy", json=request))["attributes"]
        print(
            f"  {cell['cell']}: wants {wanted[cell['cell']]}, buy {purchase['on_demand']} at "
            f"{price:.3f}, policy {policy['rRMPolicyDedicatedRatio']}% dedicated and "
            f"{policy['rRMPolicyMaxRatio']}% at most"
        )


def run(client: httpx.Client) -> None:
    header, *lines = client.get("/v1/plans/example-prbs.csv").raise_for_status().text.splitlines()
    times = sorted({line.partition(",")[0] for line in lines})
    past = [line for line in lines if line < times[-HOURS]]
    plan = make_plan(client, "\n".join([header, *past]))
    bill, columns = plan["result"]["monthly"], plan["result"]["read"]["columns"]
    print(f"Plan: {bill['cost']:,.0f} EUR a month, which saves {bill['saving']:,.0f}.")

    rows = [
        {
            "cell": row[columns["cell"]],
            "time": row[columns["time"]],
            "value": float(row[columns["demand"]]),
        }
        for row in csv.DictReader([header, *lines])
    ]
    rng = random.Random(1)
    for hour in range(len(times) - HOURS, len(times)):
        at, since = times[hour], times[hour - RECENT_HOURS]
        cells = reserve(client, plan["id"], at, [row for row in rows if since <= row["time"] < at])
        reserved = (f"{cell['reserved']} (scheduled {cell['scheduled']})" for cell in cells)
        print(f"{at}: reserve {', '.join(reserved)}")
        in_use = {row["cell"]: row["value"] / 100 * PRBS for row in rows if row["time"] == at}
        for _ in range(SESSIONS_AN_HOUR):
            wanted = {cell: round(prbs * rng.uniform(0.5, 1.5)) for cell, prbs in in_use.items()}
            run_session(client, cells, wanted, rng.uniform(PRICES["low"], PRICES["high"]))


def main() -> None:
    url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
    key = os.environ.get("SUBLEASE_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with httpx.Client(base_url=url, headers=headers, timeout=60) as client:
        try:
            run(client)
        except httpx.ConnectError:
            sys.exit(f"Nothing answers at {url}. Start the server with scripts/serve.")


if __name__ == "__main__":
    main()
