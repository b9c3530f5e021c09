"""From a key press or a drag to the new picture, in JupyterLab and Chromium.

It times 30 key presses, each until the picture is painted. It drags every slider 60 steps there and
back, and times from letting go to the last picture. Pictures are counted while the first slider is
swept, and a handle's lag is taken one frame after a move. The last row computes nothing, so it
shows the limit that JupyterLab and a browser with no graphics card set.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from saekit.widgets import EXPLORERS
from tests.browser import lab

from .measuring import ms, print_table

PRESSES = 30
DRAG_STEPS = 60
SWEEP_SECONDS, SWEEPS = 0.4, 6  # quick enough that even a coarse slider has a new value each frame
BASELINE = """
from benchmarks.explorers import rebuild
from saekit.widgets import MseCurve

explorer = MseCurve()
explorer._picture.frame = lambda: rebuild(explorer)
explorer
"""
# What JupyterLab and the browser take by themselves: nothing is computed, drawn or said.
FLOOR = """
import itertools
import numpy as np
from saekit.widgets import MseCurve
from saekit.widgets.png import encode_png

blanks = itertools.cycle([encode_png(np.full((4, 8, 4), grey, np.uint8).data) for grey in (0, 9)])
explorer = MseCurve()
explorer._update = lambda: setattr(explorer.image, "value", next(blanks))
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
# How far the handle is from the pointer, at the first paint after each move.
TRAILING = """handle => {
    window.trailing = [];
    let x = 0;
    document.addEventListener('pointermove', event => {
        x = event.clientX;
        requestAnimationFrame(() => {
            const box = handle.getBoundingClientRect();
            trailing.push(Math.abs(box.x + box.width / 2 - x));
        });
    }, true);
}"""


def key_presses(page: Page, keys: tuple[str, str]) -> list[float]:
    slider, seconds = page.get_by_role("slider").first, []
    for press in range(PRESSES):
        frames = page.evaluate("watch.frames")
        slider.press(keys[press % 6 >= 3])
        page.wait_for_function(f"watch.frames > {frames}", polling=20)
        seconds.append(page.evaluate("watch.painted - watch.input") / 1000)
        page.wait_for_timeout(60)
    return seconds


def lag_after_drag(page: Page, slider: int, end: float) -> float:
    """From the opening values, drag a slider to its far end and back to `end`, from 0 to 1."""
    page.get_by_role("button", name="Reset").click()
    page.wait_for_timeout(600)
    page.get_by_role("slider").nth(slider).hover()
    track = page.locator(".saekit .noUi-base").nth(slider).bounding_box()
    assert track is not None
    page.mouse.down()
    for stop in (1 - round(end), end):
        page.mouse.move(track["x"] + stop * track["width"], track["y"], steps=DRAG_STEPS // 2)
    page.mouse.up()
    page.wait_for_timeout(1500)
    return max(float(page.evaluate("watch.painted - watch.input")) / 1000, 0)


def pictures_a_second(page: Page) -> float:
    """While the first slider is swept to and fro."""
    page.get_by_role("slider").first.hover()
    track = page.locator(".saekit .noUi-base").first.bounding_box()
    assert track is not None
    # Playwright's own mouse runs scripts in the page at each move, which a real one does not.
    chromium = page.context.new_cdp_session(page)
    held = {"type": "mouseMoved", "button": "left", "buttons": 1, "y": track["y"]}
    page.mouse.down()
    frames, start = page.evaluate("watch.frames"), time.perf_counter()
    while (sweeps := (time.perf_counter() - start) / SWEEP_SECONDS) < SWEEPS:
        x = track["x"] + abs(sweeps % 2 - 1) * track["width"]
        chromium.send("Input.dispatchMouseEvent", held | {"x": x})
    frames = page.evaluate("watch.frames") - frames
    page.mouse.up()
    page.wait_for_timeout(1000)
    return float(frames / (SWEEPS * SWEEP_SECONDS))


def handle_trails_by(page: Page) -> str:
    """The furthest that a dragged handle is behind the pointer, a frame after it has moved."""
    page.get_by_role("button", name="Reset").click()
    page.wait_for_timeout(1000)
    handle = page.locator(".saekit-handle.saekit-along-x").first
    if not handle.count() or (box := handle.bounding_box()) is None:
        return "–"
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    handle.evaluate(TRAILING)
    for end in (20, 2) * 5:
        page.mouse.move(x + end, y, steps=5)
    page.mouse.up()
    return f"{page.evaluate('Math.max(...trailing)'):.0f} px"


def row(label: str, page: Page) -> list[str]:
    lab.run_all(page)
    page.locator(".saekit img").evaluate(STOPWATCH)
    page.wait_for_timeout(3000)  # JupyterLab goes on loading after it has appeared
    # One step of the Workbench's slider may stay on the same area.
    keys = ("PageUp", "PageDown") if "Workbench" in label else ("ArrowRight", "ArrowLeft")
    seconds, sliders = key_presses(page, keys), range(page.get_by_role("slider").count())
    lag = max(lag_after_drag(page, slider, end) for slider in sliders for end in (0.1, 1))
    rate = statistics.median(pictures_a_second(page) for _ in range(3))
    trailing = handle_trails_by(page)
    page.context.close()
    times = statistics.median(seconds), max(seconds), lag
    return [label, *map(ms, times), f"{rate:.0f}" if rate else "on release", trailing]


def main() -> None:
    sources = {f"`{name}`": f"import saekit.widgets as w\nw.{name}()" for name in EXPLORERS}
    checkout = str(Path(__file__).parents[1])
    sources["`MseCurve`, built afresh"] = f"import sys; sys.path[:0] = [{checkout!r}]{BASELINE}"
    sources["A slider and a blank picture"] = FLOOR

    with (
        tempfile.TemporaryDirectory() as home,
        sync_playwright() as playwright,
        lab.launch(playwright) as browser,
        lab.serve(Path(home)) as server,
    ):
        for number, source in enumerate(sources.values()):
            lab.add_notebook(server, f"{number}.ipynb", [source])
        pages = (lab.open_lesson(browser, server, f"{n}.ipynb") for n in range(len(sources)))
        header = ["Explorer", "Key press, median", "Slowest", "Longest lag after a drag"]
        print_table([*header, "Pictures a second", "Handle trails by"], map(row, sources, pages))
