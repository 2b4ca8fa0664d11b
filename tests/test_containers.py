"""The compose file, checked without a container engine."""

import json
import re
from contextlib import ExitStack
from importlib.resources import files

import jsonschema
import psycopg
import pytest
import yaml

from app.features.reservations.examples import EXAMPLES
from tests.support.jobs import ended, fault_of, submit
from tests.support.paths import ROOT
from tests.support.postgres import Postgres
from tests.support.processes import Server, Sublease, until


@pytest.fixture
def compose():
    text = (ROOT / "docker-compose.yml").read_text()
    return yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text))


def test_it_follows_the_compose_schema(compose):
    schema = files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json"
    jsonschema.validate(compose, json.loads(schema.read_text(encoding="utf-8")))


def test_only_the_api_is_published_and_only_on_loopback(compose):
    services = compose["services"]
    ports = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert ports == {"api": ["127.0.0.1:8000:8000"]}
    assert services["database"]["network_mode"] == "none"


def test_the_shells_slot_settings_reach_the_workers():
    text = (ROOT / "docker-compose.yml").read_text()
    passed = yaml.safe_load(text)["services"]["worker"]["environment"]
    for name in ("SUBLEASE_SHORT_JOB_SLOTS", "SUBLEASE_LONG_JOB_SLOTS"):
        assert passed[name] == f"${{{name}:-}}"


@pytest.mark.drill
def test_its_commands_and_variables_work_as_plain_processes(compose, tmp_path):
    api, worker, database = (compose["services"][name] for name in ("api", "worker", "database"))
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres())
        with psycopg.connect(postgres.url, autocommit=True) as connection:
            user, name = (database["environment"][f"POSTGRES_{key}"] for key in ("USER", "DB"))
            connection.execute(f"CREATE USER {user}")
            connection.execute(f"CREATE DATABASE {name} OWNER {user}")

        def settings(service):
            socket_folder = service["volumes"][0].partition(":")[2]
            return {
                name.removeprefix("SUBLEASE_").lower(): value.replace(
                    socket_folder, str(postgres.folder)
                )
                for name, value in service["environment"].items()
            }

        stack.push(Sublease(tmp_path, *worker["command"], **settings(worker)))
        assert api["command"][0] == "serve"
        # Outside a container it listens on loopback, on a free port: the last flags win.
        flags = [*api["command"][1:], "--host", "127.0.0.1"]
        client = stack.enter_context(Server(tmp_path, *flags, **settings(api))).client
        until(lambda: client.get("/readyz").json().get("workers") == 1)
        job_id = submit(client, "/v1/reservations", **next(iter(EXAMPLES.values())))
        assert ended(client, job_id)["result"]["reserved"] > 0
        fault_of(client.get("/v1/jobs", headers={"Host": "rebound.example"}), 403)
