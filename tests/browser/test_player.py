"""A drag is shown from frames that the browser holds, and never from those of another state."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from . import lab
from .link import BINDER, Link
from .test_touch import across

pytestmark = pytest.mark.xdist_group("browser")
CELL = """from saekit.widgets import MseCurve
e, asked = MseCurve(b=0.5, variance=4, deviation=2, share=0), []
e._panel.pointer.on_msg(lambda _, message, __: asked.append(message.get("value")))
e"""
ASK = """async code => {
    const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
    const reply = await kernel.requestExecute({ code: '', user_expressions: { code } }).done;
    return reply.content.user_expressions.code.data['text/plain'];
}"""


@pytest.fixture(scope="module")
def far_lab(browser, server):
    lab.add_notebook(server, "far.ipynb", [CELL])
    with closing(Link(server)) as link:
        page = lab.open_lesson(browser, link.server, "far.ipynb")
        yield page, link
        lab.close_notebooks(page)
        page.context.close()


@pytest.fixture
def page(far_lab):
    page, link = far_lab
    lab.run_all(page)
    page.locator(".saekit-handle").first.wait_for()
    link.quality = BINDER
    return page


def wait_for_kernel(page, expression, value):
    for _ in range(100):
        if page.evaluate(ASK, expression) == value:
            return
    pytest.fail(f"{expression} is {page.evaluate(ASK, expression)}")


def sentence(page):
    return page.locator(".saekit-status")


@pytest.mark.parametrize("part", [".saekit-field", ".noUi-base"])
def test_a_drag_needs_no_kernel_once_its_frames_are_there(far_lab, page, part):
    track = page.locator(part).first
    page.mouse.move(*across(track, 0.5))
    page.mouse.down()
    wait_for_kernel(page, "len({*asked} - {None})", "101")
    assert page.evaluate(ASK, "sorted(b for b in asked[1:4])") == "[0.49, 0.5, 0.51]"

    far_lab[1].quality = 4.0, BINDER[1]
    page.mouse.move(*across(track, 1.02))
    expect(sentence(page)).to_contain_text("borrows 100%", timeout=3500)  # under one round trip
    far_lab[1].quality = BINDER
    assert page.evaluate(ASK, "e.values['b']") == "0.5"
    page.mouse.move(*across(track, -0.02))
    page.mouse.up()
    wait_for_kernel(page, "e.values['b']", "0.0")
    expect(sentence(page)).to_contain_text("borrows nothing")


def test_work_stops_when_the_hand_lets_go(page):
    page.mouse.click(*across(page.locator(".saekit-field").first, 0.25))
    wait_for_kernel(page, "e.values['b']", "0.25")
    page.wait_for_timeout(1000)
    assert int(page.evaluate(ASK, "len(asked)")) < 30


def test_a_change_from_python_empties_the_cache(page):
    field = page.locator(".saekit-field").first
    page.mouse.move(*across(field, 0.5))
    page.mouse.down()
    wait_for_kernel(page, "len({*asked} - {None})", "101")
    page.mouse.up()
    page.evaluate(ASK, "e.set(variance=2)")
    expect(sentence(page)).to_contain_text("from 2.00 to 1.50")  # 2 / 4 + 4 / 4
    sentence(page).evaluate("""status => {
        window.said = [];
        const box = status.closest('.saekit-stage');
        new MutationObserver(() => said.push(box.textContent))
            .observe(box, { subtree: true, childList: true });
    }""")
    page.mouse.down()
    page.mouse.move(*across(field, 1.02), steps=20)
    expect(sentence(page)).to_contain_text("from 2.00 to 4.00")
    page.mouse.up()
    assert not [words for words in page.evaluate("said") if re.search(r"from\s4\.00", words)]


def test_a_plain_function_is_dragged_from_frames_too(server, run_notebook):
    cell = """from saekit.widgets import explore
def draw(axes, a=0, log=False):
    axes.plot([1, 2 + a])
    return f"a is {a}, log is {log}"
explore(draw, a=(0, 4), log=False)"""
    lab.add_notebook(server, "plain.ipynb", [cell])
    page = run_notebook("plain.ipynb", height=900)
    page.get_by_role("checkbox", name="log").check()
    expect(sentence(page)).to_have_text("a is 0, log is True")
    track = page.locator(".noUi-base")
    page.mouse.move(*across(track, 0))
    page.mouse.down()
    page.mouse.move(*across(track, 1.02), steps=4)
    expect(page.locator(".saekit-ahead .saekit-status")).to_have_text("a is 4, log is True")
    page.mouse.up()
    page.get_by_role("button", name="Reset").click()
    expect(sentence(page)).to_have_text("a is 0, log is False")
