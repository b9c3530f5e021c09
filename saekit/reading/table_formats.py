"""Tell a file's format by its content, and hand it to the library that reads it."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.names import listing
from .cells import MOST_CELLS, Grid, require_room
from .extras import library
from .source import require_size

IN_R = "In R, {} and save the table with write.csv()."
RESAVE = "Save the table as CSV or xlsx."
A_MAP = "It holds a map. Save its table as CSV, if it has one."
# What we do not read: how the file begins, or failing that how its name ends; and the cure.
UNREAD = [
    (rb"RD[XAB]\d\n", "rda|rdata", "an R data file", IN_R.format("load() it")),
    (rb"X\n\0\0\0", "rds", "an R object", IN_R.format("readRDS() it")),
    (rb"\$FL[23]", "z?sav", "an SPSS file", RESAVE),
    (rb"\0{12}\xc2\xea\x81\x60", "sas7bdat", "a SAS data set", RESAVE),
    (rb"HEADER RECORD\*{7}", "xpt", "a SAS transport file", RESAVE),
    (rb"%PDF-", "pdf", "a PDF", "Look for the same table as CSV or xlsx."),
    (rb"ARROW1|FEA1", "feather", "an Arrow file", "Save the table as parquet or CSV."),
    (rb"SQLite format 3.{53}GP", "gpkg", "a GeoPackage", A_MAP),
    (rb"SQLite format 3", "sqlite", "an SQLite database", RESAVE),
    (rb"\0\0\x27\x0a", "shp", "a shapefile", A_MAP),
    (rb"\x03.[\x01-\x0c][\x01-\x1f]", "dbf", "a dBASE table", RESAVE),
    (rb"CHARSET=\"ANSI\";|AXIS-VERSION=", "px", "a PC-Axis file", RESAVE),
    (rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype html|html|table))", "html?", "a web page", RESAVE),
    (rb"(\xef\xbb\xbf)?<\?xml", "xml", "an XML file", RESAVE),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!", "gz", "compressed", "Unpack it first."),
]
# A zip archive is known by the names in it.
UNREAD_ARCHIVES = [
    (r"xl/workbook\.bin", "a binary Excel workbook", RESAVE),
    (r"word/document\.xml", "a Word document", RESAVE),
    (r"Index/Document\.iwa", "a Numbers document", RESAVE),
    (r".*\.shp", "a zipped shapefile", A_MAP),
]


def read_binary(data: bytes, name: str, sheet: str | None) -> Grid | pd.DataFrame | None:
    """The table in any file but a text file, for which it gives None."""
    if (found := _reader(data, name, sheet)) is None:
        return None
    kind, read = found
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and labels
            return read()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can fail anywhere, or make Rust panic
        raise InputError(f"{name} is not a readable {kind} ({error}).") from None


def _reader(
    data: bytes, name: str, sheet: str | None
) -> tuple[str, Callable[[], Grid | pd.DataFrame]] | None:
    if data.startswith(b"PK\x03\x04"):
        kind = "OpenDocument spreadsheet" if b"opendocument" in data[:100] else "xlsx workbook"
        return kind, partial(_archive, data, name, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from .workbook import read_xls

        return "xls workbook", partial(read_xls, data, name, sheet)
    _refuse_unread(data, name)
    if sheet is not None:
        raise InputError(f"`sheet` is for workbooks, and {name} is not one.")
    if re.match(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01", data):
        return "Stata file", partial(_stata, data, name)
    if re.match(rb"PAR1[\x00-\x1f]", data):
        return "parquet file", partial(_parquet, data, name)
    return None


def _refuse_unread(data: bytes, name: str) -> None:
    known = [row for row in UNREAD if re.match(row[0], data[:200], re.DOTALL)]
    if known or b"\0" in data[:2000]:  # R's files are compressed, so only the name tells
        named = [row for row in UNREAD if re.search(rf"\.({row[1]})$", name.lower())]
        for _, _, kind, cure in named if named and known in ([], UNREAD[-1:]) else known:
            raise InputError(f"{name} is {kind}, and saekit reads no table from that. {cure}")


def _archive(data: bytes, name: str, sheet: str | None) -> Grid:
    from .workbook import read_ods, read_xlsx

    archive = zipfile.ZipFile(io.BytesIO(data))
    require_size(sum(part.file_size for part in archive.infolist()), name)
    parts = archive.namelist()
    for pattern, kind, cure in UNREAD_ARCHIVES:
        if any(re.fullmatch(pattern, part, re.IGNORECASE) for part in parts):
            raise InputError(f"{name} is {kind}, and saekit reads no table from that. {cure}")
    if "content.xml" in parts:
        return read_ods(data, archive.read("content.xml"), name, sheet)
    if "[Content_Types].xml" in parts:
        return read_xlsx(data, archive, name, sheet)
    held = listing([repr(part) for part in parts] or ["nothing"])
    raise InputError(f"{name} is a zip archive of {held}. Unpack it, and give the table.")


def _stata(data: bytes, name: str) -> pd.DataFrame:
    """A column that Stata shows by its labels is read so, with its codes in a further column."""
    opened: Any = pd.read_stata(io.BytesIO(data), iterator=True, convert_categoricals=False)
    with opened as stata:
        frame: pd.DataFrame = stata.read(MOST_CELLS // len(stata.variable_labels()) + 1)
        require_room(frame.size, name)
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
    parquet = library("pyarrow.parquet", name, "a parquet file")
    about = parquet.read_metadata(io.BytesIO(data))
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    chunks = [group.column(at) for group in groups for at in range(about.num_columns)]
    require_room(sum(chunk.num_values for chunk in chunks), name)
    require_size(sum(chunk.total_uncompressed_size for chunk in chunks), name)
    # One long text can stand for a million cells, so texts are measured before they are spelt out.
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=texts).read()
    lengths, size = library("pyarrow.compute", name, "a parquet file").binary_length, 0
    for at, column in enumerate(table.columns):
        if hasattr(column.type, "index_type"):
            for part in column.chunks:
                used = lengths(part.dictionary).take(part.indices).drop_null()
                size += int(np.sum(used.to_numpy(), dtype=np.int64))
            require_size(size, name)
            table = table.set_column(at, table.field(at).name, column.cast(column.type.value_type))
    frame: pd.DataFrame = table.to_pandas()
    return frame
