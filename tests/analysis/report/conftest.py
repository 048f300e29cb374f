import shutil

import pytest

from tests.analysis.conftest import planned

__all__ = ["planned"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or pytest.skip("needs chromium on the PATH")
    playwright.expect.set_options(timeout=30_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def open_page(browser):
    """Whatever a test does, the page must stay silent and ask for nothing."""
    page, noise = browser.new_page(offline=True), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happening: noise.append(str(happening)))

    def open_page(path):
        page.on("request", lambda r: r.url.startswith(path.as_uri()) or noise.append(r.url))
        page.goto(path.as_uri())
        page.locator("#plan .canvas").wait_for()
        return page

    yield open_page
    page.close()
    assert noise == []
