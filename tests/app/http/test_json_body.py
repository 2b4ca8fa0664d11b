import json
import pickle

import pytest
from fastapi import APIRouter

from app import catalogue
from app.http.body_route import BodyRoute
from app.http.json_body import INSTANT_BYTES, SMALL_BYTES, JsonBody
from app.schemas.base import Schema
from tests.support.jobs import fault_of

JSON = {"Content-Type": "application/json"}
ROUTES = [route for router in catalogue.ROUTERS for route in router.routes if route.body_field]


@pytest.fixture(scope="module")
def examples(client):
    """The first example of each JSON route that names no job."""
    document, found = client.get("/openapi.json").json(), {}
    for path, operations in document["paths"].items():
        body = operations.get("post", {}).get("requestBody", {})
        if "{" in path or not (content := body.get("content", {}).get("application/json")):
            continue
        schema = document["components"]["schemas"][content["schema"]["$ref"].rpartition("/")[2]]
        named = [example["value"] for example in content.get("examples", {}).values()]
        found[path] = (named or schema["examples"])[0]
    assert len(found) >= 8
    return found


def answer(client, path, request, padding=0):
    response = client.post(path, content=json.dumps(request) + " " * padding, headers=JSON)
    if response.status_code != 202:
        return response.status_code, response.json()
    client.delete(response.headers["location"])
    return 202, response.json()["request"]


@pytest.mark.parametrize("padding", [INSTANT_BYTES, SMALL_BYTES])
def test_a_large_body_is_not_read_in_the_server_and_gets_the_same_answer(
    client, examples, monkeypatch, padding
):
    calls = [*examples.items(), *((path, {"cell": 1, "unknown": 2}) for path in examples)]
    small = [answer(client, *call) for call in calls]
    assert {status for status, _ in small} == {200, 202, 422}
    # Child processes keep the real one.
    monkeypatch.delattr(JsonBody, "read")
    assert [answer(client, *call, padding) for call in calls] == small


def test_no_sweep_is_read_in_the_server(client, examples, monkeypatch):
    monkeypatch.delattr(JsonBody, "read")
    assert answer(client, "/v1/sweeps", examples["/v1/sweeps"])[0] == 202


def test_a_large_body_is_checked_as_a_small_one_is(client):
    for body, cause in [(b"[" * 10**6, "nested"), (b" " * 10**6 + b"{,}", "not JSON")]:
        response = client.post("/v1/reservations", content=body, headers=JSON)
        assert cause in fault_of(response, 422)["cause"]


def test_no_route_can_leave_its_body_to_fastapi():
    assert [route.path for route in ROUTES if not isinstance(route, BodyRoute)] == []

    async def parsed_in_the_server(request: Schema) -> None:
        pass

    with pytest.raises(TypeError, match="JsonBody"):
        APIRouter(route_class=BodyRoute).post("/")(parsed_in_the_server)


def test_every_kind_of_job_can_be_sent_to_a_child_process():
    assert pickle.loads(pickle.dumps(catalogue.JOB_KINDS)) == catalogue.JOB_KINDS
