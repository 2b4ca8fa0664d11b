"""All browser tests share one server and one tab. The server needs a key, and has a prefix."""

import os
from contextlib import ExitStack

import pytest

from tests.app.features.web.browsing import DESKTOP, KEY, PREFIX, Console, chromium, find_chromium
from tests.support.jobs import DRILLS
from tests.support.processes import PATIENCE_SECONDS, Server

_NEXT_LOAD = """([key, view]) => {
    sessionStorage.setItem("sublease-api-key", key);
    history.replaceState(null, "", `#/${view}`);
}"""


class Site:
    """Starts when a test first needs it."""

    def __init__(self):
        self.running = ExitStack()
        self.page = None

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
        self.page = browser.new_page(viewport=DESKTOP)
        self.page.set_default_timeout(PATIENCE_SECONDS * 1000)

    def stop(self):
        self.running.close()
        self.page = None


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
    if _SITE.page is None:
        _SITE.start(tmp_path_factory.mktemp("site"))
    return _SITE


@pytest.fixture
def api(site):
    """Calls the server that the browser sees."""
    return site.api


@pytest.fixture
def console(site):
    with Console(site.page, site.url) as console:
        yield console
    assert console.complaints == []


@pytest.fixture
def page(site, console):
    """The tab, as the last test left it. Anything unexpected on its console fails the test."""
    yield site.page
    site.page.unroute_all(behavior="ignoreErrors")
    site.page.set_viewport_size(DESKTOP)


@pytest.fixture
def visit(page, site):
    """Opens a view. Loading the page is most of a test's cost, so only `afresh` does it again."""

    def visit(view="", *, afresh=False, key=KEY):
        if not page.url.startswith(site.url):
            page.goto(f"{site.url}#/{'plan' if key else view}")
            afresh = bool(key)
        if afresh:
            page.evaluate(_NEXT_LOAD, [key, view])
            page.reload()
        else:
            page.goto(f"{site.url}#/{view}")
        return page

    return visit
