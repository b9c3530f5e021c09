"""A reader moves the recordings and prints in a browser, from files, with no network."""

import json
import os
import re
import shutil
from base64 import b64encode
from contextlib import ExitStack, closing

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright

from docs.site.lessons import web_lesson
from saekit.widgets import EXPLORERS
from tests.browser import lab

from . import LESSONS, ROOT, TOGETHER
from .staged import Staged

pytestmark = TOGETHER
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
expect.set_options(timeout=lab.PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if lab.find_chromium(playwright) is None:
            give_up = pytest.fail if os.environ.get("SAEKIT_REQUIRE_BROWSER") else pytest.skip
            give_up("No Chromium found. Install it, or name a browser in SAEKIT_CHROMIUM.")
        with lab.launch(playwright) as launched:
            yield launched


@pytest.fixture
def visit(browser):
    """Opens a file, and returns the page with the list of addresses that it asks for."""
    asked, errors = [], []
    with ExitStack() as pages:

        def visit(file, **view):
            page = pages.enter_context(browser.new_page(offline=True, **view))
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", lambda error: errors.append(error))
            page.goto(file.as_uri())
            return page, asked

        yield visit
    assert not errors
    assert all(address.startswith("file:") for address in asked)


@pytest.fixture(scope="module")
def first_lesson(site):
    return site / f"lessons/{LESSONS[0].stem}.html"


@pytest.fixture(scope="module")
def staged_lesson(tmp_path_factory):
    """A page with a full recording, which the quick build of the site does not have."""
    folder = tmp_path_factory.mktemp("staged")
    shutil.copytree(ROOT / "docs/site/static", folder / "_static")
    (folder / "lessons").mkdir()
    with closing(Staged(stage="plain")) as explorer:
        data, metadata = explorer._repr_mimebundle_()
    stored = {"image/png": b64encode(data["image/png"]).decode(), "text/plain": data["text/plain"]}
    output = nbformat.v4.new_output("display_data", stored, metadata=metadata)
    cells = [nbformat.v4.new_markdown_cell("# Staged"), nbformat.v4.new_code_cell(outputs=[output])]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "staged.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(EXPLORERS, "Staged", Staged)
        lesson = web_lesson(folder / "staged.ipynb", folder, str)
    (page := folder / "lessons/staged.html").write_text(
        '<!doctype html><meta charset="utf-8">'
        '<link rel="stylesheet" href="../_static/recording.css">'
        f"{lesson.cells[1].outputs[0].data['text/html']}"
        '<script src="../_static/recording.js"></script>',
        "utf-8",
    )
    return page


def first_recording(page):
    figure = page.locator(".recording").first
    figure.locator("img").scroll_into_view_if_needed()
    return figure, json.loads(figure.locator("script").text_content())["takes"][0]


def expect_frame(figure, frame):
    picture = figure.locator("img")
    expect(picture).to_have_attribute("src", re.compile(frame["picture"]))
    expect(picture).to_have_attribute("alt", frame["alt"])
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    expect(figure.locator(".readout")).to_have_text(frame["readout"])
    expect(figure.get_by_role("slider")).to_have_attribute("aria-valuetext", frame["readout"])
    words = BeautifulSoup(f"<p>{frame['sentence']}</p>", "html.parser").text
    expect(figure.get_by_role("status")).to_have_text(words)


def across(element):
    """The left end, right end and middle height of an element."""
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + 5, box["x"] + box["width"] - 5, box["y"] + box["height"] / 2


def test_the_keyboard_scrubs_and_frames_load_only_then(visit, first_lesson):
    page, asked = visit(first_lesson)
    figure, take = first_recording(page)
    expect(figure).to_contain_text("This is a recording.")
    expect(figure).to_contain_text("saekit lab")
    expect(figure.locator("img")).to_have_attribute("src", re.compile(r"\.png$"))
    assert not [address for address in asked if "/frames/" in address]

    figure.get_by_role("button", name="Reset").focus()
    page.keyboard.press("Tab")
    for key, stop in [("End", -1), ("Home", 0), ("ArrowRight", 1)]:
        page.keyboard.press(key)
        expect_frame(figure, take["stops"][stop])
    loaded = {address.rpartition("/")[2] for address in asked if "/frames/" in address}
    assert loaded == {stop["picture"] for stop in take["stops"]}


@pytest.mark.parametrize("handle", ["img", "[type=range]"])
def test_the_mouse_scrubs(visit, first_lesson, handle):
    page, _ = visit(first_lesson)
    figure, take = first_recording(page)
    left, right, y = across(figure.locator(handle))
    for start, end, stop in [(left, right, -1), (right, left, 0)]:
        page.mouse.move(start, y)
        page.mouse.down()
        page.mouse.move(end, y, steps=5)
        expect_frame(figure, take["stops"][stop])
        page.mouse.up()
    page.mouse.move(right, y)
    expect_frame(figure, take["stops"][0])


def test_a_finger_scrubs_sideways_and_scrolls_upward(visit, first_lesson):
    page, _ = visit(first_lesson, **PHONE)
    figure, take = first_recording(page)
    left, right, y = across(figure.locator("img"))
    screen = page.context.new_cdp_session(page)

    def swipe(dx, dy):
        for step in range(9):
            point = {"x": left + 20 + dx * step / 8, "y": y + dy * step / 8}
            kind = "touchMove" if step else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(right - left - 20, 0)
    expect_frame(figure, take["stops"][-1])
    before = page.evaluate("scrollY")
    swipe(0, -120)
    page.wait_for_function(f"scrollY > {before}")
    expect_frame(figure, take["stops"][-1])


def test_without_javascript_the_still_remains(visit, first_lesson):
    page, asked = visit(first_lesson, java_script_enabled=False)
    figure = page.locator(".still:has(script)").first
    for part in ("img", "figcaption", "noscript p"):
        expect(figure.locator(part)).to_be_visible()
    expect(figure.locator("input, button")).to_have_count(0)
    assert not [address for address in asked if "/frames/" in address]


@pytest.mark.parametrize(("theme", "view"), [("light", PHONE), ("dark", {})], ids=["phone", "desk"])
def test_axe_finds_nothing_and_it_fits_the_screen(visit, site, theme, view):
    lessons = site.glob("lessons/[0-9]*.html")
    fullest = max(lessons, key=lambda file: file.read_text("utf-8").count('class="takes"'))
    page, _ = visit(fullest, color_scheme=theme, **view)
    while (more := page.locator(".more:visible")).count():
        more.first.click()
    page.locator(".recording [aria-pressed]:visible").first.click()
    assert not Axe().run(page, context=".recording").response["violations"]
    for figure in page.locator(".recording").all():
        assert figure.evaluate("box => box.scrollWidth <= box.clientWidth")
        assert figure.evaluate("box => box.getBoundingClientRect().right <= innerWidth")


def test_stages_and_presets_follow_the_live_explorers_buttons(visit, staged_lesson):
    page, _ = visit(staged_lesson)
    status = page.get_by_role("status")
    slider = page.get_by_role("slider", name="Place x")
    expect(page.get_by_role("button")).to_have_text(["Lift it ▸", "Far", "New draw", "Reset"])
    expect(page.locator(".held")).to_have_text("Held fixed: Name: A <b> & </script>.")
    slider.press("ArrowRight")
    expect(status).to_contain_text("</script><b> is 0.55 when plain")

    page.get_by_role("button", name="Lift it").press("Enter")
    expect(status).to_contain_text("is 0.55 when lifted")
    expect(slider).to_be_focused()
    expect(page.get_by_role("button")).to_have_text(["Far", "Lifted", "Reset", "Start again"])

    page.get_by_role("button", name="Lifted").click()
    expect(page.get_by_role("button", pressed=True)).to_have_text("Lifted")
    expect(status).to_contain_text("is 3.50 when lifted")
    expect(slider).to_be_hidden()

    page.get_by_role("button", name="Reset").click()
    expect(status).to_contain_text("is 0.50 when lifted")

    page.get_by_role("button", name="Start again").click()
    expect(status).to_contain_text("is 0.50 when plain, after 1 tries")
    expect(page.locator("img")).to_have_attribute("src", re.compile(r"\.png$"))


def test_other_controls_and_buttons_move_one_at_a_time(visit, staged_lesson):
    page, _ = visit(staged_lesson)
    status, draw = page.get_by_role("status"), page.get_by_role("button", name="New draw")
    for presses in [*range(1, 11), 0, 1]:
        draw.press("Enter")
        expect(status).to_contain_text(f"is {10 * presses}.50 when plain")
    expect(page.locator(".hint")).to_have_text("This is press 1 of the 10 recorded.")
    page.get_by_role("slider", name="Place x").press("ArrowLeft")
    expect(status).to_contain_text("is 0.45 when plain")

    page.get_by_role("button", name="Lift it").click()
    page.get_by_role("radio", checked=True).press("ArrowDown")
    page.keyboard.press("Tab")
    expect(page.get_by_role("slider", name="Lift")).to_be_focused()
    page.keyboard.press("End")
    expect(status).to_contain_text("is 5.50 when lifted")

    page.get_by_role("radio", name="Sign").check()
    page.get_by_role("slider", name="Sign").press("End")
    expect(status).to_contain_text("is -0.50 when lifted")
    expect(page.locator(".readout")).to_have_text("minus")
    expect(page.locator(".held")).to_contain_text("Lift: 0")
    assert not Axe().run(page, context=".recording").response["violations"]


def test_a_missing_frame_is_not_passed_off_as_another(visit, staged_lesson, tmp_path):
    shutil.copytree(staged_lesson.parents[1], tmp_path / "copy", ignore=lambda *_: ["frames"])
    page, _ = visit(tmp_path / "copy/lessons/staged.html")
    page.get_by_role("slider").press("End")
    expect(page.get_by_role("status")).to_contain_text("could not be loaded")
    expect(page.locator("img")).to_be_hidden()
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("img")).to_be_visible()


def test_the_formula_sheet_prints_on_one_page(site, visit):
    page, _ = visit(site / "lessons/formulas.html")
    page.evaluate("MathJax.startup.promise.then(() => true)")
    assert page.locator("mjx-container").count() > 100
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
