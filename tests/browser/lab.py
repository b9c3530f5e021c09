"""A real JupyterLab on loopback, and a Chromium to drive it. The benchmarks use it too."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, Page, Playwright, expect

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
# Without these, JupyterLab would ask the internet for news and extensions.
OFFLINE_SERVER = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
EXPOSE_APP = "--LabApp.expose_app_in_browser=True"  # as window.jupyterapp
PATIENCE_MS = 60_000


def find_chromium(playwright: Playwright) -> str | None:
    """The browser that SAEKIT_CHROMIUM names, or one on the PATH, or Playwright's own."""
    named = os.environ.get("SAEKIT_CHROMIUM")
    usual = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
    return next(filter(None, map(shutil.which, [named] if named else usual)), None)


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=QUIET_BROWSER)


@contextmanager
def serve(home: Path, command: Sequence[str] = ()) -> Iterator[dict]:
    """Run `saekit lab` with fresh settings under `home`, and yield the server's own record."""
    settings = home / "config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "notification.jupyterlab-settings").write_text(json.dumps({"fetchNews": "false"}))
    _hide_nbgrader(home / "config")
    folders = {f"JUPYTER_{k.upper()}_DIR": str(home / k) for k in ("config", "data", "runtime")}
    command = command or [sys.executable, "-m", "saekit", "lab", "course", "--"]
    log = home / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, "--no-browser", "--allow-root", EXPOSE_APP, *OFFLINE_SERVER],
            cwd=home,
            env=os.environ | folders | {"IPYTHONDIR": str(home / "ipython")},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        # The server logs that it is running before it has finished writing its record.
        while not (record := _record(home)).endswith("}"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield json.loads(record)
    finally:
        server.terminate()
        server.wait(30)


def _hide_nbgrader(config: Path) -> None:
    """The tests install it, and Notebook with it. A learner's JupyterLab has neither."""
    (config / "labconfig").mkdir(exist_ok=True)
    hidden = dict.fromkeys(["@jupyter/nbgrader", "@jupyter-notebook/lab-extension"], True)
    (config / "labconfig/page_config.json").write_text(json.dumps({"disabledExtensions": hidden}))
    parts = ("assignment_list", "course_list", "formgrader", "validate_assignment")
    off = {f"nbgrader.server_extensions.{part}": False for part in parts} | {"notebook": False}
    # Unlike a JSON file's, these settings prevail over the environment's own.
    (config / "jupyter_server_config.py").write_text(f"c.ServerApp.jpserver_extensions = {off}")


def _record(home: Path) -> str:
    return "".join(path.read_text() for path in (home / "runtime").glob("jpserver-*.json")).strip()


def add_notebook(server: dict, name: str, sources: Sequence[str]) -> None:
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    nbformat.write(notebook, Path(server["root_dir"], name))


def open_lesson(browser: Browser, server: dict, lesson: str | None = None, **view) -> Page:
    """Open a lesson by itself, or with no `lesson` whatever the server opens on."""
    page = browser.new_page(**{"viewport": {"width": 1280, "height": 720}, **view})
    page.set_default_timeout(PATIENCE_MS)
    path = f"lab/workspaces/w{time.monotonic_ns()}/tree/{lesson}" if lesson else ""
    page.goto(f"{server['url']}{path}?token={server['token']}")
    page.locator(".jp-Notebook .jp-Cell").first.wait_for()
    page.locator("#jupyterlab-splash").wait_for(state="detached")
    wait_until_idle(page)
    return page


@contextmanager
def in_a_tab(page: Page, notebook: str, *, height: int) -> Iterator[Page]:
    """Open a notebook, with a new kernel, in a JupyterLab that is loaded and has no other."""
    page.set_viewport_size({"width": 1280, "height": height})
    try:
        _command(page, "docmanager:open", path=notebook)
        # The status bar could still be speaking of the last notebook's kernel.
        page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
        )
        page.locator(".jp-Notebook .jp-Cell").first.wait_for()
        yield page
    finally:
        close_notebooks(page)


def close_notebooks(page: Page) -> None:
    """Close them unsaved, and stop their kernels."""
    page.evaluate("""async () => {
        for (const tab of [...jupyterapp.shell.widgets('main')].filter(t => t.sessionContext)) {
            await tab.sessionContext.shutdown();
            tab.dispose();
        }
    }""")
    expect(page.locator(".jp-Notebook")).to_have_count(0, timeout=PATIENCE_MS)


def save(page: Page) -> None:
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")


def use_theme(page: Page, theme: str) -> None:
    body, name = page.locator("body"), f"JupyterLab {theme}"
    if body.get_attribute("data-jp-theme-name") != name:
        _command(page, "apputils:change-theme", theme=name)
        expect(body).to_have_attribute("data-jp-theme-name", name, timeout=PATIENCE_MS)
        page.locator("#jupyterlab-splash").wait_for(state="detached")


def _command(page: Page, name: str, **arguments: str) -> None:
    script = "async ([name, values]) => { await jupyterapp.commands.execute(name, values); }"
    page.evaluate(script, [name, arguments])


def wait_until_idle(page: Page) -> None:
    expect(page.locator(".jp-StatusBar-Left")).to_contain_text("| Idle", timeout=PATIENCE_MS)


def run_all(page: Page) -> None:
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    page.locator(".saekit").first.wait_for(state="attached")
    page.wait_for_function(
        "![...document.querySelectorAll('.jp-InputPrompt')].some(p => p.textContent.includes('*'))"
    )
    wait_until_idle(page)
