"""Copy the kit's files out to someone's folder, and never overwrite one of theirs."""

from collections.abc import Mapping
from importlib.resources.abc import Traversable
from pathlib import Path

from ...errors import InputError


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
