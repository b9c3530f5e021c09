"""A learner's copies of the first release's lessons go on running, and are never overwritten.

The notebooks in `lessons` here are those copies, less their outputs. Never edit them.
"""

import shutil
from pathlib import Path

import nbformat
import pytest

from saekit.cli import main
from tests.lessons.solving import shares_runs, solve

SAVED = Path(__file__).parent / "lessons"


@shares_runs
@pytest.mark.parametrize("name", sorted(path.name for path in SAVED.glob("*.ipynb")))
def test_a_saved_lesson_runs_and_its_solutions_are_marked_right(name):
    marks = [after for _, after in solve(nbformat.read(SAVED / name, as_version=4).cells).marks]
    assert len(marks) >= 2
    assert marks == ["right"] * len(marks)


def test_copying_the_lessons_again_leaves_them_as_they_are(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "mine")
    assert main(["lessons", str(folder)]) == 0
    for saved in SAVED.glob("*.ipynb"):
        assert (folder / saved.name).read_bytes() == saved.read_bytes()
