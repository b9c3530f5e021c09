"""Tell a table's format by its first bytes, and hand it to the library that reads it."""

import csv
import io
import json
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any
from zipfile import ZipFile

import pandas as pd

from ..core.errors import InputError
from ..core.names import is_row_numbers
from ..core.row_numbers import as_pandas
from .source import LIMITS, Source, by_library, contents, decoded, require_room
from .table import TOP_ROWS, Stored, Table, cell_text

WORKBOOK = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0")
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01")
PARQUET = re.compile(rb"PAR1[\x00-\x1f]")
FIRST_COLUMNS = 8  # which are read at once, since most tables have no more
AS_IT_IS: Any = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
NO_TABLE = (
    "{} holds no table that saekit reads. Save the table as CSV or xlsx, with a header. "
    "If it is a map, give it to `read_geography`."
)
# Such a cell would come as empty, and its area would seem to have no sample.
UNWORKED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
    rb"|<table:table-cell(?![^>]*value-type)[^>]*table:formula[^>]*/>"
)
WORKED = re.compile(rb'<c r="\w+"[^>]*><f[^>]*>[^<]*</f><v>([^<]*)</v>')


def read_cells(source: Source | pd.DataFrame, sheet: str | None, encoding: str | None) -> Table:
    if isinstance(source := as_pandas(source), pd.DataFrame):
        return from_frame(source, "The table")
    return table_in_bytes(*contents(source, "The table"), sheet, encoding)


def table_in_bytes(name: str, data: bytes, sheet: str | None, encoding: str | None) -> Table:
    if WORKBOOK.match(data):
        return read_workbook(data, name, sheet)
    if sheet is not None:
        raise InputError(f"`sheet` is for workbooks, and {name} is not one.")
    for start, kind, read in ((STATA, "Stata file", _stata), (PARQUET, "parquet file", _parquet)):
        if start.match(data):
            with by_library(name, kind):
                frame = read(data, name)
            counted = isinstance(frame.index, pd.RangeIndex)
            return from_frame(frame.set_axis(frame.index + 1) if counted else frame, name)
    text = decoded(data, name, encoding, remarks := list[str]())
    if not text.strip() or re.match(r'\s*((\[\s*)?\{\s*"|<[!?h])', text):
        raise InputError(NO_TABLE.format(name))
    if re.match(r'\s*\[\s*\[\s*"', text):  # a list of rows, as the Census API answers
        require_room(name, cells=text.count(","))
        with by_library(name, "JSON file"):
            return from_rows(json.loads(text), name, separator=",", remarks=remarks)
    return _separated(text, name, remarks)


def from_frame(frame: pd.DataFrame, name: str) -> Table:
    if not is_row_numbers(frame.index) and frame.index.name != "row":
        frame = frame.reset_index(allow_duplicates=True)
    titles = (" ".join(map(str, t)) if isinstance(t, tuple) else str(t) for t in frame.columns)
    header = [cell_text(re.sub(r"Unnamed: \d+\w*", "", title)) for title in titles]
    cells = frame.set_axis(range(len(header)), axis=1)
    return Table(name, cells, cells.iloc[:TOP_ROWS], header)


