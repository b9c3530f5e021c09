"""Read the lesson notebooks."""

from pathlib import Path

import nbformat

FOLDER = Path(__file__).parents[2] / "lessons"
LESSONS = sorted(path.name for path in FOLDER.glob("*.ipynb"))


def cells(lesson):
    return nbformat.read(FOLDER / lesson, as_version=4).cells


def stored_text(cell):
    outputs = cell.get("outputs", [])
    return "\n".join(output.get("text") or output.data["text/plain"] for output in outputs)
