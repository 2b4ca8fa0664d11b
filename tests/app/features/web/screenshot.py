"""Writes the README's picture of the What-if view to the path given."""

import io
import sys
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect

from tests.app.features.web.browsing import chromium, enter, headline
from tests.support.processes import Server

if __name__ == "__main__":
    with TemporaryDirectory() as folder, Server(folder) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        page.goto(server.url)
        enter(page, {"Technology": "lte", "Bandwidth": "20"})
        expect(headline(page)).to_contain_text("Reserve")
        picture = Image.open(io.BytesIO(page.screenshot()))
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        sys.argv[1], optimize=True
    )
