"""Copy the lessons out to a learner's folder."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from ...errors import InputError


def shipped_lessons() -> list[Traversable]:
    notebooks = (file for file in files("saekit.lessons").iterdir() if file.name.endswith(".ipynb"))
    return sorted(notebooks, key=lambda file: file.name)


def copy_lessons(folder: Path) -> str:
    """Copy the lessons that the folder lacks, and say what was done."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another name.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        copied = [_create(folder / file.name, file.read_bytes()) for file in shipped_lessons()]
    except OSError as error:
        raise InputError(f"Cannot write the lessons to {folder}: {error.strerror}.") from None

    new, kept = sum(copied), len(copied) - sum(copied)
    report = f"Copied {new} lesson{'' if new == 1 else 's'} to {folder}."
    if kept:
        report += f" Left {kept} already there untouched; for a fresh copy, rename yours."
    return report


def _create(path: Path, content: bytes) -> bool:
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
