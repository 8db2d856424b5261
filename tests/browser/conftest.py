import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.server import Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PASSWORD = "turning-and-milling"
PLANTS = "/api/v1/plants/"
# A first run waits while the worker compiles its solvers.
PATIENCE_MS = 180_000
# On a busy computer, redrawing a chart can outlast Playwright's five seconds.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("Browser tests need Chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("home"))
    yield server
    output = server.stop()
    assert os.name == "nt" or "Cellwright has stopped." in output


@pytest.fixture(scope="package")
def logged_in(browser, server):
    """A browser that has followed the link of the first start."""
    context = browser.new_context(base_url=server.address, viewport={"width": 1366, "height": 900})
    page = context.new_page()
    page.goto(server.setup_link)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create administrator").click()
    expect(page.get_by_role("heading", name="Start with your routings")).to_be_visible()
    return context


@pytest.fixture(scope="module")
def administrator(logged_in):
    """A server is dear to start, so all files share one, and each leaves it without plants."""
    yield logged_in
    token = next(cookie["value"] for cookie in logged_in.cookies() if cookie["name"] == "csrftoken")
    for plant in logged_in.request.get(PLANTS).json()["results"]:
        deleted = logged_in.request.delete(
            f"{PLANTS}{plant['id']}/", headers={"X-CSRFToken": token}
        )
        assert deleted.ok, deleted.text()


@pytest.fixture
def page(administrator, server):
    """A page that fails its test on any console error, or any request to another host."""
    page, faults = administrator.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    local = (server.address, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    page.goto("/")
    yield page
    page.close()
    assert faults == []
