"""In a real JupyterLab: keeping one's place and predictions, and typing a number."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from ..lessons.reading import FOLDER, LESSONS
from . import lab

pytestmark = pytest.mark.xdist_group("browser")
SLOW_TO_IDLE = """ms => {
    const whenIdle = (window.whenIdle ??= requestIdleCallback);
    window.requestIdleCallback = ms ? (...task) => setTimeout(whenIdle, ms, ...task) : whenIdle;
}"""


@pytest.fixture
def lesson(server, loaded_lab, request):
    name = f"{request.node.name}.ipynb"
    shutil.copy(FOLDER / LESSONS[2], Path(server["root_dir"], name))
    loaded_lab.evaluate("localStorage.clear()")
    return lambda: lab.in_a_tab(loaded_lab, name, height=800)


def test_run_all_leaves_the_reader_where_they_were_and_keeps_a_prediction(lesson):
    with lesson() as page:
        lab.run_all(page)
        expect(page.get_by_role("heading", name="2. The MSE curve in b")).to_be_in_viewport()
        page.get_by_role("radio").nth(2).check()
        page.get_by_role("button", name="Commit to this answer").click()
        expect(page.get_by_text("You predicted: 4")).to_be_visible()
        place = page.get_by_role("heading", name="Why the curve dips")
        page.mouse.move(700, 400)
        while place.bounding_box()["y"] > 500:
            page.mouse.wheel(0, 200)
            page.wait_for_timeout(150)
        lab.save(page)
    with lesson() as page:  # the next day, with a new kernel
        expect(page.get_by_text("You predicted: 4")).to_be_attached()
        lab.run_all(page)
        expect(place).to_be_in_viewport()
        expect(page.get_by_role("radio").nth(2)).to_be_checked()
        expect(page.get_by_text("You predicted: 4")).to_be_attached()


@pytest.mark.parametrize("busy_ms", [0, 600])
def test_run_all_stops_where_it_met_an_error(server, loaded_lab, busy_ms):
    sources = ["from saekit.widgets import MseCurve\nMseCurve()", "oops", *["1"] * 40]
    lab.add_notebook(server, "error.ipynb", sources)
    # JupyterLab adds cells when it is idle, so on a busy page the last comes after the explorer.
    loaded_lab.evaluate(SLOW_TO_IDLE, busy_ms)
    try:
        with lab.in_a_tab(loaded_lab, "error.ipynb", height=500) as page:
            lab.run_all(page)
            expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(len(sources))
            page.wait_for_timeout(500)  # JupyterLab scrolls to the last cell once it is there
            expect(page.get_by_text("is not defined")).to_be_in_viewport()
    finally:
        loaded_lab.evaluate(SLOW_TO_IDLE, 0)


def test_a_double_click_is_one_stage_and_a_typed_number_is_used(lesson):
    with lesson() as page:
        lab.run_all(page)
        page.get_by_role("button", name="Draw the whole curve").dblclick(delay=100)
        expect(page.get_by_role("button", name="Show the best weight")).to_be_visible()
        box = page.locator(".widget-readout").first
        box.fill("0.25")
        box.press("Enter")
        expect(page.locator(".saekit-status")).to_contain_text("borrows 25%")
        page.get_by_role("button", name="Back").click()
        expect(page.get_by_role("button", name="Draw the whole curve")).to_be_visible()
