"""The files that the Workbench reads: uploads, and the kit's examples."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import ipywidgets as widgets

import saekit as sk


@dataclass(frozen=True)
class File:
    name: str
    data: bytes
    code: str  # how a script would refer to it

    def open(self) -> io.BytesIO:
        opened = io.BytesIO(self.data)
        opened.name = self.name
        return opened


@cache
def example(name: str) -> File:
    path = sk.datasets.example_file(name)
    return File(path.name, path.read_bytes(), f'sk.datasets.example_file("{name}")')


def upload_button(words: str, uploaded: Callable[[File], None]) -> widgets.FileUpload:
    """It takes any file, so that one which cannot be read gets a reason and a cure."""

    def hand_over(change: Any) -> None:
        for item in change.new:
            uploaded(File(item["name"], bytes(item["content"]), repr(item["name"])))

    button = widgets.FileUpload(description=words)
    button.observe(hand_over, "value")
    return button
