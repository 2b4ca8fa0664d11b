"""Reserves for a period, then buys on demand and fetches the policy for each session.

Start the server, then run: .venv/bin/python examples/orchestrator.py [URL]
If the server has API keys, put yours in SUBLEASE_API_KEY. Users and prices are made up.
"""

import math
import os
import random
import sys
import uuid
from typing import Any

import httpx

UTILITY = {"alpha": 1, "scale": 5}
CAPACITY = 106  # Resource blocks of a 20 MHz NR carrier at 15 kHz.
SESSIONS = 8


def checked(response: httpx.Response) -> Any:
    if response.is_error:
        sys.exit(f"{response.request.url.path}: {response.json()['detail']}")
    return response.json()


def reserve(client: httpx.Client) -> Any:
    request = {
        "utility": UTILITY,
        "traffic": {"kind": "uniform", "low": 0, "high": 16},
        "on_demand_price": {"kind": "uniform", "low": 0.8, "high": 1.8},
        "reservation_price": 1,
        "capacity": CAPACITY,
    }
    # With the key, repeating this call after a lost response cannot start a second job.
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    job = checked(client.post("/v1/reservations", json=request, headers=headers))
    while job["status"] in ("queued", "running"):
        job = checked(client.get(f"/v1/jobs/{job['id']}", params={"wait": 30}))
    if job["status"] != "succeeded":
        sys.exit(job["error"]["detail"] if job["error"] else "The job was cancelled.")
    return job["result"]


def run_session(client: httpx.Client, reserved: int, rng: random.Random) -> str:
    users = [{"distance_m": 1000 * math.sqrt(rng.random())} for _ in range(rng.randint(0, 16))]
    price = round(rng.uniform(0.8, 1.8), 2)
    session = {"users": users, "utility": UTILITY}
    terms = {"reserved": reserved, "price": price, "capacity": CAPACITY}
    bought = checked(client.post("/v1/on-demand", json=session | terms))
    policy = checked(client.post("/v1/dra/policy", json=session | {"subchannels": bought["total"]}))
    mbps = sum(user["throughput_bps"] for user in policy["users"]) / 1e6
    return (
        f"{len(users):2} users at {price:.2f}: buy {bought['on_demand']:2}, carry {mbps:.1f} Mbit/s"
    )


def main() -> None:
    url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
    key = os.environ.get("SUBLEASE_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with httpx.Client(base_url=url, headers=headers, timeout=60) as client:
        try:
            reservation = reserve(client)
        except httpx.ConnectError:
            sys.exit(f"Nothing answers at {url}. Start the server with scripts/serve.")
        spend = reservation["expected"]["cost"]
        print(f"Reserve {reservation['reserved']}; expect to spend {spend:.2f} a session.")
        rng = random.Random(1)
        for _ in range(SESSIONS):
            print(run_session(client, reservation["reserved"], rng))


if __name__ == "__main__":
    main()