def _separated(text: str, name: str, remarks: list[str]) -> Table:
    from clevercsv import Sniffer

    first = re.split(r"\r\n?|\n", text, maxsplit=TOP_ROWS)[:TOP_ROWS]
    sample = "\n".join(line[:1000] for line in first[:20] + first[20:][-20:])
    dialect = Sniffer().sniff(sample, ",;\t| ")
    mark = (dialect and dialect.delimiter) or ","
    lines = text.count("\n") or text.count("\r")
    require_room(name, rows=lines, columns=(width := max(line.count(mark) for line in first) + 1))
    # Rows differ in length, so a header of our own makes room for the longest, and one cell more.
    # A row of letters keeps every column text, far quicker than dtype, if read in one piece.
    data = f"{mark.join(map(str, range(width + 1)))}\n{f'x{mark}' * width}x\n{text}".encode()
    options = AS_IT_IS | ({"low_memory": False} if len(data) < 10**7 else {"dtype": str})

    def read(places: Any, rows: int | None = None) -> Any:
        frame = pd.read_csv(io.BytesIO(data), sep=mark, usecols=places, nrows=rows, **options)
        return frame.set_axis(places, axis=1).iloc[1:]

    with by_library(name, "text. Check its quotation marks"):
        cells = read(range(min(width + 1, FIRST_COLUMNS)))
        if len(cells) < lines:  # a cell spans lines, or else a stray mark has swallowed some
            deque(csv.reader(io.StringIO(text, ""), delimiter=mark, strict=True), maxlen=0)
    top = read(range(width + 1), TOP_ROWS)
    return Table(name, cells, top, separator=mark, remarks=remarks, read_columns=read)


