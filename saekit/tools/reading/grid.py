"""Cut a text file, a workbook or a DataFrame into rows of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from ...errors import InputError
from ...records.names import is_row_numbers
from ...records.rows import as_pandas
from .cells import Grid, Row, as_cell, filled, require_room
from .source import Source, contents, decoded, name_of

DELIMITERS = "\t;,|"  # on a tie the earlier wins, for a comma can also be part of a number
LINES_SAMPLED = 200


def read_grid(source: Source | pd.DataFrame, sheet: str | None, encoding: str | None) -> Grid:
    if isinstance(source := as_pandas(source), pd.DataFrame):
        return _from_frame(source)
    return grid_in(contents(source), name_of(source), sheet, encoding)


def grid_in(data: bytes, name: str, sheet: str | None, encoding: str | None) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        from .workbook import read_workbook  # loads openpyxl

        return read_workbook(data, name, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or a locked workbook. Save it as plain xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"`sheet` is for workbooks, and {name} is not one.")
    remarks: list[str] = []
    text = decoded(data, name, encoding, remarks)
    if hint := re.match(r'"?sep=(.)"?\s*?\r?\n', text):
        text, delimiter = "\n" + text[hint.end() :], hint[1]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    require_room(text.count(delimiter) + text.count("\n"), name)
    return Grid(name, _rows(text, delimiter, name), delimiter, remarks)


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first lines this delimiter cuts into the same number of pieces."""
    lines = islice(text[:200_000].splitlines(), LINES_SAMPLED)
    widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((count for width, count in widths.items() if width), default=0)


def _rows(text: str, delimiter: str, name: str) -> list[Row]:
    # Spaces after a closing quotation mark are harmless, but a mark left open swallows whole rows.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    line = 1
    try:
        for record in reader:
            if filled(cells := [*map(as_cell, record)]):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {line}: check the quotation marks ({error}).") from None
    return rows


def _from_frame(frame: pd.DataFrame) -> Grid:
    require_room(frame.size, "The table")
    labels = list(frame.index)
    if not is_row_numbers(frame.index) and frame.index.name != "row":
        frame = frame.reset_index(allow_duplicates=True)
    header: Row = ("of names", [as_cell(str(column)) for column in frame.columns])
    records = ([*map(as_cell, record)] for record in frame.itertuples(index=False))
    body = [row for row in zip(labels, records, strict=True) if filled(row[1])]
    return Grid("The table", [header, *body])
