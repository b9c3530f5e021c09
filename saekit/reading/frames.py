"""Any table, such as microdata, as a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from ..core.notes import warn
from ..core.unit_table import column_names
from .cells import Cell, cell_text
from .figures import decimal_for
from .grid import read_columns
from .headers import is_common
from .numbers import MISSING, parsed
from .source import Source
from .table import FoundTable
from .totals import TOTAL

CODE = re.compile(r"0\d+|\d{16,}")  # a float would lose its zeros, or its last digits


def read_table(
    source: Source,
    *,
    text: str | Sequence[str] = (),
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read microdata, or any other table, in the forms that `read_estimates` takes (lesson 14).

    The index holds the file's row numbers, so that `Sample` names them in its errors. A warning
    says what was assumed or skipped, and so does ``attrs["remarks"]``.

    Parameters
    ----------
    source
        A path or an open file.
    text
        Columns to keep as text. So are those headed like an area, and codes with leading zeros.
    decimal, sheet, encoding
        As for `read_estimates`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from io import StringIO
    >>> sk.read_table(StringIO("area;income\\n007;2,5\\n008;3,1")).to_dict("index")
    {2: {'area': '007', 'income': 2.5}, 3: {'area': '008', 'income': 3.1}}
    """
    table = FoundTable(read_columns(source, sheet, encoding), lambda title: False)
    as_text = {table.place(str(title), "text") for title in column_names(text)}
    columns = {
        at: cells for at, title in enumerate(table.header) if any(cells := table.cells(at)) or title
    }
    numeric = [
        at
        for at, cells in columns.items()
        if at not in as_text and not is_common(table.header[at], "area") and _holds_numbers(cells)
    ]
    mark = decimal_for(table, numeric, decimal)
    frame = pd.DataFrame(
        {at: _converted(cells, mark if at in numeric else None) for at, cells in columns.items()},
        pd.Index(table.row_numbers, name="row"),
    )
    frame.columns = pd.Index([table.header[at] for at in columns])
    totals = [bool(TOTAL.fullmatch(str(cell))) for cell in table.cells(0)]
    if any(totals):
        table.remarks.append(f"Kept what looks like a total, in {table.named(totals)}.")
    frame.attrs["remarks"] = tuple(table.remarks)
    if table.remarks:  # a DataFrame does not show them
        warn(" ".join(table.remarks))
    return frame


def _holds_numbers(cells: list[Cell]) -> bool:
    distinct = [cell for cell in set(cells) if str(cell).casefold() not in MISSING]
    if any(isinstance(cell, str) and CODE.fullmatch(cell) for cell in distinct):
        return False
    numbers = sum(parsed(c, ".") is not None or parsed(c, ",") is not None for c in distinct)
    return 2 * numbers >= len(distinct)


def _converted(cells: list[Cell], decimal: str | None) -> list[Any]:
    """Stray text among numbers stays as it is, for whoever uses the column to point out."""

    def convert(cell: Cell) -> Any:
        value = None if decimal is None else parsed(cell, decimal)
        return (cell_text(cell) or None) if value is None else float(value)

    known = {cell: convert(cell) for cell in set(cells)}
    return [known[cell] for cell in cells]
