import os

import pytest

from tests.app.features.web.browsing import Console, chromium, find_chromium
from tests.support.processes import PATIENCE_SECONDS


# Playwright keeps an event loop running in this thread, so it must end before other tests begin.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        if os.environ.get("CI", "").lower() in ("true", "1"):
            pytest.fail("No Chromium on PATH, and CI must run the browser tests.")
        pytest.skip("No Chromium on PATH: the browser tests did not run.")
    with chromium() as running:
        yield running


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        yield context.new_page()


@pytest.fixture
def console(tab):
    console = Console(tab)
    yield console
    assert console.complaints == []


@pytest.fixture
def page(tab, console):
    """A browser tab. Anything unexpected on its console fails the test."""
    return tab


@pytest.fixture(scope="session")
def client(server):
    """Calls the server that the browser sees."""
    return server.client
