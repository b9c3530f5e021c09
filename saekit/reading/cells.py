"""What a cell can hold, and rows of cells."""

import re
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.names import as_text

Cell: TypeAlias = str | float  # "" when empty
Row: TypeAlias = tuple[Any, list[Cell]]  # its number in the file, and its cells

MOST_CELLS = 20_000_000
_SPACES = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class Percentage(float):
    """A number that was written with a percent sign: 12.5% is 12.5."""


@dataclass
class Grid:
    """The rows of a file that are not blank, before anything is known of their meaning."""

    name: str
    rows: list[Row]
    delimiter: str | None = None
    remarks: list[str] = field(default_factory=list)
    hides_percent_signs: bool = False  # a cell that is shown as 5% comes as 0.05


def as_cell(value: Any) -> Cell:
    if isinstance(value, str):
        plain = value.isascii() and value.isprintable() and "  " not in value
        return (value if plain else _SPACES.sub(" ", _INVISIBLE.sub("", value))).strip()
    if type(value) is float:
        return value if value == value else ""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_) or not isinstance(value, int | float | np.number):
        return as_cell(str(value))
    return str(value) if isinstance(value, int | np.integer) else float(value)


def cell_text(cell: Cell) -> str:
    """A name, without the wrapping that keeps a spreadsheet from taking it for something else."""
    text = as_text(cell)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if re.match(r"'[=+\-@0]", text) else text


def filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def require_room(cells: int, name: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"{name} is over the limit of {MOST_CELLS:,} cells.")
