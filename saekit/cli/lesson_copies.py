"""`saekit lessons` and `saekit pack`: copy the kit's files out, and never overwrite a user's."""

import json
import shlex
from collections.abc import Iterator, Mapping
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from ..core.errors import InputError

LITTER = {"__pycache__", ".ipynb_checkpoints"}  # left beside the pack by Python and Jupyter
SHEETS = ("glossary.md", "formulas.md")


def copy_pack(folder: Path) -> str:
    """Copy the pack's files that the folder lacks, and say what was done."""
    copied = copy_missing(dict(_tree(files("saekit.lessons") / "pack")), folder)
    return f"{tally(copied, 'file', folder)} Begin with {folder / 'README.md'}."


def _tree(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_file():
            yield prefix + entry.name, entry
        elif entry.name not in LITTER:
            yield from _tree(entry, f"{prefix}{entry.name}/")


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


def copy_missing(sources: Mapping[str, Traversable], folder: Path) -> dict[str, bool]:
    """Copy each source to its path within the folder, and say of each whether it was new."""
    try:
        return {name: _create(folder / name, file.read_bytes()) for name, file in sources.items()}
    except OSError as error:
        raise InputError(f"Cannot write to {error.filename or folder}: {error.strerror}.") from None


def tally(copied: Mapping[str, bool], noun: str, folder: Path) -> str:
    new = sum(copied.values())
    report = f"Copied {new} {noun}{'' if new == 1 else 's'} to {folder}."
    if kept := len(copied) - new:
        report += f" Left {kept} already there untouched; for a fresh copy, rename yours."
    return report


def _create(path: Path, content: bytes) -> bool:
    if path.parent.is_file():
        raise InputError(f"{path.parent} is a file, not a folder. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        file = path.open("xb")  # refuses any name that is taken, even by a link
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # half a notebook would pass for the learner's own next time
        raise
    return True
