"""The wheel, in an empty environment and away from the checkout. Installing it needs a network."""

import io
import os
import re
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
INSTALLED_AS = {"saekit": "saekit", "widgets": "saekit/widgets", "lessons": "saekit/lessons"}

pytestmark = pytest.mark.network


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building in the checkout would pick up what earlier builds left there."""
    copy = tmp_path_factory.mktemp("source")
    for folder in INSTALLED_AS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pyc*", ".*"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source)
    return next(folder.glob("saekit-*.whl"))


@pytest.fixture(scope="module")
def learner(wheel, tmp_path_factory):
    """Runs the new environment's commands in an empty folder, which is its `home`."""
    environment, home = tmp_path_factory.mktemp("environment"), tmp_path_factory.mktemp("home")
    venv.create(environment, with_pip=True)
    commands = environment / ("Scripts" if os.name == "nt" else "bin")
    variables = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER"))}
    variables["JUPYTER_DATA_DIR"] = str(home / "jupyter")
    variables["PATH"] = os.pathsep.join([str(commands), os.environ["PATH"]])

    def command(name, *arguments):
        return run(commands / name, *arguments, cwd=home, env=variables)

    command("python", "-m", "pip", "install", "--no-compile", wheel)
    command.home, command.environment = home, environment
    return command


def test_the_wheel_holds_every_file_and_nothing_else(source, wheel):
    expected = {
        f"{package}/{file.relative_to(source / folder).as_posix()}"
        for folder, package in INSTALLED_AS.items()
        for file in (source / folder).rglob("*")
        if file.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        # A file bound for the environment's etc/ is listed under saekit-VERSION.data/.
        names = (name for name in archive.namelist() if ".dist-info/" not in name)
        assert {re.sub(r".*\.data/.*/", "saekit/", name) for name in names} == expected


def test_a_plain_jupyter_server_saves_an_explorer_as_a_still(learner):
    live = {"application/vnd.jupyter.widget-view+json": {"model_id": "a"}, "text/plain": "Still"}
    output = nbformat.v4.new_output("display_data", live, metadata={"saekit": {}})
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])
    model = {"type": "notebook", "content": notebook}
    save = f"""
import asyncio
from jupyter_server.serverapp import ServerApp

server = ServerApp()
server.initialize([], new_httpserver=False)
asyncio.run(server.contents_manager.save({model}, "saved.ipynb"))
"""
    learner("python", "-c", save)
    still, line = nbformat.read(learner.home / "saved.ipynb", 4).cells[0].outputs
    assert still.data == {"text/plain": "Still"}
    assert "still picture" in line.data["text/markdown"]


def test_the_installed_kit_copies_out_the_whole_pack_and_the_sheets(source, learner):
    def contents(folder):
        found = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}

    learner("saekit", "pack")
    pack = contents(learner.home / "saekit-pack")
    assert pack == contents(source / "lessons/pack")
    assert {"README.md", "slides_90_minutes.ipynb", "slides_half_day.ipynb"} <= set(pack)
    learner("saekit", "lessons", "sheets")
    assert {"glossary.md", "formulas.md"} <= set(contents(learner.home / "sheets"))


def test_a_lesson_runs(learner):
    learner("saekit", "lessons", "course")
    path = learner.home / "course/14_your_own_data.ipynb"
    lesson = nbformat.read(path, as_version=4)
    lesson.cells.append(nbformat.v4.new_code_cell("print(sk.__file__)"))
    nbformat.write(lesson, path)

    learner("jupyter", "execute", "--inplace", path)
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    assert outputs[-1].text.startswith(str(learner.environment))
    explorers = [o.data for o in outputs if "saekit" in o.get("metadata", {})]
    assert [sorted(data) for data in explorers] == [["image/png", "text/plain"]]


def test_saekit_estimate_runs(learner):
    (learner.home / "mine.csv").write_text("area,estimate,se\nA,2,1\nB,4,1\nC,6,1\n")
    printed = learner("saekit", "estimate", "mine.csv", "--method", "fay-herriot")
    # The estimates have variance 4, of which 1 is noise, so each moves a quarter of the way to 4.
    assert pd.read_csv(io.StringIO(printed)).estimate.tolist() == pytest.approx([2.5, 4, 5.5])
    learner("saekit", "estimate", "mine.csv", "-o", "report.html")
    assert "data:image/png" in (learner.home / "report.html").read_text("utf-8")
