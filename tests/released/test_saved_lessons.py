"""A learner's copies of the first release's lessons go on running, and are never overwritten.

The notebooks in `lessons` here are those copies, less their outputs. Never edit them.
"""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from saekit.cli import main

SAVED = Path(__file__).parent / "lessons"


def answered(notebook):
    """The notebook with each folded solution run, and its exercise checked again, in place."""
    cells = []
    for cell in notebook.cells:
        if solution := re.search(r"Show a solution.*?```python\n(.*?)```", cell.source, re.S):
            marking = cells[-1].source[cells[-1].source.index("\ncheck(") :].strip()
            source = f"{solution[1]}\nverdict = {marking}\nassert verdict, verdict"
            cell = nbformat.v4.new_code_cell(source)
        cells.append(cell)
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


@pytest.mark.parametrize("name", sorted(path.name for path in SAVED.glob("*.ipynb")))
def test_a_saved_lesson_runs_and_its_solutions_are_marked_right(name, tmp_path):
    notebook = answered(nbformat.read(SAVED / name, as_version=4))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert sum("assert verdict" in cell.source for cell in notebook.cells) >= 2


def test_copying_the_lessons_again_leaves_them_as_they_are(tmp_path):
    folder = shutil.copytree(SAVED, tmp_path / "mine")
    assert main(["lessons", str(folder)]) == 0
    for saved in SAVED.glob("*.ipynb"):
        assert (folder / saved.name).read_bytes() == saved.read_bytes()
