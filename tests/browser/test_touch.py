"""The pictures under a mouse, a finger and the keyboard, and after the kernel has gone."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.lessons.reading import FOLDER, LESSONS

from . import lab

pytestmark = pytest.mark.xdist_group("browser")  # the folder's tests share one server and one page


@pytest.fixture
def show(server, run_notebook, request):
    """Runs a cell, and gives the page and the explorer in it."""

    def run(code):
        name = f"{request.node.name}.ipynb"
        lab.add_notebook(server, name, [f"from saekit.widgets import *\n{code}"])
        page = run_notebook(name, height=900)
        page.locator(".saekit-pointer").wait_for()
        return page, page.locator(".saekit-explorer")

    return run


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def across(field, share):
    box = field.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def test_a_click_or_a_drag_in_the_plot_moves_the_slider(show):
    page, explorer = show("MseCurve()")
    field, sentence = explorer.locator(".saekit-field").first, explorer.get_by_role("status")
    expect(field).to_have_css("cursor", "ew-resize")
    page.mouse.click(*across(field, 0.75))
    expect(sentence).to_contain_text("borrows 75%")
    expect(explorer.get_by_role("slider").first).to_have_attribute(
        "aria-valuetext", re.compile("0.75")
    )

    page.mouse.down()
    page.mouse.move(*across(field, 0.4), steps=8)
    expect(sentence).to_contain_text("borrows 40%")  # before letting go
    page.mouse.move(*across(field, -0.05))
    page.mouse.up()
    expect(sentence).to_contain_text("borrows nothing")


def test_a_handle_and_a_tip_answer_while_the_kernel_is_busy(show):
    stall = "e._draw = lambda *_: time.sleep(3)"
    page, explorer = show(f"import time\ne = Weights()\n{stall}\ne")
    handle = explorer.locator(".saekit-handle[data-control=estimate]")
    before, (x, y) = explorer.get_by_role("status").inner_text(), centre(handle)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 60, y)
    assert centre(handle) == pytest.approx((x - 60, y), abs=1.5)
    page.mouse.up()
    page.locator(".saekit-pointer").press("ArrowRight")
    assert explorer.locator(".saekit-name").inner_text() == "H"  # the leftmost
    assert explorer.get_by_role("status").inner_text() == before
    expect(explorer.get_by_role("status")).not_to_have_text(before, use_inner_text=True)


def test_a_county_is_named_and_chosen_by_mouse_or_keyboard(show):
    page, explorer = show("Rings()")
    county, names = explorer.get_by_label("County"), explorer.locator("option").all_inner_texts()
    explorer.locator(".saekit-pointer path").nth(names.index("Osona")).hover()
    expect(explorer.locator(".saekit-name")).to_have_text("Osona")
    expect(explorer.locator(".saekit-numbers")).to_contain_text("%")
    expect(explorer.locator(".saekit-pointer")).to_have_css("cursor", "pointer")
    page.mouse.down()
    page.mouse.up()
    expect(county).to_have_value("Osona")
    expect(explorer.get_by_role("status")).to_contain_text("Osona keeps")

    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(explorer.get_by_role("status")).to_contain_text("Pallars Jussà keeps")


def test_a_finger_drags_a_handle(show):
    page, explorer = show("MseCurve()")
    start = centre(explorer.locator(".saekit-handle").first)
    end = across(explorer.locator(".saekit-field").first, 0.9)
    screen = page.context.new_cdp_session(page)
    for kind, places in (("Start", [start]), ("Move", [end]), ("End", [])):
        points = [{"x": x, "y": y} for x, y in places]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(explorer.get_by_role("status")).to_contain_text("borrows 90%")


def test_after_a_restart_there_is_a_picture_and_one_sentence(show):
    page, explorer = show("MseCurve()")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(explorer).to_have_class(re.compile("disconnected"))
    notices = explorer.evaluate("""root => [root, ...root.querySelectorAll('*')]
        .filter(part => part.checkVisibility())
        .map(part => getComputedStyle(part, '::before').content)
        .filter(content => content !== 'none')""")
    assert len(notices) == 1
    assert "Run ▸ Run All Cells" in notices[0]
    expect(explorer.locator("img")).to_be_visible()


def test_a_lesson_that_was_run_and_saved_reopens_with_its_pictures(server, loaded_lab):
    shutil.copy(FOLDER / LESSONS[2], Path(server["root_dir"], "saved.ipynb"))
    with lab.in_a_tab(loaded_lab, "saved.ipynb", height=9000) as page:
        lab.run_all(page)
        lab.save(page)
    with lab.in_a_tab(loaded_lab, "saved.ipynb", height=9000) as page:  # with a new kernel
        notebook = page.locator(".jp-Notebook")
        expect(notebook.get_by_text("This is a still picture")).to_have_count(1)
        expect(notebook.locator(".jp-RenderedImage img").first).to_be_visible()
        expect(notebook.get_by_text("Choose one, then open it")).to_be_visible()
        expect(notebook).not_to_contain_text("model not found")
        lab.run_all(page)
        expect(notebook.locator(".saekit-explorer")).to_have_count(1)
        expect(notebook.get_by_text("This is a still picture")).to_have_count(0)
