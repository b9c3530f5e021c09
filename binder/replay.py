"""Replay the committed Binder files in a clean environment: python -m binder.replay"""

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser import lab

with tempfile.TemporaryDirectory() as folder:
    home, environment = Path(folder, "home"), Path(folder, "environment")
    subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], home], check=True)
    run = partial(subprocess.run, cwd=home, check=True)
    python = (home / "binder/runtime.txt").read_text().strip().replace("-", "")
    run([python, "-m", "venv", environment])
    os.environ["PATH"] = f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}"
    os.environ["JUPYTER_CONFIG_DIR"] = str(home / "config")  # where `lab.serve` will look
    run(["pip", "install", "--quiet", "--requirement", "binder/requirements.txt"])
    run(["binder/postBuild"])
    run(["pip", "check"])

    with (
        sync_playwright() as playwright,
        lab.launch(playwright) as browser,
        lab.serve(home, ["jupyter", "lab"]) as server,
    ):
        page = lab.open_lesson(browser, server)
        expect(page.locator(".jp-Notebook h1")).to_contain_text("Start here")
        lab.run_all(page)
        sentence = page.locator(".saekit-status").first
        before = sentence.inner_text()
        page.get_by_role("slider").first.press("PageUp")
        expect(sentence).not_to_have_text(before, use_inner_text=True)
        page.locator(".saekit-handle").first.wait_for()
        lab.save(page)
        assert "widget-view" not in (home / "lessons/00_start_here.ipynb").read_text("utf-8")
print("The replay opened on lesson 0, its explorer answered, and it was saved as a still.")
