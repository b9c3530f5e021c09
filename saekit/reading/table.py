"""The one kind of table that the reader works on, from the file to the result."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import length_hint
from typing import Any
from unicodedata import is_normalized

import numpy as np
import pandas as pd

from ..core.arrays import Integers, Mask
from ..core.errors import InputError
from ..core.names import as_text, quoted, rows_named, suggestion
from .headers import words_in
from .source import by_library, require_room

TOP_ROWS = 250  # in which the header is sought, and the columns are sampled
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # １２．５ is 12.5


class Stored(str):
    """What a file holds as a number, so that its point is surely a decimal point."""


@dataclass
class Table:
    """`cells` is indexed by the file's row numbers, and has each column under its place.

    `top` has the first rows whole. Below them, a text file's columns are read only if asked for.
    A read that has `doubts` ends in a refusal. Until then it goes on by a guess, to find them all.
    """

    name: str
    cells: pd.DataFrame
    top: pd.DataFrame
    header: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # other titles, from a second row
    samples: list[list[str]] = field(default_factory=list)  # each column's first cells
    separator: str | None = None
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: dict[str, dict[str, Any]] = field(default_factory=dict)  # each with any safe answer
    titles_above: list[list[str]] = field(default_factory=list)
    blank_rows: list[int] = field(default_factory=list)
    has_blocks: bool = False  # tables stand one above another, under different titles
    hides_percent_signs: bool = False  # a cell that is shown as 5% comes as 0.05
    read_columns: Callable[[list[int]], pd.DataFrame] | None = None
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False)
    _distinct: dict[int, tuple[Integers, list[str]]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.cells)

    def load(self, places: Iterable[int]) -> None:
        if self.read_columns and (missing := sorted({*places} - {*self.cells})):
            require_room(self.name, cells=len(self) * (self.cells.shape[1] + len(missing)))
            self.cells = self.cells.join(self.read_columns(missing)).sort_index(axis=1)

    def texts(self, place: int) -> list[str]:
        if place not in self._texts:
            self.load([place])
            cells = self.cells[place].tolist()  # a small file can repeat one long text endlessly
            require_room(self.name, bytes=sum(map(length_hint, cells)))
            self._texts[place] = _tidied(cells)
        return self._texts[place]

    def distinct(self, place: int) -> tuple[Integers, list[str]]:
        """Each row's place among a column's distinct texts, and those texts."""
        if place not in self._distinct:
            self.load([place])
            with by_library(self.name, f"table. See its column {self.header[place]!r}"):
                codes, cells = pd.factorize(self.cells[place], use_na_sentinel=False)
            self._distinct[place] = codes, _tidied(cells.tolist())
        return self._distinct[place]

    def names(self, place: int) -> list[str]:
        """The cells as names or codes. A code that was saved as 101.0 is "101"."""
        texts = self.texts(place)
        if all(re.fullmatch(r"\d+\.0+|[０-９]*", text) for text in texts):
            return [text.partition(".")[0].translate(FULL_WIDTH) for text in texts]
        return texts

    def keep(self, rows: Any) -> None:
        self.cells, self._texts, self._distinct = self.cells.iloc[rows], {}, {}

    def add(self, title: str, texts: Sequence[str]) -> None:
        self.cells.insert(self.cells.shape[1], len(self.header), list(texts))
        self.header, self.labels = [*self.header, title], [*self.labels, ""]
        self.samples.append([text for text in texts[:TOP_ROWS] if text])

    def place(self, title: str, option: str) -> int:
        """Where a column is. Letter case, punctuation and word order matter only if they must."""
        for form in (str.strip, str.lower, lambda t: (sorted(words_in(t).split()), "%" in t)):
            for titles in filter(any, (self.header, self.labels)):
                found = [at for at, own in enumerate(titles) if form(own) == form(str(title))]
                if len(found) > 1:
                    cure = "Rename one" if titles is self.header else f"See {self.titles(found)}"
                    raise InputError(f"{self.name} has several columns called {title!r}. {cure}.")
                if found:
                    return found[0]
        lack = f"has no column {title!r} for `{option}`{suggestion(str(title), self.header)}"
        raise InputError(f"{self.name} {lack}. It has {self.titles()}.")

    def titles(self, places: Iterable[int] | None = None) -> str:
        """Every one of these columns' headers, however many."""
        chosen = self.header if places is None else [self.header[at] for at in places]
        return quoted(filter(None, chosen), most=len(chosen)) or "a column with no header"

    def named(self, where: Sequence[bool] | Mask) -> str:
        return rows_named(self.cells.index[np.asarray(where, bool)])

    def refuse(self, where: Any, problem: str, advice: str) -> None:
        if np.any(where):
            raise InputError(f"{self.name}: {problem} in {self.named(where)}. {advice}")


def rows_of(cells: pd.DataFrame) -> list[tuple[Any, list[str]]]:
    """The rows that are not blank, with their numbers."""
    require_room("The table", bytes=sum(map(length_hint, (grid := cells.to_numpy(object)).flat)))
    texts = ([*map(cell_text, row)] for row in grid.tolist())
    return [(number, row) for number, row in zip(cells.index, texts, strict=True) if any(row)]


def _tidied(cells: list[Any]) -> list[str]:
    """Most columns need no tidying, which is far quicker to see for all their cells at once."""
    with suppress(TypeError):  # if there are numbers among them
        text = f"|{'|'.join(cells)}|"
        is_spaced = " " in text and "  " in text.replace("|", " ")
        if text.isprintable() and is_normalized("NFC", text) and not is_spaced:
            return cells if "'" not in text and "=" not in text else [*map(cell_text, cells)]
    return [*map(cell_text, cells)]


def cell_text(value: Any) -> str:
    """A cell, without stray spaces or the wrapping that keeps a spreadsheet from changing it."""
    if not isinstance(value, str):
        number = isinstance(value, float | np.floating)
        return "" if pd.isna(value) is True else Stored(as_text(float(value) if number else value))
    if not value or (value.isalnum() and value.isascii()) or isinstance(value, Stored):
        return value
    text = re.sub(r"[\s\0-\x1f\x7f-\x9f]+", " ", re.sub("[\u200b\u2060\ufeff]", "", value)).strip()
    return as_text(re.sub(r"""^="(.*)"$|^'(?=[=+\-@0])""", r"\1", text))
