import pytest

from tests.support.in_process import service_client
from tests.support.jobs import DRILLS
from tests.support.processes import Server

SHARED_SERVERS = ("site", "drills", "server", "client")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Run the slow drills too.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    # Tests that share a server run in one process, so that each server starts only once.
    for item in items if config.pluginmanager.hasplugin("xdist") else ():
        shared = [name for name in SHARED_SERVERS if name in item.fixturenames]
        item.add_marker(pytest.mark.xdist_group(shared[0] if shared else item.location[0]))
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[item for item in items if "drill" in item.keywords])
        items[:] = [item for item in items if "drill" not in item.keywords]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real `sublease serve` with a database of its own, shared by the tests of one process."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def server_url(server):
    return server.url


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """Calls the service in this process. Its jobs are not those of `server`."""
    with service_client(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def drills(tmp_path_factory):
    """A server with the drill jobs, two API keys and low limits. Its client has the first key."""
    settings = {
        "api_keys": "first-secret, second-secret",
        "long_job_slots": 2,
        "max_crashes": 3,
        "max_queue_depth": 6,
        "max_upload_bytes": 4_000_000,
        "solve_processes": 1,
        "max_waiting_solves": 0,
    }
    with Server(tmp_path_factory.mktemp("drills"), module=DRILLS, **settings) as running:
        running.client.headers["Authorization"] = "Bearer first-secret"
        yield running
