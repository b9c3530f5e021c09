"""The lessons as a learner meets them: `saekit lab`, real JupyterLab, real Chromium."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.lessons.reading import LESSONS

from . import lab

pytestmark = pytest.mark.xdist_group("browser")  # the folder's tests share one server and one page

START, OWN_DATA = LESSONS[0], LESSONS[-1]  # these have longer tests of their own
ERRORS = (
    "[data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error-widget, "
    ".saekit-error, mjx-merror"
)


def test_the_lab_keeps_its_token_and_loopback_and_opens_on_a_picture(browser, server):
    assert server["token"]
    assert server["hostname"] == "localhost"
    page = lab.open_lesson(browser, server)
    expect(page.locator(".jp-Notebook h1")).to_contain_text("Start here")
    expect(page.locator(".jp-OutputArea img").first).to_be_in_viewport(ratio=0.9)
    assert page.request.get(f"{server['url']}api/contents").ok
    with browser.new_context() as stranger:
        assert stranger.request.get(f"{server['url']}api/contents").status == 403
    lab.close_notebooks(page)
    page.close()


def check_a_slider_moves_the_picture(page):
    explorer = page.locator(".saekit-explorer").first
    picture, sentence = explorer.locator("img"), explorer.get_by_role("status")
    expect(sentence).not_to_be_empty()
    more = explorer.locator(".saekit-more")
    while more.is_visible():
        invitation = more.text_content()
        more.click()
        # At the last stage the button is hidden, but keeps its words.
        expect(more.filter(has_text=invitation)).to_be_hidden()
    lab.wait_until_idle(page)
    before = picture.screenshot(), sentence.inner_text()

    explorer.get_by_role("slider").first.press("PageUp")
    expect(sentence).not_to_have_text(before[1], use_inner_text=True)
    lab.wait_until_idle(page)
    assert picture.screenshot() != before[0]
    expect(page.locator(ERRORS)).to_have_count(0)
    cut_off = "labels => labels.filter(label => label.scrollWidth > label.clientWidth + 1).length"
    assert explorer.locator(".widget-label, button").evaluate_all(cut_off) == 0


@pytest.mark.parametrize("lesson", [name for name in LESSONS if name not in (START, OWN_DATA)])
def test_run_all_and_move_a_slider(run_notebook, lesson):
    check_a_slider_moves_the_picture(run_notebook(lesson, height=9000))


def test_the_first_lesson_runs_and_its_question_answers_only_after_a_commitment(run_notebook):
    page = run_notebook(START, height=9000)
    check_a_slider_moves_the_picture(page)
    question = page.locator(".saekit-question")
    question.get_by_label("Left: borrow less").check()
    expect(question.get_by_role("status")).to_have_text("")
    question.get_by_role("button").click()
    expect(question.get_by_role("status")).to_contain_text("Not quite")
    expect(page.locator(".widget-label .saekit-sub").first).to_have_css("vertical-align", "sub")


def test_the_own_data_lesson_runs_and_its_workbench_uploads_and_downloads(run_notebook, tmp_path):
    mine = tmp_path / "mine.csv"
    mine.write_text("Place;Mean;SE\n$a$ <i>b</i>;2,0;1\nRibagorça;4,0;1\nC;6,0;1\n", "cp1252")
    page = run_notebook(OWN_DATA, height=9000)
    bench = page.locator(".saekit-explorer").first
    expect(bench.get_by_role("status")).not_to_be_empty()
    opening = bench.get_by_role("status").inner_text()
    check_a_slider_moves_the_picture(page)
    bench.get_by_role("button", name="Reset").click()
    expect(bench.get_by_role("status")).to_have_text(opening, use_inner_text=True)

    with page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name="Upload a table").click()
    chooser.value.set_files(mine)
    expect(bench.get_by_role("status")).to_contain_text("3 areas")
    bench.get_by_text("Change how the table is read").click()
    bench.get_by_label("Area", exact=True).select_option("Place")
    bench.get_by_label("Method").select_option("fay-herriot")
    sentence = "$a$ <i>b</i> goes from 2 (standard error 1) to 2.5."
    expect(bench.get_by_role("status")).to_contain_text(sentence)

    # The arrow keys find the second area's mark, for the mouse to click.
    bench.get_by_role("application").focus()
    page.keyboard.press("ArrowRight")
    expect(bench.locator(".saekit-name")).to_have_text("$a$ <i>b</i>")
    page.keyboard.press("ArrowRight")
    mark = bench.locator(".saekit-halo").bounding_box()
    page.mouse.click(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    expect(bench.get_by_role("status")).to_contain_text("Ribagorça goes from 4")

    saved = {}
    for what in ("table", "code"):
        with page.expect_download() as download:
            bench.get_by_role("link", name=f"Download the {what}").click()
        saved[download.value.suggested_filename] = download.value.path()
    table = pd.read_csv(saved["estimates.csv"], index_col="area")
    assert table.estimate.to_dict() == pytest.approx(
        {"$a$ <i>b</i>": 2.5, "Ribagorça": 4, "C": 5.5}
    )
    assert "read_estimates('mine.csv', area='Place')" in saved["estimates.py"].read_text()

    def upload(path):
        with page.expect_file_chooser() as chooser:
            bench.get_by_role("button", name="Upload a table").click()
        chooser.value.set_files(path)

    bench.get_by_role("button", name="Few areas").click()
    expect(bench.get_by_role("status")).not_to_contain_text("3 areas")
    upload(mine)
    expect(bench.get_by_role("status")).to_contain_text("3 areas")

    large = tmp_path / "large.csv"  # Jupyter takes no single message of 10 MB
    large.write_text(
        "area,mean,se,note\n" + "".join(f"a{d},{d % 7},1,{'x' * 4000}\n" for d in range(3000))
    )
    upload(large)
    expect(bench.get_by_role("status")).to_contain_text("3,000 areas", timeout=30_000)
    with large.open("ab") as file:
        file.truncate(100_000_001)
    upload(large)
    expect(bench.get_by_text("large.csv is over the limit of 100 MB")).to_be_visible()
    expect(page.locator(ERRORS)).to_have_count(0)
