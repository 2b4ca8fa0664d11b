import pytest
from playwright.sync_api import expect

from tests.app.features.web.browsing import Console

# Swagger UI keeps the schemas of each operation that was opened, and copies them all at every step.
# Colouring JSON is slow too, and the first response has shown that it works.
LIGHTEN = """() => {
    ui.specActions.invalidateResolvedSubtreeCache();
    ui.getConfigs().syntaxHighlight.activated = false;
}"""


@pytest.fixture
def swagger(site, server):
    """On the plain server, which needs no key and has no routes for tests."""
    with Console(site.page, server.url) as console:
        site.page.goto(f"{server.url}/docs")
        yield site.page
    assert console.complaints == []


def try_it_out(page, operation_id, parameters):
    """Executes an operation with its example. Returns the response."""
    block = page.locator(f".opblock[id$='-{operation_id}']")
    toggle = block.locator(".opblock-summary-control")
    toggle.click()
    block.locator(".try-out__btn").click()
    for name, value in parameters.items():
        block.locator(f"tr[data-param-name='{name}'] input").fill(value)
    with page.expect_response(lambda response: response.request.resource_type == "fetch") as sent:
        block.locator(".execute").click()
    status = block.locator(".live-responses-table tbody .response-col_status")
    expect(status).to_contain_text(str(sent.value.status))
    # Swagger UI redraws every open operation at each step.
    toggle.click()
    return sent.value


@pytest.mark.drill
def test_every_endpoint_succeeds_under_try_it_out(swagger, server):
    page, client = swagger, server.client
    operations = [
        (path, method, operation)
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method, operation in methods.items()
    ]
    # Jobs are made before they are read, and deleted last.
    operations.sort(key=lambda each: ("{id}" in each[0], each[1] == "delete"))
    expect(page.locator(".opblock")).to_have_count(len(operations))

    jobs = {}
    for path, method, operation in operations:
        owner = jobs.get(path.partition("/{")[0]) or jobs.get("/v1/reservations")
        parameters = {"id": owner} if "{id}" in path else {}
        response = try_it_out(page, operation["operationId"], parameters)
        assert response.ok, f"{method} {path}: {response.text()}"
        page.evaluate(LIGHTEN)
        if response.status == 202:
            jobs[path] = response.json()["id"]
            ended = client.get(f"/v1/jobs/{jobs[path]}?wait=60").json()
            assert ended["status"] == "succeeded", ended["error"]
