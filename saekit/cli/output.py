"""Where results go: a terminal, a pipe or a file."""

import os
import sys
from pathlib import Path

import pandas as pd

from ..core.errors import InputError
from ..own_data.analysis import Analysis
from ..own_data.export import as_workbook, save
from ..rehearsal.findings import Rehearsal

SUFFIXES = (".csv", ".xlsx", ".html")


def print_table(analysis: Analysis) -> None:
    if sys.stdout.isatty():
        with pd.option_context("display.unicode.east_asian_width", True):
            text = analysis.rounded_table.rename_axis(index=None, columns="area").to_string()
        print_text(f"{text}\n")
    else:
        _print(analysis.csv.encode())


def print_text(text: str) -> bool:
    """Print in whatever encoding the console has, and say whether anyone is still reading."""
    return _print(text.encode(sys.stdout.encoding, "replace"))


def _print(data: bytes) -> bool:
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    except OSError as error:
        raise InputError(f"Cannot write the table: {error.strerror}.") from None
    return True


def check_destination(path: Path, inputs: list[str | None]) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} must end in .csv, .xlsx or .html.")
    for source in map(os.path.expanduser, filter(None, inputs)):
        if os.path.exists(path) and os.path.exists(source) and path.samefile(source):
            raise InputError(f"{path} is an input, and would be lost. Choose another name.")


def save_as_asked(
    path: Path, analysis: Analysis, title: str, remarks: list[str], rehearsal: Rehearsal | None
) -> None:
    if path.suffix.lower() == ".csv":
        data = analysis.csv.encode("utf-8-sig")
    elif path.suffix.lower() == ".xlsx":
        verdict = [] if rehearsal is None else [f"Rehearsal: {rehearsal.verdict}"]
        data = as_workbook(
            analysis.result, [*remarks, analysis.settings, *verdict, *analysis.remarks_on_use]
        )
    else:
        from saekit.widgets.own_data.report import as_report  # loads matplotlib

        data = as_report(analysis, title, remarks, rehearsal).encode(errors="replace")
    save(path, data)
