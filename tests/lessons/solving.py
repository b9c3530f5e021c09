"""Run a lesson in a new kernel, with each folded solution typed in after its exercise."""

import re
from dataclasses import dataclass
from functools import cache
from tempfile import TemporaryDirectory

import nbformat
import pytest
from nbclient import NotebookClient

# A saved lesson often has the same code as today's. On one worker, one run serves both.
shares_runs = pytest.mark.xdist_group("solved lessons")


@dataclass(frozen=True)
class Solved:
    marks: list[tuple[str, str]]  # each exercise's status, before its solution and after
    warnings: str


def solve(cells):
    sources = []
    for cell in cells:
        if cell.cell_type == "code":
            sources.append(cell.source)
        elif solution := re.search(r"Show a solution.*?```python\n(.*?)```", cell.source, re.S):
            marking = sources[-1][sources[-1].index("\ncheck(") :].strip()
            mark = f"print({marking}.status, end='')"
            sources += [mark, solution[1], mark]
    return _run(tuple(sources))


@cache
def _run(sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    with TemporaryDirectory() as folder:
        NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    marks = [_printed(c, "stdout") for c in notebook.cells if c.source.startswith("print(check(")]
    warnings = "".join(_printed(cell, "stderr") for cell in notebook.cells)
    return Solved(list(zip(marks[::2], marks[1::2], strict=True)), warnings)


def _printed(cell, stream):
    return "".join(output.text for output in cell.outputs if output.get("name") == stream)
