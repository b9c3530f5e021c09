"""The cells of a workbook, as its owner sees them."""

import io
import re
from collections.abc import Sequence
from typing import Any
from zipfile import ZipFile

from ..core.errors import InputError
from ..core.names import listing
from .cells import Cell, Grid, Percentage, Row, as_cell, filled, require_room
from .extras import library

# openpyxl would give such a cell as empty, and the area would seem to have no sample.
UNWORKED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')
WORKED = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*>[^<]*</f><v>([^<]*)</v>')
UNWORKED_IN_ODS = re.compile(rb"<table:table-cell(?![^>]*value-type)[^>]*table:formula[^>]*/>")
RECALCULATE = "Open the workbook in a spreadsheet program, let it calculate, and save it."


def read_xlsx(data: bytes, archive: ZipFile, name: str, sheet: str | None) -> Grid:
    import openpyxl

    _refuse_unworked(archive, name)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    shown = [page.title for page in book.worksheets if page.sheet_state == "visible"]
    titles = _wanted(sheet, book.sheetnames, shown, name)
    return _only_table({title: _rows(book[title], name) for title in titles}, name)


def read_xls(data: bytes, name: str, sheet: str | None) -> Grid:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(f"{name} is a locked workbook. Save it without its password.")
    return _by_calamine(data, name, sheet, "an old Excel workbook")


def read_ods(data: bytes, content: bytes, name: str, sheet: str | None) -> Grid:
    if b"table:formula" in content and UNWORKED_IN_ODS.search(content):
        raise InputError(f"{name} has a formula with no saved value. {RECALCULATE}")
    if b"-repeated=" in content:
        require_room(sum(map(_extent, content.split(b"<table:table "))), name)
    return _by_calamine(data, name, sheet, "an OpenDocument spreadsheet")


def _extent(sheet: bytes) -> int:
    """The cells up to an OpenDocument sheet's last value. A few bytes can repeat one endlessly."""
    height = width = 0
    for row in sheet[: sheet.rfind(b"value-type") + 10].split(b"<table:table-row")[1:]:
        height += sum(map(int, re.findall(rb'rows-repeated="(\d+)', row))) or 1
        if (last := row.rfind(b"value-type")) >= 0:
            used = row[: row.find(b">", last)]
            repeats = sum(map(int, re.findall(rb'columns-repeated="(\d+)', used)))
            width = max(width, repeats + used.count(b"<table:table-cell"))
    return height * width


def _by_calamine(data: bytes, name: str, sheet: str | None, kind: str) -> Grid:
    calamine = library("python_calamine", name, kind)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    shown = [s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible]
    sheets, seen = {}, 0
    for title in _wanted(sheet, book.sheet_names, shown, name):
        page = book.get_sheet_by_name(title)
        require_room(seen := seen + (page.total_height + 1) * (page.total_width + 1), name)
        rows = ([*map(as_cell, row)] for row in page.to_python(skip_empty_area=False))
        sheets[title] = [row for row in enumerate(rows, start=1) if filled(row[1])]
    grid = _only_table(sheets, name)
    grid.hides_percent_signs = True
    return grid


def _wanted(sheet: str | None, titles: Sequence[str], shown: list[str], name: str) -> list[str]:
    if sheet is not None and sheet not in titles:
        held = ", ".join(map(repr, titles))
        raise InputError(f"{name} has no sheet {sheet!r}. It has {held}.")
    return shown if sheet is None else [sheet]


def _only_table(sheets: dict[str, list[Row]], name: str) -> Grid:
    tables = [title for title, rows in sheets.items() if sum(filled(c) > 1 for _, c in rows) > 1]
    if len(tables) > 1:
        titles = listing([", ".join(map(repr, tables[:-1])), repr(tables[-1])])
        raise InputError(f"{name} has tables on the sheets {titles}. Choose one with `sheet`.")
    if not tables:
        raise InputError(f"{name} holds no table.")
    chosen = [f"Read the sheet {tables[0]!r}."] if sum(map(bool, sheets.values())) > 1 else []
    return Grid(name, sheets[tables[0]], remarks=chosen)


def _refuse_unworked(archive: ZipFile, name: str) -> None:
    """Some programs leave a formula's value out. Others write 0, and ask for a recalculation."""
    parts = archive.namelist()
    pending = any(b'fullCalcOnLoad="1"' in archive.read(p) for p in parts if p.endswith("book.xml"))
    for sheet in (archive.read(part) for part in parts if "worksheets/" in part):
        if b"</f>" not in sheet:
            continue
        cell = found[1] if (found := UNWORKED.search(sheet)) else None
        saved = WORKED.findall(sheet) if pending else []
        if {value for _, value in saved} == {b"0"}:
            cell = saved[0][0]
        if cell:
            raise InputError(
                f"{name}: the formula in {cell.decode()} has no saved value. {RECALCULATE}"
            )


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
