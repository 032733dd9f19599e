import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import CHROMIUM_FLAGS, LAPTOP, find_chromium, serving

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    if not (chromium := find_chromium()):
        pytest.skip("needs Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(browser, offline_url, tmp_path_factory):
    """An explorer with no network, shared by the tests that need nothing special."""
    with serving(tmp_path_factory.mktemp("server") / "cache") as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a URL as a new visitor. The page may ask nothing of any other host."""
    contexts, foreign = [], []

    def note(request):  # the browser's flags block it; a route would turn off its cache
        if re.match(r"https?://(?!127\.0\.0\.1[:/])", request.url):
            foreign.append(request.url)

    def open_page(url, viewport=LAPTOP, **options):
        context = browser.new_context(viewport=viewport, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", note)
        page = context.new_page()
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not foreign
