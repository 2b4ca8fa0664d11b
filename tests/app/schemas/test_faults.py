from typing import Annotated, Literal

import pytest
from pydantic import Field, ValidationError, model_validator

from app.schemas.base import Schema
from app.schemas.faults import MAX_FAULTS, faults_from
from solver.model.errors import InputError
from tests.support.jobs import fault_of


class Span(Schema):
    kind: Literal["span"]
    low: float = Field(default=0, ge=0)
    high: float = 1

    @model_validator(mode="after")
    def check_order(self):
        if self.low > self.high:
            raise InputError("low", "It is above high.", "Swap them.")
        return self


class Samples(Schema):
    kind: Literal["samples"]
    samples: list[float] = Field(max_length=2)


class Specimen(Schema):
    distributions: list[Annotated[Span | Samples, Field(discriminator="kind")] | None] = Field(
        default=[]
    )
    name: int | str = 0
    named: dict[str, Span] = Field(default={})


def faults(value, prefix=""):
    with pytest.raises(ValidationError) as raised:
        Specimen.model_validate(value)
    return faults_from(raised.value, prefix)


@pytest.mark.parametrize(
    ("distribution", "field", "remedy"),
    [
        ({"kind": "span", "low": -1}, "distributions[1].low", "Use 0"),
        ({"kind": "span", "low": 2}, "distributions[1].low", "Swap them."),
        ({"kind": "span", "hihg": 2}, "distributions[1].hihg", "Did you mean `high`?"),
        ({"kind": "span", "zzz": 2}, "distributions[1].zzz", "Remove it."),
        ({"kind": "samples"}, "distributions[1].samples", "Add it"),
        ({"kind": "samples", "samples": [1, "x"]}, "distributions[1].samples[1]", "Send a number"),
        ({"kind": "samples", "samples": [1, 2, 3]}, "distributions[1].samples", "at most 2"),
        ({"kind": "spam"}, "distributions[1].kind", "'span', 'samples'"),
        ({}, "distributions[1].kind", "Add 'kind'"),
    ],
)
def test_paths_have_no_union_tags_and_remedies_fit(distribution, field, remedy):
    (fault,) = faults({"distributions": [None, distribution]})
    assert fault.field == field
    assert remedy in fault.remedy


def test_a_plain_union_reports_once():
    assert [fault.field for fault in faults({"name": []})] == ["name"]


def test_keys_and_the_prefix_are_part_of_the_path():
    (fault,) = faults({"named": {"span": {"kind": "span", "low": 2}}}, "options")
    assert fault.field == "options.named.span.low"


def test_the_report_stays_small():
    report = faults({f"{number}{'x' * 10_000}": 0 for number in range(100)})
    assert len(report) == MAX_FAULTS
    assert max(len(str(fault)) for fault in report) < 500


def test_a_route_reports_the_same_way(client):
    request = {"traffic": {"kind": "poisson", "maen": 3}}
    response = client.post("/v1/reservations", json=request)
    assert "traffic.maen: There is no such field. Did you mean `mean`?" in response.json()["detail"]


def test_unknown_paths_and_methods_get_problems(client):
    assert "/docs" in fault_of(client.get("/v1/nothing"), 404)["remedy"]
    response = client.get("/v1/on-demand")
    fault_of(response, 405)
    assert response.headers["allow"] == "POST"
