import pytest
from pydantic import ValidationError

from app.features.rrm_policy.routes import rrm_policy
from app.features.rrm_policy.schemas import RrmPolicyRequest
from app.schemas.carrier import NR
from app.schemas.errors import ProblemError

EXAMPLE = RrmPolicyRequest.model_json_schema()["examples"][0]


def policy(**changes):
    result = rrm_policy(RrmPolicyRequest.model_validate(EXAMPLE | changes))
    return result.model_dump(by_alias=True)


def test_the_example_has_the_shape_of_ts_28_541():
    assert policy()["attributes"] == {
        "resourceType": "PRB",
        "rRMPolicyMemberList": [
            {"plmnId": {"mcc": "001", "mnc": "01"}, "snssai": {"sst": 1, "sd": "00000A"}}
        ],
        "rRMPolicyDedicatedRatio": 24,
        "rRMPolicyMinRatio": 34,
        "rRMPolicyMaxRatio": 34,
    }


@pytest.mark.parametrize("carrier", [1, 6, 25, 100, 106, 273])
def test_percentages_are_the_least_that_grant_the_lease_against_brute_force(carrier):
    for leased in range(carrier + 1):
        reserved = leased // 2
        result = policy(reserved=reserved, on_demand=leased - reserved, carrier={"prbs": carrier})
        for name, wanted in ("Dedicated", leased // 2), ("Min", leased), ("Max", leased):
            least = next(percent for percent in range(101) if percent * carrier // 100 >= wanted)
            assert result["attributes"][f"rRMPolicy{name}Ratio"] == least
            assert result["prbs"][name.lower()] == least * carrier // 100
        exact = (result["prbs"]["dedicated"], result["prbs"]["max"]) == (leased // 2, leased)
        assert any("No whole percentage" in text for text in result["warnings"]) != exact


@pytest.mark.parametrize(
    ("carrier", "prbs"),
    [
        ({"technology": "LTE", "bandwidth_mhz": 20}, 100),
        ({"technology": "lte", "bandwidth_mhz": 1.4}, 6),
        ({"bandwidth_mhz": 100, "subcarrier_spacing_khz": 30}, 273),
        ({"bandwidth_mhz": 100, "subcarrier_spacing_khz": 60, "frequency_range": "FR2"}, 132),
    ],
)
def test_carriers_by_bandwidth(carrier, prbs):
    assert policy(reserved=1, on_demand=0, carrier=carrier)["prbs"]["carrier"] == prbs


def test_every_nr_carrier_fills_most_of_its_bandwidth():
    for (_, spacing_khz), table in NR.items():
        for bandwidth_mhz, prbs in table.items():
            assert 0.79 < prbs * 12 * spacing_khz / (1000 * bandwidth_mhz) < 0.99


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"reserved": 107}, "reserved"),
        ({"reserved": 100}, "on_demand"),
        ({"carrier": {}}, "carrier"),
        ({"carrier": {"bandwidth_mhz": 20}}, "carrier"),
        ({"carrier": {"prbs": 50, "bandwidth_mhz": 20}}, "carrier"),
        ({"carrier": {"technology": "lte", "bandwidth_mhz": 7}}, "carrier.bandwidth_mhz"),
        ({"carrier": {"technology": "nr", "bandwidth_mhz": 20}}, "carrier.subcarrier_spacing_khz"),
        (
            {"carrier": {"bandwidth_mhz": 50, "subcarrier_spacing_khz": 60}},
            "carrier.frequency_range",
        ),
    ],
)
def test_refusals_name_the_field(changes, field):
    with pytest.raises(ProblemError) as refusal:
        policy(**changes)
    assert refusal.value.fault.field == field


def test_a_slice_without_differentiator_has_no_null():
    [member] = policy(slice={"mcc": "262", "mnc": "02"})["attributes"]["rRMPolicyMemberList"]
    assert member["snssai"] == {"sst": 1}


def test_a_policy_for_nobody_says_so():
    result = policy(slice=None)
    assert result["attributes"]["rRMPolicyMemberList"] == []
    assert "`slice`" in result["warnings"][-1]


def test_a_country_code_has_three_digits():
    with pytest.raises(ValidationError, match="mcc"):
        policy(slice={"mcc": "1", "mnc": "01"})
