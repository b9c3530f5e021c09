"""Every explorer on a small screen in both themes: axe-core, the keyboard, and what fits."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from saekit.widgets import EXPLORERS

from . import lab

pytestmark = pytest.mark.xdist_group("browser")  # the folder's tests share one server and one page

SOURCES = [
    "from saekit.widgets import *",
    *(f"{name}()" for name in EXPLORERS),
    "Predict('Which?', {'This': 'No.', 'That': 'Yes.'}, answer='That')",
]
ROOM_AT_720 = 600  # pixels of notebook, between JupyterLab's toolbar and its status bar


def violations(page):
    found = Axe().run(page, context=".saekit").response["violations"]
    return {rule["id"]: [node["html"] for node in rule["nodes"]] for rule in found}


def test_every_explorer_passes_axe_and_fits_the_screen(server, run_notebook):
    lab.add_notebook(server, "all.ipynb", SOURCES)
    page = run_notebook("all.ipynb", height=16000)
    explorers = page.locator(".saekit-explorer")
    expect(explorers.locator("img")).to_have_count(len(EXPLORERS))
    cut_off = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)"
    for theme in ("Light", "Dark"):
        lab.use_theme(page, theme)
        assert max(each.bounding_box()["height"] for each in explorers.all()) <= ROOM_AT_720, theme
        assert explorers.locator(".widget-label, button").evaluate_all(cut_off) == [], theme
        assert violations(page) == {}, theme

    weights = explorers.nth(list(EXPLORERS).index("Weights"))
    weights.get_by_role("slider", name="Between-area variance").press("End")
    spoken = weights.locator("[aria-live=polite]:has([role=status])")
    expect(spoken).to_contain_text("σ₀² = 8")
    option = weights.get_by_role("group", name="Plot b against").get_by_text("sample size")
    expect(option).to_have_attribute("aria-pressed", "false")
    option.click()
    expect(option).to_have_attribute("aria-pressed", "true")

    # What is hidden at first: the code, the Workbench's form, an answer.
    for button in page.get_by_role("button", name="Show code").element_handles():
        button.click()
    page.get_by_text("Change how the table is read").click()
    page.get_by_label("This", exact=True).check()
    page.get_by_role("button", name="Commit").click()
    expect(page.locator(".saekit-question")).to_contain_text("No.")
    expect(page.locator(".saekit-code")).to_have_count(len(EXPLORERS))
    for theme in ("Dark", "Light"):
        lab.use_theme(page, theme)
        assert violations(page) == {}, theme
