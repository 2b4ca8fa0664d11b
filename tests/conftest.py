import pytest

from tests.support.processes import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real `sublease serve` with a database of its own, shared by the tests of one process."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def server_url(server):
    return server.url


@pytest.fixture(scope="session")
def client(server):
    return server.client
