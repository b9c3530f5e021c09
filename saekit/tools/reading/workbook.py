"""The cells of an xlsx workbook, as its owner sees them."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl

from ...errors import InputError
from ...records.names import listing
from .cells import Cell, Grid, Percentage, Row, as_cell, filled, require_room
from .source import MOST_BYTES

# openpyxl would give such a cell as empty, and the area would seem to have no sample.
UNWORKED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, name: str, sheet: str | None) -> Grid:
    try:
        sheets = _sheets(data, name, sheet)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in openpyxl, zipfile or XML
        raise InputError(f"{name} is not a readable xlsx workbook ({error}).") from None
    tables = [title for title, rows in sheets.items() if sum(filled(c) > 1 for _, c in rows) > 1]
    if len(tables) > 1:
        titles = listing([repr(title) for title in tables])
        raise InputError(f"{name} has tables on the sheets {titles}. Choose one with `sheet`.")
    if not tables:
        raise InputError(f"{name} holds no table.")
    chosen = [f"Read the sheet {tables[0]!r}."] if sum(map(bool, sheets.values())) > 1 else []
    return Grid(name, sheets[tables[0]], remarks=chosen)


def _sheets(data: bytes, name: str, wanted: str | None) -> dict[str, list[Row]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
        raise InputError(f"{name} unpacks to over the limit of {MOST_BYTES // 10**6} MB.")
    for part in archive.namelist():
        if "worksheets/" in part and (formula := UNWORKED.search(archive.read(part))):
            raise InputError(
                f"{name}: the formula in {formula[1].decode()} has no saved value. "
                "Open the workbook in a spreadsheet program, and save it."
            )
    with warnings.catch_warnings(action="ignore"):  # about styles, which are not needed
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if wanted is not None and wanted not in book.sheetnames:
            titles = listing([repr(title) for title in book.sheetnames])
            raise InputError(f"{name} has no sheet {wanted!r}. It has {titles}.")
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {s.title: _rows(s, name) for s in (shown if wanted is None else [book[wanted]])}


def _rows(sheet: Any, name: str) -> list[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    rows: list[Row] = []
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        require_room(seen := seen + len(row) + 1, name)
        if filled(cells := [*map(_shown, row)]):
            rows.append((number, cells))
    return rows


def _shown(cell: Any) -> Cell:
    """A cell's value, with the percent sign or the leading zeros that its format adds."""
    value = cell.value
    if isinstance(value, int | float) and (style := cell.number_format) != "General":
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return Percentage(f"{100 * value:.15g}")
        if re.fullmatch("00+", style) and value == int(value):
            return str(int(value)).zfill(len(style))
    return as_cell(value)
