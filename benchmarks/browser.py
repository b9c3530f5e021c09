"""From a key press to the new picture, in JupyterLab and Chromium."""

import statistics
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import Page, sync_playwright

from saekit.widgets import EXPLORERS
from tests.browser import lab

from .measuring import ms, print_table

PRESSES = 30
DRAG_STEPS = 200
BASELINE = """
from benchmarks.explorers import rebuild
from saekit.widgets import MseCurve

explorer = MseCurve()
explorer._picture.frame = lambda: rebuild(explorer)
explorer
"""
# Notes when each input arrives, and the first paint after each new picture has loaded.
STOPWATCH = """image => {
    window.watch = {input: 0, painted: 0, frames: 0};
    for (const kind of ['keydown', 'mouseup'])
        document.addEventListener(kind, event => { watch.input = event.timeStamp; }, true);
    image.addEventListener('load', () => requestAnimationFrame(() => {
        watch.painted = performance.now();
        watch.frames += 1;
    }));
}"""


def key_presses(page: Page) -> list[float]:
    slider, seconds = page.get_by_role("slider").first, []
    for press in range(PRESSES):
        frames = page.evaluate("watch.frames")
        slider.press("ArrowRight" if press % 6 < 3 else "ArrowLeft")
        page.wait_for_function(f"watch.frames > {frames}", polling=20)
        seconds.append(page.evaluate("watch.painted - watch.input") / 1000)
        page.wait_for_timeout(60)
    return seconds


def lag_after_drag(page: Page) -> float:
    page.get_by_role("slider").first.hover()
    track = page.locator(".saekit .noUi-base").first.bounding_box()
    assert track is not None
    page.mouse.down()
    for end in (0, track["width"] * 0.9):
        page.mouse.move(track["x"] + end, track["y"], steps=DRAG_STEPS // 2)
    page.mouse.up()
    page.wait_for_timeout(2000)
    return max(float(page.evaluate("watch.painted - watch.input")) / 1000, 0)


def row(label: str, page: Page) -> list[str]:
    lab.run_all(page)
    page.locator(".saekit img").evaluate(STOPWATCH)
    seconds, lag = key_presses(page), lag_after_drag(page)
    page.context.close()
    return [label, ms(statistics.median(seconds)), ms(max(seconds)), ms(lag)]


def main() -> None:
    sources = {f"`{name}`": f"import saekit.widgets as w\nw.{name}()" for name in EXPLORERS}
    del sources["`Workbench`"]  # one step of its slider may stay on the same area
    checkout = str(Path(__file__).parents[1])
    sources["`MseCurve`, built afresh"] = f"import sys; sys.path.append({checkout!r}){BASELINE}"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}

    with (
        tempfile.TemporaryDirectory() as home,
        sync_playwright() as playwright,
        lab.launch(playwright) as browser,
        lab.serve(Path(home)) as server,
    ):
        rows = []
        for number, (label, source) in enumerate(sources.items()):
            cells = [nbformat.v4.new_code_cell(source)]
            notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
            nbformat.write(notebook, Path(server["root_dir"], f"{number}.ipynb"))
            rows.append(row(label, lab.open_lesson(browser, server, f"{number}.ipynb")))
    print_table(["Explorer", "Key press, median", "Slowest", "Lag after a drag"], rows)
