from contextlib import ExitStack

import pytest

from app.jobs.store.database import Database
from app.settings import Settings
from tests.support.postgres import Postgres


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as running:
        yield running


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.drill)])
def backend(request):
    return request.param


@pytest.fixture
def new_url(backend, request, tmp_path_factory):
    """Makes an empty database."""
    if backend == "sqlite":
        return lambda: f"sqlite:///{tmp_path_factory.mktemp('store')}/jobs.sqlite"
    return request.getfixturevalue("postgres").new_database


@pytest.fixture
def connect():
    """Makes a `Database` of a URL as users write it."""
    with ExitStack() as stack:

        def connect(url):
            database = Database(Settings(database_url=url).database_url)
            stack.callback(database.engine.dispose)
            return database

        yield connect


@pytest.fixture
def database(new_url, connect):
    database = connect(new_url())
    database.prepare()
    return database
