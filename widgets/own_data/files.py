"""The files that the Workbench reads: uploads, and the kit's examples."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
from traitlets import Int, Unicode

import saekit as sk
from saekit.reading.source import LIMITS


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


class Upload(anywidget.AnyWidget):
    """A button that takes any file, so that one which cannot be read gets a reason and a cure."""

    _esm = (files("saekit.widgets") / "upload.js").read_text("utf-8")
    description = Unicode().tag(sync=True)
    limit = Int(LIMITS["bytes"]).tag(sync=True)
    refusal = Unicode(
        f"is over the limit of {LIMITS['bytes'] // 10**6} MB. Save only the part that you need."
    ).tag(sync=True)

    def __init__(self, words: str, uploaded: Callable[[File], None]) -> None:
        super().__init__(description=words)
        self._uploaded, self._data = uploaded, bytearray()
        self.on_msg(self._take_piece)

    def _take_piece(self, _: object, piece: dict[str, Any], buffers: list[memoryview]) -> None:
        self._data[piece["start"] :] = buffers[0]
        if piece["last"]:
            data, self._data = bytes(self._data), bytearray()
            self._uploaded(File(piece["name"], data, repr(piece["name"])))