def _stata(data: bytes, name: str) -> pd.DataFrame:
    """A column that Stata shows by its labels is read so, with its codes in a further column."""
    opened: Any = pd.read_stata(io.BytesIO(data), iterator=True, convert_categoricals=False)
    with opened as stata:
        frame: pd.DataFrame = stata.read(LIMITS["cells"] // len(stata.variable_labels()) + 1)
        require_room(name, rows=len(frame), cells=frame.size)
        labels, sets = stata.value_labels(), stata._lbllist  # pandas has no public name for it
    for title, label_set in zip(list(frame), sets, strict=True):
        codes = frame[title]
        shown = codes.map(labels.get(label_set, {}))
        # If every code has a label and some share one, only the codes tell them apart.
        if shown.notna().any() and not (shown.notna().all() and shown.nunique() < codes.nunique()):
            frame[f"{title} (code)"] = codes
            frame[title] = shown.astype(object).where(shown.notna(), codes)
    return frame


def _parquet(data: bytes, name: str) -> pd.DataFrame:
    import pyarrow.parquet as parquet
    from pyarrow import compute

    about = parquet.read_metadata(io.BytesIO(data))
    size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    require_room(name, rows=about.num_rows, cells=about.num_rows * about.num_columns, bytes=size)
    # One long text can stand for a million cells, so texts are measured before they are spelt out.
    texts = [c.path for c in about.schema if c.physical_type == "BYTE_ARRAY" and c.name == c.path]
    coded = parquet.read_table(io.BytesIO(data), columns=texts, read_dictionary=texts)
    parts = [part for column in coded.columns for part in column.chunks]
    lengths = (compute.binary_length(part.dictionary).take(part.indices) for part in parts)
    require_room(name, bytes=sum(compute.sum(own, min_count=0).as_py() for own in lengths))
    return pd.read_parquet(io.BytesIO(data))


def from_rows(rows: Iterable[Sequence[Any]], name: str, **about: Any) -> Table:
    kept, width = list[Sequence[Any]](), 1
    for row in rows:
        kept.append(row)
        require_room(name, rows=len(kept), cells=len(kept) * (width := max(width, len(row))))
    cells = pd.DataFrame(kept, range(1, len(kept) + 1), dtype=object)
    return Table(name, cells, cells.iloc[:TOP_ROWS], **about)


def read_workbook(data: bytes, name: str, sheet: str | None) -> Table:
    with by_library(name, "workbook. Save the table as CSV or xlsx"):
        is_xlsx = data.startswith(b"PK") and "xl/workbook.xml" in _checked_parts(data, name)
        sheets, found = {}, list[str]()
        for title, is_shown, rows in (_as_shown if is_xlsx else _as_stored)(io.BytesIO(data)):
            sheets[title] = chain(top := [*islice(rows, TOP_ROWS)], rows)
            found += [title] * (is_shown and sum(len(row) - row.count("") > 1 for row in top) > 1)
        choices = (found or [*sheets]) if sheet is None else [t for t in sheets if t == sheet]
        if len(choices) != 1:
            raise InputError(f"{name}: choose among sheets {choices or [*sheets]} with `sheet`.")
        said = [f"Read the sheet {choices[0]!r}."] if sheet is None and len(sheets) > 1 else []
        return from_rows(sheets[choices[0]], name, remarks=said, hides_percent_signs=not is_xlsx)


def _checked_parts(data: bytes, name: str) -> list[str]:
    """The names in the archive, once it is known to be within the limits and fully worked out."""
    archive = ZipFile(io.BytesIO(data))
    require_room(name, bytes=sum(part.file_size for part in archive.infolist()))
    used = [part for part in archive.namelist() if re.search("worksheets/|(book|ent).xml$", part)]
    xml = b"".join(map(archive.read, used))
    if b"-repeated=" in xml or b"text:c=" in xml:  # OpenDocument can repeat a cell endlessly
        require_room(name, cells=sum(map(_extent, xml.split(b"<table:table "))))
        require_room(name, bytes=sum(map(_letters, xml.split(b"<table:table-row"))))
    # Some programs leave a formula's value out. Others write 0, and ask for a recalculation.
    found = UNWORKED.search(xml) if b"</f>" in xml or b"table:formula" in xml else None
    if found or (b'fullCalcOnLoad="1"' in xml and set(WORKED.findall(xml)) == {b"0"}):
        where = f" in {found[1].decode()}" if found and found[1] else ""
        cure = "Open the workbook in a spreadsheet program, let it calculate, and save it."
        raise InputError(f"{name}: a formula{where} has no saved value. {cure}")
    return archive.namelist()


def _extent(sheet: bytes) -> int:
    """At least the cells of a sheet."""

    def count(xml: bytes, tag: bytes, what: bytes) -> int:
        used = xml[: xml.find(b">", xml.rfind(b"value-type")) + 1]
        return used.count(tag) + sum(map(int, re.findall(what + rb'-repeated="(\d+)', used)))

    widths = (count(row, b"table-cell ", b"columns") for row in sheet.split(b"<table:table-row"))
    return count(sheet, b"<table:table-row", b"rows") * max(widths)


def _letters(row: bytes) -> int:
    """At least the letters in a row's texts, once its cells, spaces and itself are repeated."""

    def times(xml: bytes, what: bytes) -> int:
        return sum(map(int, re.findall(what + rb'="(\d+)', xml))) or 1

    cells = (c.partition(b"<text:p") for c in row.split(b"<table:table-cell") if b"<text:p" in c)
    own = (times(tag, b"repeated") * (len(text) + times(text, b":c")) for tag, _, text in cells)
    return times(row, b"rows-repeated") * sum(own)


def _as_stored(file: io.BytesIO) -> Iterator[tuple[str, bool, Iterator[list[Any]]]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, cells = CalamineWorkbook.from_filelike(file), 0
    for about in book.sheets_metadata:
        page = book.get_sheet_by_name(about.name)
        require_room("The workbook", cells=(cells := cells + page.total_height * page.total_width))
        yield about.name, about.visible == SheetVisibleEnum.Visible, iter(page.to_python(False))


def _as_shown(file: io.BytesIO) -> Iterator[tuple[str, bool, Iterator[list[Any]]]]:
    from openpyxl import load_workbook

    for page in load_workbook(file, read_only=True, data_only=True).worksheets:
        page.reset_dimensions()  # some programs record them wrongly
        yield page.title, page.sheet_state == "visible", ([*map(_formatted, row)] for row in page)


def _formatted(cell: Any) -> Any:
    """A cell's value, with the percent sign or the leading zeros that its format adds."""
    value = cell.value
    if isinstance(value, int | float) and (style := cell.number_format) != "General":
        if "%" in re.sub(r'"[^"]*"|\\.', "", style):
            return Stored(f"{100 * value:.15g}%")
        if re.fullmatch("00+", style) and value == int(value):
            return str(int(value)).zfill(len(style))
    return "" if value is None else value
