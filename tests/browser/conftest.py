import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from . import lab

# The default of five seconds is too short while other tests keep every core busy.
expect.set_options(timeout=lab.PATIENCE_MS)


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


@pytest.fixture(scope="package")
def loaded_lab(browser, server):
    """One page for all the tests, since JupyterLab takes longer to load than a lesson to run."""
    lab.add_notebook(server, "blank.ipynb", [""])
    page = lab.open_lesson(browser, server, "blank.ipynb")
    lab.close_notebooks(page)
    return page


@pytest.fixture
def run_notebook(loaded_lab):
    """Opens a notebook and runs all its cells. It is closed after the test."""
    with ExitStack() as tabs:

        def run(notebook, *, height):
            page = tabs.enter_context(lab.in_a_tab(loaded_lab, notebook, height=height))
            lab.run_all(page)
            return page

        yield run
