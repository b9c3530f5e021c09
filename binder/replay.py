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
        page.get_by_role("slider").first.press("ArrowRight")
        expect(page.locator(".saekit-status")).to_contain_text("borrows 21%")
print("The replay opened on lesson 0, and its explorer answered.")
