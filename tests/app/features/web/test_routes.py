import pytest


def test_the_page_may_load_only_its_own_files(client):
    response = client.get("/")
    assert response.headers["Content-Type"] == "text/html; charset=utf-8"
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_an_unchanged_file_is_not_sent_again(client):
    first = client.get("/static/web/main.js")
    again = client.get("/static/web/main.js", headers={"If-None-Match": first.headers["ETag"]})
    other = client.get("/static/web/api.js", headers={"If-None-Match": first.headers["ETag"]})
    assert (first.status_code, again.status_code, other.status_code) == (200, 304, 200)


@pytest.mark.parametrize("name", ["missing.js", "%2e%2e/routes.py", "forms", "%00", ""])
def test_only_the_pages_files_are_served(client, name):
    response = client.get(f"/static/web/{name}")
    assert response.status_code == 404
    assert response.headers["Content-Type"] == "application/problem+json"


def test_the_chart_library_asks_for_no_source_map(client):
    source = client.get("/static/web/vendor/chart.umd.min.js").text
    assert "Chart.js v4" in source
    assert "sourceMappingURL" not in source
