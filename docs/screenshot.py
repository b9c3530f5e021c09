"""Retake the README's screenshot: python -m docs.screenshot"""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import lab

with (
    tempfile.TemporaryDirectory() as home,
    sync_playwright() as playwright,
    lab.launch(playwright) as browser,
    lab.serve(Path(home)) as server,
):
    page = lab.open_lesson(browser, server)
    page.locator(".jp-CodeCell .cm-content").first.press("Control+Enter")
    page.locator(".saekit img").wait_for()
    lab.wait_until_idle(page)
    page.get_by_role("button", name="50 more").click()
    page.wait_for_timeout(500)
    lab.wait_until_idle(page)
    pile = page.locator(".saekit-field").first
    box = pile.bounding_box()
    pile.click(position={"x": 0.58 * box["width"], "y": 0.5 * box["height"]})
    page.get_by_text("The town borrows 40%").wait_for()
    page.mouse.move(0, 0)
    page.wait_for_timeout(500)
    page.screenshot(path=Path(__file__).with_name("start_here.png"))
