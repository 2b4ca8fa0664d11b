"""The service under /tools/sublease, behind proxies that strip that prefix and that pass it on."""

import os
import re
import shutil
import subprocess

import httpx
import pytest

from app.features.reservations.examples import PAPER_SCENARIO
from app.settings import Settings
from tests.support.in_process import service_client
from tests.support.jobs import fault_of
from tests.support.paths import ROOT
from tests.support.processes import Server, free_port, is_listening, until

PREFIX = "/tools/sublease"
UPSTREAM = "http://127.0.0.1:8000"
KEY = {"Authorization": "Bearer key"}
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def check_addresses(client, prefix):
    """Every address that the service gives out has the prefix once, and leads somewhere."""
    accepted = client.post(f"{prefix}/v1/reservations", json=PAPER_SCENARIO, headers=KEY)
    assert accepted.headers["location"] == f"{PREFIX}/v1/jobs/{accepted.json()['id']}"
    assert client.get(accepted.headers["location"], headers=KEY).status_code == 200
    assert client.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": PREFIX}]
    assert client.get(f"{prefix}/v1/jobs/?limit=1", headers=KEY).headers["location"] == (
        f"{PREFIX}/v1/jobs?limit=1"
    )
    assert client.put(f"{prefix}/v1/jobs/a", headers=KEY).headers["allow"] == "DELETE, GET"
    for page in ("/", "/docs"):
        text = client.get(prefix + page).text
        links = re.findall(r"""(?:src=|href=|url: )["']([^"'#]+)""", text)
        assert len(links) >= 4
        for link in links:
            address = httpx.URL(PREFIX + page).join(link)
            assert address.path.startswith(f"{PREFIX}/")
            assert client.get(address).status_code == 200, link


def test_a_path_works_with_the_prefix_and_without(tmp_path):
    with service_client(
        tmp_path, root_path=PREFIX, api_keys="key", embedded_worker=False
    ) as client:
        for prefix in (PREFIX, ""):
            check_addresses(client, prefix)
            fault_of(client.get(f"{prefix}/v1/jobs"), 401)
        assert client.get(PREFIX).headers["location"] == f"{PREFIX}/"
        fault_of(client.get(f"{PREFIX}d/v1/jobs", headers=KEY), 404)


@pytest.mark.parametrize(("given", "prefix"), [("a/b/", "/a/b"), ("/a", "/a"), ("/", "")])
def test_a_prefix_may_be_written_with_or_without_its_slashes(given, prefix):
    assert Settings(root_path=given).root_path == prefix


@pytest.mark.drill
@pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="nginx is not installed.")
def test_behind_nginx_as_the_manual_sets_it_up(tmp_path):
    manual = (ROOT / "docs/guides/deployment.md").read_text()
    location = re.search(r"```nginx\n(.*?)```", manual, re.S)[1].replace("/sublease", PREFIX)
    with Server(tmp_path, "--no-worker", root_path=PREFIX) as server:
        upstreams = {free_port(): f"{server.url}/", free_port(): server.url}
        sites = (
            f"server {{ listen 127.0.0.1:{port}; {location.replace(UPSTREAM, url)} }}"
            for port, url in upstreams.items()
        )
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
            f"http {{ access_log off; {folders} {' '.join(sites)} }}"
        )
        with subprocess.Popen([NGINX, "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf"]) as nginx:
            try:
                until(lambda: nginx.poll() is not None or all(map(is_listening, upstreams)))
                for port in upstreams:
                    origin = f"http://127.0.0.1:{port}"
                    headers = {"Origin": origin}
                    with httpx.Client(base_url=origin, headers=headers, trust_env=False) as client:
                        check_addresses(client, PREFIX)
                        page = client.get(PREFIX, follow_redirects=True)
                        assert (page.status_code, page.url) == (200, f"{origin}{PREFIX}/")
            finally:
                nginx.terminate()
