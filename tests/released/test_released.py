"""A program written against a release keeps working. Never edit the records beside this file."""

import copy
import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.released.breaks import breaks
from tests.released.surface import surface

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
FIRST = RELEASES["dcca3b5"]
GONE = object()


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_is_broken(release):
    assert breaks(RELEASES[release], surface()) == []


@pytest.mark.parametrize(
    ("place", "value", "complaint"),
    [
        ("paths|/v1/sweeps", GONE, "route POST /v1/sweeps is gone"),
        ("paths|/v1/on-demand|post|operationId", "buy", "another operation id"),
        ("paths|/v1/jobs|get|parameters", [], "limit is gone"),
        ("schemas|LinkBudget|properties|tx_power_dbm", GONE, "tx_power_dbm is gone"),
        ("schemas|SchemeScore|properties|gain", GONE, "gain is gone"),
        ("schemas|Purchase|properties|total|type", "string", "total is no integer"),
        ("schemas|OnDemandRequest|required", ["users"], "users is now required"),
        ("schemas|PlanOptions|properties|user_scale", GONE, "user_scale is gone"),
        ("schemas|PlanOptions|properties|user_scale|default", 2, "another default"),
        ("schemas|Utility|properties|kind|enum", ["alpha_fair"], "log1p is gone"),
        ("schemas|PolicyRequest|properties|users|maxItems", 10, "narrower maxItems"),
        ("commands|plan|--scale", GONE, "--scale is gone"),
        ("commands|serve|--port|required", True, "--port is now required"),
        ("settings|max_crashes", GONE, "setting max_crashes is gone"),
        ("settings|port", 80, "setting port has another default"),
        ("solver|Log1p", GONE, "solver Log1p is gone"),
        ("solver|Score|attributes", [], "cost is gone"),
        ("solver|Scenario|parameters|held|required", True, "held is now required"),
        ("solver|UniformPrice|positional", ["high", "low"], "another order"),
    ],
)
def test_each_kind_of_break_is_noticed(place, value, complaint):
    later = copy.deepcopy(FIRST)
    *parents, last = place.split("|")
    holder = reduce(getitem, parents, later)
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    assert any(complaint in found for found in breaks(FIRST, later))
