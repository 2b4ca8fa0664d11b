"""An installed Sublease serves from outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from app.features.plans.options import PAPER_OPTIONS
from tests.support.paths import ROOT
from tests.support.processes import Server


@pytest.mark.drill
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_serves_the_page_and_runs_a_job(source, tmp_path, monkeypatch):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    alone = ["--no-deps", "--no-build-isolation", "--no-index"]
    if source == "wheel":
        subprocess.run([*pip, "wheel", *alone, "--wheel-dir", tmp_path, ROOT], check=True)
        [package] = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy is not a git checkout.")
    site = tmp_path / "site"
    subprocess.run([*pip, "install", *alone, "--target", site, package], check=True)

    # Dependencies come from this environment; the working directory puts the installation first.
    monkeypatch.setattr("tests.support.processes.ROOT", site)
    where = [sys.executable, "-c", "import app; print(app.__file__)"]
    assert Path(subprocess.check_output(where, cwd=site, text=True)).is_relative_to(site)
    assert (site / "bin/sublease").exists()
    with Server(tmp_path) as server:
        for path in (ROOT / "app/features/web/static").rglob("*.*"):
            asset = f"/static/web/{path.relative_to(ROOT / 'app/features/web/static')}"
            assert server.client.get(asset).status_code == 200, asset
        assert server.client.get("/").status_code == server.client.get("/docs").status_code == 200
        history = server.client.get("/v1/plans/example.csv").content
        options = json.dumps(PAPER_OPTIONS)
        job = server.client.post(
            "/v1/plans?wait=60", files={"history": history}, data={"options": options}
        )
        assert job.json()["status"] == "succeeded"
