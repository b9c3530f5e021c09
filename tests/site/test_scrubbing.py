"""A reader moves the recordings and prints in a browser, from files, with no network."""

import os
import re
import shutil
from base64 import b64encode
from contextlib import ExitStack, closing

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from docs.site.lessons import web_lesson
from docs.site.pages import gather_static
from docs.site.recording import call_in
from docs.site.tasks import Task, answers, tasks_in
from saekit.widgets import EXPLORERS
from tests.browser import lab
from tests.lessons.playing import explorers_in

from . import LESSONS, TOGETHER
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
    gather_static(folder / "_static")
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


def status(figure):
    return figure.locator("figcaption [role=status]")


def centre(element):
    element.evaluate("part => part.scrollIntoView({block: 'center', behavior: 'instant'})")
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def swipe(page, x, y, dx, dy):
    screen = page.context.new_cdp_session(page)
    for step in range(9):
        point = {"x": x + dx * step / 8, "y": y + dy * step / 8}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    page.wait_for_timeout(300)  # a finger that stops before it lifts does not fling the page
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_each_task_can_be_done_on_the_page_and_shows_what_the_live_lesson_does(visit, site, lesson):
    page, _ = visit(site / f"lessons/{lesson.stem}.html")
    unused = answers(lesson.stem)
    for number, (written, text) in enumerate(explorers_in(lesson.name)):
        figure = page.locator(".recording").nth(number)
        tasks = [Task(words, unused.pop(0)) for words in tasks_in(text)]
        with call_in(written).opened() as live:
            live._picture.frame = bytes
            for name, value in (s for t in tasks if not t.needs_a_file for s in t.play(live)):
                if name not in live.controls:
                    named = re.compile(f"^{re.escape(name)}( ▸)?$")
                    figure.get_by_role("button", name=named).click()
                elif hasattr(live.controls[name], "options"):
                    figure.locator(f"[name={name}]").select_option(label=live.controls[name].label)
                else:
                    figure.locator(f"[name={name}]").fill(f"{value:g}")
                alt = figure.locator("img")
                expect(alt).to_have_attribute("alt", re.compile(f"{re.escape(live.summary)}$"))
                expect(figure.locator(".note-on-moves")).to_be_empty()
    assert not unused


def test_a_drag_moves_what_is_under_the_pointer_and_pointing_names_an_area(visit, site):
    page, asked = visit(site / "lessons/03_how_the_weights_respond.html")
    figure = page.locator(".recording")
    dot = figure.locator(".saekit-handle[data-control=estimate]")
    x, y = centre(dot)
    assert len([address for address in asked if address.endswith(".webp")]) == 1
    before = status(figure).inner_text()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 500, y, steps=5)
    expect(status(figure)).not_to_have_text(before, use_inner_text=True)
    page.mouse.up()
    expect(status(figure)).to_contain_text("66%")  # the weight does not depend on the estimate

    page, _ = visit(site / "lessons/06_borrowing_from_neighbours.html")
    names = page.locator("[name=county] option").all_inner_texts()
    page.locator(".saekit-pointer path").nth(names.index("Montsià")).click()
    expect(page.locator(".saekit-name")).to_have_text("Montsià")
    expect(status(page)).to_contain_text("Montsià keeps")


