"""Any table, such as microdata, as a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from ..core.notes import warn
from ..core.unit_table import column_names
from .figures import decimal_for
from .finding import clear_body, find_header
from .formats import read_cells
from .headers import rank
from .numbers import MISSING, parsed
from .source import Source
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
    find_header(table := read_cells(source, sheet, encoding), lambda title: False)
    clear_body(table, {*range(len(table.header))})
    columns = {at: table.texts(at) for at, t in enumerate(table.header) if t or table.samples[at]}
    as_text = {table.place(str(title), "text") for title in column_names(text)}
    as_text |= {at for at in columns if rank(table.header[at]) <= rank("index")}
    numeric = [at for at in columns if at not in as_text and _holds_numbers(columns[at])]
    mark, frame = decimal_for(table, numeric, decimal), pd.DataFrame(index=table.cells.index)
    for at, cells in columns.items():
        # Stray text among numbers stays as it is, for whoever uses the column to point out.
        read = {cell: parsed(cell, mark) if at in numeric else None for cell in set(cells)}
        values = [(str(cell) or None) if read[cell] is None else read[cell] for cell in cells]
        frame.insert(len(frame.columns), table.header[at], values, allow_duplicates=True)
    if wide := [*filter(TOTAL.fullmatch, {*table.texts(0)})]:
        rows = table.named([cell in wide for cell in table.texts(0)])
        table.remarks.append(f"Kept what looks like a total, in {rows}.")
    frame.index.name, frame.attrs["remarks"] = "row", tuple(table.remarks)
    warn(*table.remarks)  # a DataFrame does not show them
    return frame


def _holds_numbers(cells: list[str]) -> bool:
    distinct = [cell for cell in set(cells) if cell.casefold() not in MISSING]
    numbers = sum(parsed(c, ".") is not None or parsed(c, ",") is not None for c in distinct)
    return 2 * numbers >= len(distinct) and not any(map(CODE.fullmatch, distinct))
