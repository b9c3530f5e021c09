"""The bytes of a file, and the text in them."""

import codecs
import os
from pathlib import Path
from typing import IO, Any, TypeAlias

from ..core.errors import InputError
from .code_pages import from_code_page

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

MOST_BYTES = 100_000_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def name_of(source: Any) -> str:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(path).name if isinstance(path, str | os.PathLike) else "The table"


def contents(source: Source) -> bytes:
    """A path's or an open file's bytes, reading no further than the limit."""
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                data = file.read(MOST_BYTES + 1)
        elif hasattr(source, "read"):
            data = source.read(MOST_BYTES + 1)
        else:
            raise InputError(f"Expected a path or an open file, not {type(source).__name__}.")
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{name_of(source)} was opened as text. Open it with 'rb'.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{name_of(source)} is over the limit of {MOST_BYTES // 10**6} MB.")
    return codecs.BOM_UTF8 + data.encode() if isinstance(data, str) else data


def require_size(unpacked: int, name: str) -> None:
    if unpacked > MOST_BYTES:
        raise InputError(f"{name} unpacks to over the limit of {MOST_BYTES // 10**6} MB.")


def decoded(data: bytes, name: str, encoding: str | None, remarks: list[str]) -> str:
    """The text. A code page is not marked in a file, so a remark shows what it was taken for."""
    marked = next((codec for mark, codec in MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_unicode(data)
    try:
        text = data.decode(codec or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding called {encoding!r}. Try cp1252.") from None
    except UnicodeError as error:
        if codec:
            raise InputError(f"{name} is not valid {codec}. Set `encoding`.") from None
        lenient = data.decode(errors="replace")
        if 3 * lenient.count("\ufffd") < len(lenient) - len(lenient.encode("ascii", "ignore")):
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name} is UTF-8 but for row {row}. Retype that row.") from None
        text = from_code_page(data, name, remarks)
    if "\0" in text:
        raise InputError(f"{name} is not text. Save it as CSV or xlsx.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unmarked_unicode(data: bytes) -> str | None:
    """In UTF-16, digits and separators have a zero for every other byte."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) <= len(data[:4000]) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
