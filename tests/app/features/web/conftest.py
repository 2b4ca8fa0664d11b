"""All browser tests share one server and one browser. The server needs a key, and has a prefix."""

import os
from contextlib import ExitStack

import pytest

from tests.app.features.web.browsing import KEY, PREFIX, Console, chromium, find_chromium
from tests.support.jobs import DRILLS
from tests.support.processes import PATIENCE_SECONDS, Server


class Site:
    """Starts when a test first needs it."""

    def __init__(self):
        self.running = ExitStack()
        self.context = None

    def start(self, folder):
        if find_chromium() is None:
            if os.environ.get("CI", "").lower() in ("true", "1"):
                pytest.fail("No Chromium on PATH, and CI must run the browser tests.")
            pytest.skip("No Chromium on PATH: the browser tests did not run.")
        server = Server(folder, module=DRILLS, api_keys=KEY, root_path=PREFIX)
        self.api = self.running.enter_context(server).client
        self.api.headers["Authorization"] = f"Bearer {KEY}"
        self.url = f"{server.url}{PREFIX}/"
        browser = self.running.enter_context(chromium())
        self.context = browser.new_context(viewport={"width": 1280, "height": 900})
        self.context.set_default_timeout(PATIENCE_SECONDS * 1000)

    def stop(self):
        self.running.close()
        self.context = None


_SITE = Site()


# Playwright keeps an event loop running in this thread, so it must end before other tests begin.
@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != item.path.parent:
            _SITE.stop()


@pytest.fixture
def site(tmp_path_factory):
    if _SITE.context is None:
        _SITE.start(tmp_path_factory.mktemp("site"))
    return _SITE


@pytest.fixture
def api(site):
    """Calls the server that the browser sees."""
    return site.api


@pytest.fixture
def tab(site):
    with site.context.new_page() as page:
        yield page


@pytest.fixture
def console(tab, site):
    console = Console(tab, site.url)
    yield console
    assert console.complaints == []


@pytest.fixture
def page(tab, console):
    """A browser tab. Anything unexpected on its console fails the test."""
    return tab


@pytest.fixture
def visit(page, site):
    """Opens a view in a tab that has the key."""
    page.add_init_script(f"sessionStorage.setItem('sublease-api-key', '{KEY}')")

    def visit(view=""):
        page.goto(f"{site.url}#/{view}")
        return page

    return visit
