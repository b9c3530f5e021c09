"""A learner's copies of the lessons and the pack go on running, and are never overwritten.

The folders version_1 and version_2 are those copies, less their outputs. Never edit them.
"""

import shutil
from pathlib import Path

import nbformat
import pytest

from saekit.cli import main
from tests.lessons.solving import shares_runs, solve

HERE = Path(__file__).parent


def each(pattern):
    found = sorted(str(path.relative_to(HERE)) for path in HERE.glob(pattern))
    return pytest.mark.parametrize("saved", found)


@shares_runs
@each("version_*/*.ipynb")
def test_a_saved_lesson_runs_and_its_solutions_are_marked_right(saved):
    marks = [after for _, after in solve(nbformat.read(HERE / saved, as_version=4).cells).marks]
    assert len(marks) >= 2
    assert marks == ["right"] * len(marks)


@each("version_*/pack/**/*.ipynb")
def test_a_saved_deck_or_assignment_runs_without_a_warning(saved):
    """An assignment holds its solutions, and tests that raise an error if they are wrong."""
    assert solve(nbformat.read(HERE / saved, as_version=4).cells).warnings == ""


@each("version_*")
def test_copying_again_leaves_them_as_they_are(saved, tmp_path):
    folder = shutil.copytree(HERE / saved, tmp_path / "mine")
    assert main(["lessons", str(folder)]) == main(["pack", str(folder / "pack")]) == 0
    for path in (HERE / saved).rglob("*.ipynb"):
        assert (folder / path.relative_to(HERE / saved)).read_bytes() == path.read_bytes()