def test_a_finger_drags_sideways_and_scrolls_past_without_moving_anything(visit, site):
    page, _ = visit(site / "lessons/02_the_mse_curve.html", **PHONE)
    figure = page.locator(".recording")
    page.evaluate("MathJax.startup.promise.then(() => true)")  # which moves things on the page
    for part in (".saekit-field", "input"):
        x, y = centre(figure.locator(part).first)
        before = page.evaluate("scrollY")
        swipe(page, x, y, 0, -120)
        page.wait_for_function(f"scrollY > {before}")
        expect(status(figure)).to_contain_text("borrows nothing")
    swipe(page, *centre(figure.locator(".saekit-field").first), 150, 0)
    expect(status(figure)).to_contain_text("borrows 100%")

    figure.get_by_role("button", name="Larger picture").click()
    assert figure.locator("img").bounding_box()["width"] > 700
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_typed_number_is_marked(visit, site):
    page, _ = visit(site / "lessons/02_the_mse_curve.html")
    form = page.locator(".exercise").first
    for typed, verdict in {
        "0.69": "Right",  # 9 / (9 + 4)
        "0.31": "Not yet",
        "69%": "in percent",
        "0,69": "no commas",
        "<b>": "one number",
        "5": "is not 5",
    }.items():
        form.get_by_label("Your answer").fill(typed)
        page.keyboard.press("Enter")
        expect(form).to_contain_text(verdict)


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
    fullest = max(lessons, key=lambda file: file.read_text("utf-8").count('class="frames"'))
    page, _ = visit(fullest, color_scheme=theme, **view)
    for more in page.locator(".more").all():
        more.click()
    assert not Axe().run(page, context=".recording").response["violations"]
    for figure in page.locator(".recording").all():
        assert figure.evaluate("box => box.scrollWidth <= box.clientWidth")
        assert figure.evaluate("box => box.getBoundingClientRect().right <= innerWidth")


def test_stages_and_presets_follow_the_live_explorers_buttons(visit, staged_lesson):
    page, _ = visit(staged_lesson)
    expect(page.get_by_role("button")).to_have_text(["Lift it ▸", "Far", "New draw", "Reset"])
    page.get_by_role("slider", name="Place x").press("ArrowRight")
    expect(status(page)).to_contain_text("</script><b> is 0.55 when plain")
    page.get_by_role("button", name="Lift it").press("Enter")
    expect(status(page)).to_contain_text("is 0.55 when lifted")
    expect(page.get_by_role("button", name="Reset")).to_be_focused()
    page.get_by_role("button", name="Reset").click()
    page.get_by_label("Sign").select_option("minus")
    expect(status(page)).to_contain_text("is -0.50 when lifted")
    page.get_by_role("button", name="Back").click()
    expect(status(page)).to_contain_text("is 0.50 when plain")
    expect(page.locator(".note-on-moves")).to_be_empty()


def test_a_state_that_was_not_recorded_is_not_passed_off_as_one_that_was(visit, staged_lesson):
    page, _ = visit(staged_lesson)
    note = page.locator(".note-on-moves")
    for draw in (1, 2, 3, 4, 0):
        page.get_by_role("button", name="New draw").click()
        expect(status(page)).to_contain_text(f"is {10 * draw}.50 when plain")
    expect(note).to_have_text("That was not recorded, so this is the first draw.")
    page.get_by_role("button", name="Far").click()
    page.get_by_role("button", name="Lift it").click()
    expect(status(page)).to_contain_text("is 0.90 when lifted")
    page.get_by_role("slider", name="Lift").press("End")
    expect(status(page)).to_contain_text("is 5.50 when lifted")
    expect(note).to_have_text("That was not recorded, so “Place xd” is 0.50.")
    expect(page.get_by_role("slider", name="Place x")).to_have_value("0.5")


def test_a_missing_frame_is_not_passed_off_as_another(visit, staged_lesson, tmp_path):
    shutil.copytree(staged_lesson.parents[1], tmp_path / "copy")
    page, _ = visit(tmp_path / "copy/lessons/staged.html")
    expect(page.get_by_role("slider")).to_be_visible()
    shutil.rmtree(tmp_path / "copy/_static/frames")
    page.get_by_role("slider").press("End")
    expect(status(page)).to_contain_text("could not be loaded")
    expect(page.locator("img")).to_be_hidden()
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("img")).to_be_visible()


def test_the_formula_sheet_prints_on_one_page(site, visit):
    page, _ = visit(site / "lessons/formulas.html")
    page.evaluate("MathJax.startup.promise.then(() => true)")
    assert page.locator("mjx-container").count() > 100
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
