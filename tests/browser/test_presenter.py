"""A notebook shown as slides, at a projector's size."""

import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("browser")

SOURCES = "jupyterapp.shell.currentWidget.content.widgets.map(c => c.model.sharedModel.source)"
WINDOWING = "jupyterapp.shell.currentWidget.content.notebookConfig.windowingMode"


def set_windowing(page, mode):
    page.evaluate(
        """windowingMode => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.notebookConfig = { ...notebook.notebookConfig, windowingMode };
        }""",
        mode,
    )


@pytest.fixture
def page(server, run_notebook):
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("from saekit.widgets import MseCurve, Presenter\nPresenter()"),
        new_markdown_cell("## Curve"),
        new_code_cell("MseCurve(b=0.5)"),
        new_markdown_cell("<details><summary>Notes</summary><p>Hush</p></details>"),
        new_markdown_cell("## Tall\n\n" + "A line\n\n" * 20 + "The end"),
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(new_notebook(cells=cells, metadata=kernel), Path(server["root_dir"], "d.ipynb"))
    page = run_notebook("d.ipynb", height=720)
    if page.evaluate(WINDOWING) == "full":  # the default of older JupyterLabs, such as 4.2
        set_windowing(page, "none")
    yield page
    page.evaluate("document.fullscreenElement && document.exitFullscreen()")


def test_slides_turn_and_fit_with_live_explorers_and_nothing_is_edited(page):
    notebook, before = page.locator(".jp-Notebook"), page.evaluate(SOURCES)
    headings, secret = notebook.locator(":is(h1, h2):visible"), notebook.locator("details p")
    present = notebook.get_by_role("button", name="Present")
    present.click()
    expect(headings).to_contain_text(["Title"])
    expect(headings).to_have_count(1)
    page.keyboard.press("ArrowRight")
    expect(headings).to_contain_text("Curve")
    expect(notebook.locator(".cm-editor:visible")).to_have_count(0)

    # The slide is scaled, and the pointer must still land on the right value.
    sentence = notebook.locator(".saekit-status")
    field = notebook.locator(".saekit-field[data-control=b]").first.bounding_box()
    notebook.locator(".saekit-knob[data-control=b]").first.hover()
    page.mouse.down()
    page.mouse.move(field["x"] + 0.2 * field["width"], field["y"] + 50, steps=3)
    page.mouse.up()
    expect(sentence).to_contain_text("borrows 20%")
    notebook.get_by_role("slider").first.press("ArrowRight")
    expect(sentence).to_contain_text("borrows 21%")
    notebook.get_by_role("slider").first.hover()
    track = notebook.locator(".noUi-base").first.bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + 0.8 * track["width"], track["y"], steps=3)
    page.mouse.up()
    expect(sentence).to_contain_text(re.compile("borrows (79|80|81)%"))  # to within a pixel

    expect(secret).to_be_hidden()
    page.keyboard.press("n")
    expect(secret).to_be_in_viewport(ratio=0.999)
    for key in ("x", "d", "d", "a", "PageDown"):
        page.keyboard.press(key)
    expect(notebook.get_by_text("The end").last).to_be_in_viewport(ratio=0.999)
    page.keyboard.press("Escape")
    expect(headings).to_have_count(3)
    expect(secret).to_be_hidden()
    assert page.evaluate(SOURCES) == before

    for name, heading in (("Resume", "Tall"), ("Present", "Title")):
        notebook.get_by_role("button", name=name).click()
        expect(headings).to_have_count(1)
        expect(headings).to_contain_text(heading)
        page.keyboard.press("Escape")
    set_windowing(page, "full")
    present.click()
    expect(notebook.get_by_text("set Windowing mode to none")).to_be_visible()


def test_a_cell_left_open_keeps_its_slide_and_a_number_can_be_typed(page):
    notebook = page.locator(".jp-Notebook")
    notebook.get_by_role("heading", name="Curve").dblclick()
    notebook.get_by_role("button", name="Present").click()
    expect(notebook).to_have_attribute("data-slides", "3")
    page.keyboard.press("ArrowRight")
    box = notebook.locator(".widget-readout").first
    box.fill("0.25")
    for key in ("ArrowLeft", "Enter"):
        box.press(key)
    expect(notebook.locator(".saekit-status")).to_contain_text("borrows 25%")
    expect(notebook).to_have_attribute("data-slide", "2")
