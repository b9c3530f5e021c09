"""Copy the lecturer's pack out to a folder."""

from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from .copying import copy_missing, tally

LITTER = {"__pycache__", ".ipynb_checkpoints"}  # left beside the pack by Python and Jupyter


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
