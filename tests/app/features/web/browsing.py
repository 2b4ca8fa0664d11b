"""Real Chromium, and ways to read the page."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.processes import PATIENCE_SECONDS

KEY = "a-secret-key"
PHONE = {"width": 360, "height": 740}

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = ["--disable-gpu", "--disable-quic", "--no-proxy-server"]

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        yield browser
        browser.close()


class Console:
    """A page's errors and warnings, and its requests to other sites."""

    def __init__(self, page):
        self._lines = []
        self._allowed = []
        page.on("console", self._note)
        page.on("pageerror", lambda error: self._lines.append(error.stack or str(error)))
        page.on("request", self._check_site)

    def _note(self, message):
        if message.type in ("error", "warning"):
            self._lines.append(message.text)

    def _check_site(self, request):
        if not re.match(r"(blob:)?http://127\.0\.0\.1:|data:", request.url):
            self._lines.append(f"Asked for {request.url}")

    def allow_failed_request(self, reason):
        """Chromium itself logs each refused request, however well the page handles it."""
        self._allowed.append(rf"Failed to load resource: .*\b{reason}\b")

    @property
    def complaints(self):
        return [line for line in self._lines if not any(re.match(a, line) for a in self._allowed)]


def field(page, label):
    return page.get_by_label(label, exact=True).filter(visible=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def unfold(page, summary):
    page.locator("summary:visible", has_text=summary).click()


def headline(page):
    """The answer's sentence, unless it is marked as out of date."""
    return page.locator(".headline:not([inert] *) h2:visible")


def figure(page, label):
    return page.locator(".headline .figures > div:visible", has_text=label).locator(".value")


def rows(page, name):
    body = page.get_by_role("table", name=name).locator("tbody")
    expect(body).to_be_visible()
    return body.evaluate("body => [...body.rows].map(row => [...row.cells].map(c => c.innerText))")


def number(text):
    return float(text.replace("\N{MINUS SIGN}", "-").replace(",", ""))


def expect_error(control, words):
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control).to_have_accessible_description(re.compile(words))
    expect(control.locator("+ .error")).to_be_visible()


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def paste_into_shell(command, folder=None, **variables):
    environment = {"PATH": os.environ["PATH"], **variables}
    ran = subprocess.run(
        ["sh"], input=command, cwd=folder, env=environment, text=True, capture_output=True
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout
