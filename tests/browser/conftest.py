import os

import pytest
from playwright.sync_api import sync_playwright

from . import lab


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if lab.find_chromium(playwright) is None:
            give_up = pytest.fail if os.environ.get("SAEKIT_REQUIRE_BROWSER") else pytest.skip
            give_up("No Chromium found. Install it, or name a browser in SAEKIT_CHROMIUM.")
        with lab.launch(playwright) as launched:
            yield launched


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    with lab.serve(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(autouse=True)
def _close_pages(browser):
    yield
    for context in browser.contexts:
        context.close()
