"""The bytes of a file, the text in them, and the limits on both."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from ..core.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

LIMITS = {"bytes": 100_000_000, "rows": 2_000_000, "columns": 20_000, "cells": 20_000_000}
LIMITS["areas"] = 250_000
# With fewer to choose from, chardet can tell them apart by a few place names.
ENCODINGS = "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1250 cp1251 cp1252 cp1253 "
ENCODINGS += "cp1254 cp1255 cp1256 cp866 cp874 koi8-r gb18030 big5 cp949 cp932 euc-jp"


def require_room(name: str, **counts: int) -> None:
    for what, count in counts.items():
        if count > LIMITS[what]:
            cure = "Save only the part that you need, or a map with less detail."
            raise InputError(f"{name} is over the limit of {LIMITS[what]:,} {what}. {cure}")


def contents(source: Source, unnamed: str) -> tuple[str, bytes]:
    """The name and the bytes of a path or an open file, reading no further than the limit."""
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                return contents(file, unnamed)
        data = source.read(LIMITS["bytes"] + 1)
    except (AttributeError, UnicodeDecodeError):
        raise InputError(f"Give a path or a file opened with 'rb', not {type(source)}.") from None
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from None
    name = Path(str(getattr(source, "name", None) or unnamed)).name
    require_room(name, bytes=len(data))
    return name, data.encode("utf-8-sig") if isinstance(data, str) else data


def encoding_of(data: bytes) -> str | None:
    from chardet import detect

    # It goes by pairs of letters, so figures and repeated words would drown the few accents.
    letters = data.translate(bytes.maketrans(b"0123456789,;.\x1a", b" " * 14))
    is_spelt = not letters.isascii() and b"\0" not in letters
    words = b" ".join(dict.fromkeys(letters.split())) if is_spelt else letters
    return detect(words, include_encodings=ENCODINGS.split(), max_bytes=len(data) + 1)["encoding"]


def decoded(data: bytes, name: str, encoding: str | None, remarks: list[str]) -> str:
    """The text, or "" if it is none. No code page is marked in a file, so a remark shows ours."""
    if not (codec := encoding or encoding_of(data)):
        return ""
    try:
        text = data.decode(codec).lstrip("\ufeff")
    except (LookupError, UnicodeError):
        raise InputError(f"{name} is not text in {codec}. Set `encoding`, or save a CSV.") from None
    if not (encoding or text.isascii() or codec.lower().startswith("utf")):
        words = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[:100_000])[:3]
        remarks.append(f"Read as {codec}, with words like {words}. If garbled, set `encoding`.")
    return "" if "\0" in text else text


@contextmanager
def by_library(name: str, kind: str) -> Iterator[None]:
    """Whatever goes wrong while a library reads a file becomes a refusal that names the file."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and labels
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except ImportError:
        cure = 'In saekit\'s folder, run: pip install ".[formats]"'
        raise InputError(f"{name} needs the extra called formats. {cure}") from None
    except BaseException as error:  # a damaged file can fail anywhere, or make Rust panic
        raise InputError(f"{name} is not a readable {kind} ({error}).") from None
