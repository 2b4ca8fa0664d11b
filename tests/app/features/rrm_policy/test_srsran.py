"""The expected names and ranges were read from the source of srsRAN 25.10 and of OCUDU."""

import json
import os
import subprocess
import sys

from tests.support.paths import ROOT

LEASE = {"reserved": 25, "on_demand": 10, "carrier": {"prbs": 106}}
SLICE = {"mcc": "001", "mnc": "01", "sst": 1, "sd": "00001A"}


def policy(client, **changes):
    return client.post("/v1/rrm-policy", json=LEASE | {"slice": SLICE} | changes).json()


def test_the_command_and_the_configuration_have_their_own_names(client):
    assert policy(client, resource_type="PRB_DL")["srsran"] == {
        "command": {
            "cmd": "rrm_policy_ratio_set",
            "policies": {
                "resourceType": "PRB",
                "rRMPolicyMemberList": [{"plmn": "00101", "sst": 1, "sd": 26}],
                "min_prb_policy_ratio": 34,
                "max_prb_policy_ratio": 34,
                "dedicated_ratio": 24,
            },
        },
        "slicing": [
            {
                "sst": 1,
                "sd": 26,
                "sched_cfg": {
                    "ded_prb_policy_ratio": 24,
                    "min_prb_policy_ratio": 34,
                    "max_prb_policy_ratio": 34,
                },
            }
        ],
    }


def test_the_configuration_holds_no_zero_and_no_null(client):
    nothing = policy(client, reserved=0, on_demand=0, slice={"mcc": "001", "mnc": "001"})
    assert nothing["srsran"]["slicing"] == [{"sst": 1, "sched_cfg": {"max_prb_policy_ratio": 1}}]
    assert "1%" in nothing["warnings"][0]
    policies = nothing["srsran"]["command"]["policies"]
    assert policies["rRMPolicyMemberList"] == [{"plmn": "001001", "sst": 1}]
    assert policies["max_prb_policy_ratio"] == 0


def test_without_a_slice_there_is_no_command(client):
    assert policy(client, slice=None)["srsran"] is None


def test_the_example_turns_metrics_into_purchases_and_commands(server_url):
    busy = {"cqi": 11, "dl_ri": 1.6, "dl_bs": 900_000, "dl_brate": 9e6, "pusch_snr_db": -20}
    light = {"cqi": 9, "dl_ri": 1, "dl_bs": 0, "dl_brate": 30_000}
    not_counted = [busy | {"cqi": -1}, {"dl_ri": 1, "dl_bs": 9000}, light | {"dl_brate": 0}]
    messages = [
        {"cmd": "metrics_subscribe", "timestamp": "2026-01-05T10:00:00.000"},
        {"cells": [{"ue_list": [light]}, {"ue_list": [busy] * 5 + not_counted}]},
        {"du": {}},
        {"cells": [{"ue_list": [light] * 5}]},
        {"cells": [{"cell_metrics": {}}]},
    ]
    options = ["--reserved", "10", "--price", "1.25", "--prbs", "50", "--sd", "0x1A"]
    done = subprocess.run(
        [sys.executable, ROOT / "examples/srsran.py", server_url, *options],
        input="\n".join(map(json.dumps, messages)),
        capture_output=True,
        text=True,
        env=os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"},
    )
    assert done.returncode == 0, done.stderr
    subscribe, *commands = map(json.loads, done.stdout.splitlines())
    assert subscribe == {"cmd": "metrics_subscribe"}
    # Five full buffers are worth 5 each, so 25 / 1.25 = 20 PRBs of 50; light users need none more.
    assert [each["policies"]["max_prb_policy_ratio"] for each in commands] == [40, 20, 20]
    assert commands[0]["policies"]["rRMPolicyMemberList"] == [{"plmn": "00101", "sst": 1, "sd": 26}]
