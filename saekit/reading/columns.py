"""A table by its columns, which keeps a long one quick to read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.arrays import Mask
from ..core.names import is_row_numbers
from .cells import Cell, Grid, Row, as_cell, cell_text, require_room
from .numbers import FULL_WIDTH
from .source import require_size

Column: TypeAlias = list[Cell] | NDArray[Any]  # an array if the source stores it as numbers


@dataclass
class Columns:
    """`header` is None until it has been found among the rows."""

    name: str
    header: list[str] | None
    row_numbers: NDArray[Any]
    columns: list[Column]
    blocks: NDArray[Any]  # for each row, a count of the blank stretches above it
    delimiter: str | None = None
    remarks: list[str] = field(default_factory=list)
    hides_percent_signs: bool = False

    def rows(self, part: slice) -> list[Row]:
        records = zip(*(cells_of(column[part]) for column in self.columns), strict=True)
        return list(zip(self.row_numbers[part].tolist(), map(list, records), strict=False))

    def keep(self, rows: Mask | slice) -> None:
        self.row_numbers, self.blocks = self.row_numbers[rows], self.blocks[rows]
        if isinstance(rows, slice):
            self.columns = [column[rows] for column in self.columns]
            return
        flags = rows.tolist()
        self.columns = [
            list(compress(c, flags)) if isinstance(c, list) else c[rows] for c in self.columns
        ]


def from_grid(grid: Grid) -> Columns:
    records = [cells for _, cells in grid.rows]
    require_room(len(records) * max(map(len, records), default=0), grid.name)
    numbers = np.array([number for number, _ in grid.rows], int)
    return Columns(
        grid.name,
        None,
        numbers,
        [*map(list, zip_longest(*records, fillvalue=""))],
        np.cumsum(np.diff(numbers, prepend=0) > 1),
        grid.delimiter,
        list(grid.remarks),
        grid.hides_percent_signs,
    )


def from_frame(frame: pd.DataFrame, name: str) -> Columns:
    require_room(frame.size, name)
    labels = frame.index.to_numpy()
    if not is_row_numbers(frame.index) and frame.index.name != "row":
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_column(frame.iloc[:, at], name) for at in range(frame.shape[1])]
    blank = np.ones(len(frame), bool)
    for column in sorted(columns, key=lambda column: isinstance(column, list)):
        if blank.any():
            blank &= is_blank(column)
    titles = (" ".join(map(str, t)) if isinstance(t, tuple) else str(t) for t in frame.columns)
    header = [cell_text(as_cell(re.sub(r"Unnamed: \d+\w*", "", title))) for title in titles]
    table = Columns(name, header, labels, columns, np.cumsum(blank))
    if blank.any():
        table.keep(~blank)
    return table


def _column(values: "pd.Series[Any]", name: str) -> Column:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu":
        return values.to_numpy()
    cells: list[Any] = values.to_numpy(object).tolist()
    if set(map(type, cells)) == {str}:
        require_size(sum(map(len, cells)), name)
        text = " ".join(cells)
        if text.isascii() and text.isprintable() and "  " not in f" {text} ":
            return cells
    return [*map(as_cell, cells)]


def is_blank(column: Column) -> Mask:
    if isinstance(column, list):
        return np.array([cell == "" for cell in column], bool)
    return np.asarray(np.isnan(column))


def cells_of(column: Column) -> list[Cell]:
    if isinstance(column, list):
        return column
    if column.dtype.kind != "f":
        return [*map(str, column.tolist())]
    return [value if value == value else "" for value in column.tolist()]


def texts_of(column: Column) -> list[str]:
    """The cells as names or codes. A code that was saved as 101.0 is "101"."""
    if not isinstance(column, list) and np.all(
        (np.abs(column) < 1e15) & (column == column.round())
    ):
        return [*map(str, column.astype(np.int64).tolist())]
    cells: Sequence[Any] = cells_of(column)
    try:
        text = "".join(cells)
    except TypeError:  # there are numbers among them
        return [*map(cell_text, cells)]
    if not text.isascii() and text.isdecimal():
        return [cell.translate(FULL_WIDTH) for cell in cells]
    if all(re.fullmatch(r"\d+\.0+|", cell) for cell in cells):
        return [cell.partition(".")[0] for cell in cells]
    plain = text.isascii() and "'" not in text and "=" not in text
    return list(cells) if plain else [*map(cell_text, cells)]
