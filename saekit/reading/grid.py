"""Cut a file or a DataFrame into cells."""

import csv
import io
import json
import re
from collections import Counter
from itertools import islice

import pandas as pd

from ..core.errors import InputError
from ..core.row_numbers import as_pandas
from .cells import Grid, Row, as_cell, filled, require_room
from .columns import Columns, from_frame, from_grid
from .source import Source, contents, decoded, name_of
from .table_formats import read_binary

DELIMITERS = "\t;,|"  # on a tie the earlier wins, for a comma can also be part of a number
LINES_SAMPLED = 200


def read_columns(source: Source | pd.DataFrame, sheet: str | None, encoding: str | None) -> Columns:
    if isinstance(source := as_pandas(source), pd.DataFrame):
        return from_frame(source, "The table")
    found = _table_in(contents(source), name := name_of(source), sheet, encoding)
    if isinstance(found, Grid):
        return from_grid(found)
    table = from_frame(found, name)
    if isinstance(found.index, pd.RangeIndex):
        table.row_numbers = table.row_numbers + 1  # as Stata counts
    return table


def read_grid(source: Source | pd.DataFrame, sheet: str | None, encoding: str | None) -> Grid:
    if isinstance(source := as_pandas(source), pd.DataFrame):
        return _as_grid(source, "The table")
    return grid_in(contents(source), name_of(source), sheet, encoding)


def grid_in(data: bytes, name: str, sheet: str | None, encoding: str | None) -> Grid:
    found = _table_in(data, name, sheet, encoding)
    return found if isinstance(found, Grid) else _as_grid(found, name)


def _as_grid(frame: pd.DataFrame, name: str) -> Grid:
    table = from_frame(frame, name)
    return Grid(name, [("of names", [*(table.header or [])]), *table.rows(slice(None))])


def _table_in(
    data: bytes, name: str, sheet: str | None, encoding: str | None
) -> Grid | pd.DataFrame:
    if (found := read_binary(data, name, sheet)) is not None:
        return found
    remarks: list[str] = []
    text = decoded(data, name, encoding, remarks)
    if re.match(r'\s*(\[\s*[\[{]|\{)\s*"', text):
        return Grid(name, _json_rows(text, name), ",", remarks)
    if hint := re.match(r'"?sep=(.)"?\s*?\r?\n', text):
        text, delimiter = "\n" + text[hint.end() :], hint[1]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _regularity(text, candidate))
        if 2 * _regularity(text, delimiter) < _spaced_lines(text):
            lines = (" ".join(line.split()) for line in text.splitlines())
            text, delimiter = "\n".join(lines), " "
    require_room(text.count(delimiter) + text.count("\n"), name)
    return Grid(name, _rows(text, delimiter, name), delimiter, remarks)


def _json_rows(text: str, name: str) -> list[Row]:
    """A list of rows, the first of them the header, as the Census API answers."""
    require_room(text.count(","), name)
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}).") from None
    if not all(isinstance(record, list) for record in records):
        raise InputError(f"{name} is JSON, but not a list of rows. Save the table as CSV.")
    rows = enumerate(([*map(as_cell, record)] for record in records), start=1)
    return [row for row in rows if filled(row[1])]


def _spaced_lines(text: str) -> int:
    """How many of the first lines end in a number, and have the same count of words."""
    lines = (re.sub(r'"[^"]*"', "x", line).split() for line in _first_lines(text))
    widths = Counter(len(w) for w in lines if len(w) > 2 and re.fullmatch(r"[-+.\deE]+", w[-1]))
    return max(widths.values(), default=0)


def _first_lines(text: str) -> list[str]:
    return list(islice(text[:200_000].splitlines(), LINES_SAMPLED))


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first lines this delimiter cuts into the same number of pieces."""
    lines = _first_lines(text)
    widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((count for width, count in widths.items() if width), default=0)


def _rows(text: str, delimiter: str, name: str) -> list[Row]:
    # Spaces after a closing quotation mark are harmless, but a mark left open swallows whole rows.
    if delimiter != " ":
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
