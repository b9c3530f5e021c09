"""Find the table among a file's rows: below any title, and above any footnotes."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...records.arrays import Floats, Mask
from ...records.checks import one_of
from ...records.names import listing, rows_named, suggestion
from .cells import Cell, Grid, Percentage, Row, cell_text, filled
from .numbers import decimal_mark, parsed

ROWS_SEARCHED = 50
NOTE = re.compile(
    r"(sources?|notes?|footnotes?|generated|exported|created|printed)\b[^:]{0,20}:"
    r"|[*†‡#©]|[(\[]?\w[)\]] |[¹²³]",
    re.IGNORECASE,
)


class FoundTable:
    """A header and the rows under it. Errors name rows as the file numbers them."""

    def __init__(self, grid: Grid, is_known: Callable[[str], bool]) -> None:
        self.name, self.delimiter, self.remarks = grid.name, grid.delimiter, list(grid.remarks)
        top = _header_place(grid, is_known)
        body, notes = without_notes(grid.rows[top + 1 :])
        for rows, what in ((grid.rows[:top], "a title"), (notes, "notes")):
            if rows:
                starts = [repr(first_text(cells)[:40]) for _, cells in rows]
                where = rows_named([number for number, _ in rows])
                self.remarks.append(f"Skipped {where} as {what}: {listing(starts)}.")
        header = grid.rows[top][1]
        self.header = [cell_text(cell) for cell in header]
        self.rows = [row for row in body if row[1] != header]  # a header may repeat on each page
        for (_, before), (number, cells) in pairwise(body):
            if cells == header and filled(before) == 1:
                raise InputError(f"{self.name} starts a second table in row {number}. Keep one.")
        if repeats := [number for number, cells in body if cells == header]:
            self.remarks.append(f"Read on past a repeat of the header, in {rows_named(repeats)}.")
        if not self.rows:
            raise InputError(f"{self.name} has no rows under its header.")
        width = max(place for place, title in enumerate(self.header) if title) + 1
        self.refuse(
            [filled(cells[width:]) > 0 for _, cells in self.rows],
            "There are more cells than headers",
            "A name or number with the separator in it needs quotation marks.",
        )

    def place(self, title: str, label: str) -> int:
        """Where a column is. Letter case matters only if it must."""
        exact = [at for at, own in enumerate(self.header) if own == str(title).strip()]
        loose = [at for at, own in enumerate(self.header) if own.lower() == str(title).lower()]
        if len(found := exact or loose) > 1:
            raise InputError(f"{self.name} has more than one column called {title!r}. Rename one.")
        if not found:
            raise InputError(
                f"{self.name} has no column {title!r} for `{label}`"
                f"{suggestion(str(title), self.header)}. It has {self.titles()}."
            )
        return found[0]

    def titles(self, places: Iterable[int] | None = None) -> str:
        chosen = self.header if places is None else [self.header[at] for at in places]
        return listing([repr(title) for title in chosen if title])

    def cells(self, place: int) -> list[Cell]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def decimal(self, places: Iterable[int], given: str | None) -> str:
        if given is not None:
            one_of(given, "`decimal`", (".", ","))
            return given
        numbers = [number for number, _ in self.rows]
        cells = (pair for at in places for pair in zip(numbers, self.cells(at), strict=True))
        return decimal_mark(cells, self.delimiter, self.remarks)

    def numbers(self, place: int, decimal: str) -> tuple[Floats, bool]:
        """A column's numbers, and whether they have percent signs."""
        cells, title = self.cells(place), self.header[place]
        values = [parsed(cell, decimal) for cell in cells]
        if None in values:
            self.refuse(
                [value is None for value in values],
                f"Column {title!r} has text such as {cells[values.index(None)]!r}",
                "Put a number there, or NA.",
            )
        numbers = np.array(values, float)
        signed = np.array([isinstance(value, Percentage) for value in values])
        if signed.any():
            bare = ~signed & (np.abs(numbers) > 0)
            self.refuse(bare, f"Column {title!r} has percent signs, but not", "Write all alike.")
        return numbers, bool(signed.any())

    def named(self, where: Sequence[bool] | Mask) -> str:
        return rows_named([self.rows[at][0] for at in np.flatnonzero(where)])

    def refuse(self, where: Sequence[bool] | Mask, problem: str, advice: str) -> None:
        if np.any(where):
            raise InputError(f"{self.name}: {problem} in {self.named(where)}. {advice}")


def without_notes(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split off the footnotes. A bare name at the end is not one: it may be an unsampled area."""
    end = len(rows)
    for place in range(len(rows) - 1, -1, -1):
        cells = rows[place][1]
        first, *others = [cell for cell in cells if cell != ""]
        figures = sum(parsed(cell, ".") is not None for cell in others)
        if NOTE.match(str(first)) and figures < 2:
            end = place
        elif others:
            break
        elif _is_prose(str(first)):
            end = place
    return rows[:end], rows[end:]


def first_text(cells: list[Cell]) -> str:
    return cell_text(next(cell for cell in cells if cell != ""))


def _is_prose(text: str) -> bool:
    """Names have capitals and a few short particles. Notes have long words in lower case."""
    words = text.split()
    ordinary = sum(word.islower() and len(word) > 3 for word in words[1:])
    numbered = len(words) > 1 and re.fullmatch(r"\d[.)]?", words[0]) is not None
    return ":" in text or numbered or (len(words) > 2 and 3 * ordinary >= len(words))


def _header_place(grid: Grid, is_known: Callable[[str], bool]) -> int:
    """The first row with two familiar headers, or else the first that is as wide as the table."""
    rows = [cells for _, cells in grid.rows[:ROWS_SEARCHED]]
    widest = max(map(filled, rows), default=0)
    if widest < 2:
        raise InputError(
            f"{grid.name} holds no table. It needs a header, and columns that are separated by "
            "commas, semicolons or tabs."
        )
    for place, cells in enumerate(rows):
        if sum(isinstance(cell, str) and is_known(cell) for cell in cells) > 1:
            return place
    return next(at for at, cells in enumerate(rows) if filled(cells) + (cells[0] == "") >= widest)
