"""From a key press or a drag to the new picture, in JupyterLab and Chromium.

Key presses are timed until the picture is painted, with the kernel next door. Then the first slider
is swept to and fro for 2.4 s from an empty cache, next door and far away: through a loopback proxy
with 150 ms of round trip and 10 Mbit/s. Last, far away, the slider is held until its frames have
come, single moves are timed until they are painted, and it is swept again. The last row has the
player turned off, so that ipywidgets carries each value and each picture.
"""

import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from saekit.widgets import EXPLORERS
from tests.browser import lab
from tests.browser.link import BINDER, NEXT_DOOR, Link

from .measuring import ms, print_table

TIMES = 9
SWEEP_SECONDS, SWEEPS = 0.4, 6  # quick enough that even a coarse slider has a new value each frame
NO_PLAYER = "e = w.MseCurve()\ne._panel.pointer.on_msg(e._on_player, remove=True)\ne"
# Notes when each input arrives, the first paint after each new picture, and the kernel's last word.
STOPWATCH = """image => {
    const watch = window.watch = {input: 0, painted: 0, frames: 0, heard: 0};
    for (const kind of ['keydown', 'mousemove'])
        document.addEventListener(kind, event => { watch.input = event.timeStamp; }, true);
    image.addEventListener('load', () => requestAnimationFrame(() => {
        watch.painted = performance.now();
        watch.frames += 1;
    }));
    jupyterapp.shell.currentWidget.sessionContext.iopubMessage.connect(
        () => { watch.heard = performance.now(); });
}"""


class Hand:
    """On the first slider. Playwright's own mouse runs scripts in the page at each move."""

    def __init__(self, page: Page) -> None:
        self.page, self.chromium = page, page.context.new_cdp_session(page)
        self.slider = page.get_by_role("slider").first

    def wait_for_quiet(self) -> None:
        self.page.wait_for_timeout(300)
        self.page.wait_for_function("performance.now() - watch.heard > 450", polling=100)

    def grab(self) -> None:
        self.page.get_by_role("button", name="Reset").click()  # which empties the cache
        self.wait_for_quiet()
        self.slider.hover()
        self.track = self.page.locator(".saekit .noUi-base:visible").first.bounding_box()
        self.page.mouse.down()

    def move(self, share: float) -> None:
        place = {"x": self.track["x"] + share * self.track["width"], "y": self.track["y"]}
        held = {"type": "mouseMoved", "button": "left", "buttons": 1}
        self.chromium.send("Input.dispatchMouseEvent", held | place)

    def pictures_a_second(self) -> float:
        frames, start = self.page.evaluate("watch.frames"), time.perf_counter()
        while (sweeps := (time.perf_counter() - start) / SWEEP_SECONDS) < SWEEPS:
            self.move(abs(sweeps % 2 - 1))
        return float((self.page.evaluate("watch.frames") - frames) / (SWEEPS * SWEEP_SECONDS))

    def seconds_to_paint(self, act) -> float:
        seconds = []
        for turn in range(TIMES):
            frames = self.page.evaluate("watch.frames")
            act(turn)
            self.page.wait_for_function(f"watch.frames > {frames}", polling=50)
            seconds.append(self.page.evaluate("watch.painted - watch.input") / 1000)
            self.page.wait_for_timeout(60)
        return float(statistics.median(seconds))


def row(label: str, page: Page, link: Link) -> list[str]:
    lab.run_all(page)
    page.locator(".saekit img").evaluate(STOPWATCH)
    hand = Hand(page)
    hand.wait_for_quiet()
    keys = ("PageUp", "PageDown") if "Workbench" in label else ("ArrowRight", "ArrowLeft")
    key_press = hand.seconds_to_paint(lambda turn: hand.slider.press(keys[turn % 6 >= 3]))
    hand.grab()
    near = hand.pictures_a_second()
    page.mouse.up()
    link.quality = BINDER
    hand.grab()
    far = hand.pictures_a_second()
    hand.move(0.5)
    hand.wait_for_quiet()
    move = hand.seconds_to_paint(lambda turn: hand.move(0.05 + 0.1 * (turn * 4 % 9) * 1.05))
    held = hand.pictures_a_second()
    page.mouse.up()
    link.quality = NEXT_DOOR
    rates = f"{near:.0f}", f"{far:.0f}", f"{far / near:.2f}", f"{held:.0f}"
    return [label, ms(key_press), *rates, ms(move)]


def main() -> None:
    sources = {f"`{name}`": f"w.{name}()" for name in EXPLORERS}
    sources["`MseCurve`, with no player"] = NO_PLAYER
    rows = []
    with (
        tempfile.TemporaryDirectory() as home,
        sync_playwright() as playwright,
        lab.launch(playwright) as browser,
        lab.serve(Path(home)) as server,
        closing(Link(server)) as link,
    ):
        lab.add_notebook(server, "blank.ipynb", [""])
        page = lab.open_lesson(browser, link.server, "blank.ipynb")
        lab.close_notebooks(page)
        for number, (label, source) in enumerate(sources.items()):
            lab.add_notebook(server, f"{number}.ipynb", [f"import saekit.widgets as w\n{source}"])
            with lab.in_a_tab(page, f"{number}.ipynb", height=720):
                rows.append(row(label, page, link))
    rates = ["Pictures a second, near", "Far", "Far ÷ near", "Far, with the frames"]
    print_table(["Explorer", "Key press", *rates, "A move, with the frames"], rows)
