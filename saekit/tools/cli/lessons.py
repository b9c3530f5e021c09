"""Copy the lessons out to a learner's folder."""

import json
import shlex
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from .copying import copy_missing, tally

SHEETS = ("glossary.md", "formulas.md")


def shipped_lessons() -> list[Traversable]:
    notebooks = (file for file in files("saekit.lessons").iterdir() if file.name.endswith(".ipynb"))
    return sorted(notebooks, key=lambda file: file.name)


def copy_lessons(folder: Path) -> str:
    """Copy the lessons and sheets that the folder lacks, and say what was done."""
    lessons = copy_missing({file.name: file for file in shipped_lessons()}, folder)
    sheets = copy_missing({name: files("saekit.lessons") / name for name in SHEETS}, folder)
    report = tally(lessons, "lesson", folder)
    if added := [name for name, is_new in sheets.items() if is_new]:
        report += f" Added {' and '.join(added)}."
    return f"{report}\n{newer_lessons(folder)}".strip()


def newer_lessons(folder: Path) -> str:
    """If some of the folder's lessons are from another edition, say how to get the kit's."""
    current = {file.name: _edition(file) for file in shipped_lessons()}
    copies = {name: _edition(folder / name) for name in current}
    older = [name for name, edition in copies.items() if edition not in (None, current[name])]
    if not older:
        return ""
    # A folder of their own keeps the links between the new lessons right.
    beside = folder / f"newer-{sha256(str(current).encode()).hexdigest()[:6]}"
    notice = f"The kit has a newer edition of {len(older)} of your lessons."
    if all((beside / name).exists() for name in current):
        return f"{notice} It is in {beside}."
    command = f"saekit lessons {shlex.quote(beside.as_posix())}"
    return f"{notice} Yours still work. To bring the new ones beside them, run:\n    {command}"


def _edition(file: Traversable) -> str | None:
    """The mark that a lesson was copied with: "" in the first release, and None for no notebook."""
    try:
        metadata = json.loads(file.read_bytes())["metadata"] if file.is_file() else None
        return None if metadata is None else str(metadata.get("saekit", {}).get("edition", ""))
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
