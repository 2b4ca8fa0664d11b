"""Turns each metrics message of srsRAN or OCUDU into a purchase, and into the command for it.

It reads messages from standard input, one JSON object a line, and prints one command a line.
Purchases are reported on standard error. docs/guides/rrm-policy.md says how to connect it, and
what has not been tried on a base station. If the server has API keys, put yours in
SUBLEASE_API_KEY.
"""

import argparse
import json
import os
import sys
from typing import Any

import httpx

QUEUED_PACKET_BYTES = 1500
BACKLOG_SECONDS = 0.1  # A queue that takes longer than this to send means a full buffer.


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("url", nargs="?", default="http://127.0.0.1:8000", help="where Sublease listens")
    add("--reserved", type=int, default=10, help="PRBs that are reserved")
    add("--price", type=float, default=1.3, help="of one PRB for one session, on demand")
    add("--scale", type=float, default=5, help="the budget per active user per session")
    add("--prbs", type=int, default=51, help="of the carrier; 51 is 20 MHz at 30 kHz")
    add("--spacing-khz", type=int, default=30, help="the subcarrier spacing")
    add("--downlink-share", type=float, default=0.74, help="of the time; 1 for FDD")
    add("--cqi-table", default="256qam", help="64qam if the base station's mcs_table is qam64")
    add("--plmn", default="00101", help="the slice's mobile country and network codes")
    add("--sst", type=int, default=1, help="the slice's service type")
    add("--sd", type=lambda text: int(text, 0), help="its differentiator, as in the configuration")
    return parser.parse_args()


def users_of(cell: dict[str, Any]) -> list[dict[str, Any]]:
    """The message's SNRs are measured on the uplink, so only the CQI tells of the downlink."""
    users = []
    for ue in cell.get("ue_list", []):  # An empty cell has no list.
        sent_bps, queued_bytes = ue.get("dl_brate", 0), ue["dl_bs"]
        has_reported = ue.get("cqi", -1) >= 0  # Until it does: no cqi in srsRAN, -1 in OCUDU.
        if not has_reported or not (sent_bps or queued_bytes):
            continue
        user = {"cqi": ue["cqi"], "layers": max(ue.get("dl_ri", 1), 1)}
        if queued_bytes <= max(QUEUED_PACKET_BYTES, BACKLOG_SECONDS * sent_bps / 8):
            user["demand_bps"] = sent_bps + 8 * queued_bytes / BACKLOG_SECONDS
        users.append(user)
    return users


def post(client: httpx.Client, path: str, body: dict[str, Any]) -> Any:
    response = client.post(path, json=body)
    if response.is_error:
        sys.exit(f"{path}: {response.json()['detail']}")
    return response.json()


def buy(client: httpx.Client, users: list[dict[str, Any]], given: argparse.Namespace) -> int:
    radio = {
        "technology": "nr",
        "cqi_table": given.cqi_table,
        "downlink_share": given.downlink_share,
    }
    session = {
        "users": users,
        "cell": {"radio": radio, "subchannel_bandwidth_hz": 12_000 * given.spacing_khz},
        "utility": {"alpha": 1, "scale": given.scale},
        "reserved": given.reserved,
        "price": given.price,
        "capacity": given.prbs,
    }
    purchase = post(client, "/v1/on-demand", session)
    report = f"{len(users)} active users: buy {purchase['on_demand']} PRBs."
    print(report, *purchase["warnings"], file=sys.stderr)
    return int(purchase["on_demand"])


def command(client: httpx.Client, on_demand: int, given: argparse.Namespace) -> Any:
    whose = {"mcc": given.plmn[:3], "mnc": given.plmn[3:], "sst": given.sst}
    if given.sd is not None:
        whose["sd"] = f"{given.sd:06X}"
    lease = {"reserved": given.reserved, "on_demand": on_demand, "carrier": {"prbs": given.prbs}}
    return post(client, "/v1/rrm-policy", lease | {"slice": whose})["srsran"]["command"]


def main() -> None:
    given = options()
    key = os.environ.get("SUBLEASE_API_KEY")
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with httpx.Client(base_url=given.url, headers=headers, timeout=10) as client:
        print(json.dumps({"cmd": "metrics_subscribe"}), flush=True)
        for line in filter(str.strip, sys.stdin):
            message = json.loads(line)
            if "error" in message:
                sys.exit(f"The base station refused: {message['error']}")
            if not message.get("cells"):  # Other layers' metrics, and answers to commands.
                continue
            try:
                # The command names no cell, so it must suit the busiest.
                on_demand = max(buy(client, users_of(cell), given) for cell in message["cells"])
                print(json.dumps(command(client, on_demand, given)), flush=True)
            except httpx.ConnectError:
                sys.exit(f"Nothing answers at {given.url}. Start the server with sublease serve.")


if __name__ == "__main__":
    main()
