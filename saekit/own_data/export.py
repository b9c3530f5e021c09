"""Results as files. A name stays text, even one that a spreadsheet would take for a formula."""

from __future__ import annotations

import io
import os
import re
import shutil
from pathlib import Path

import pandas as pd

from ..core.display import summary_of
from ..core.errors import InputError
from ..core.result import Result
from ..reading.headers import is_code

FORMULA = re.compile(r"[=+@]|-(?![\d.]*$)")


def write_estimates(result: Result, path: str | os.PathLike[str]) -> None:
    """Save a result as the command does, with the areas' codes, for a spreadsheet (lesson 14).

    Parameters
    ----------
    result
        Any estimates of one survey.
    path
        It ends in .csv or .xlsx. A file that is there is replaced only by a complete new one.

    Returns
    -------
    None

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> direct = sk.read_estimates(sk.datasets.example_file("california"))
    >>> with TemporaryDirectory() as folder:
    ...     sk.write_estimates(sk.estimate(direct), f"{folder}/estimates.csv")
    ...     print(sk.read_table(f"{folder}/estimates.csv")["area"].iloc[0])
    Alameda
    """
    if (suffix := (path := Path(path).expanduser()).suffix.lower()) not in (".csv", ".xlsx"):
        raise InputError(f"{path} must end in .csv or .xlsx.")
    # Without the byte-order mark, Excel would garble every accent.
    is_text = suffix == ".csv"
    save(
        path,
        as_csv(result).encode("utf-8-sig")
        if is_text
        else as_workbook(result, [summary_of(result)]),
    )


def with_codes(result: Result) -> pd.DataFrame:
    """The result's table, and after it any other names and codes that the areas came with."""
    frame, aliases = result.to_frame(), getattr(result.names, "aliases", {})
    others = {t: own for t, own in aliases.items() if is_code(t) and own != tuple(frame.index)}
    if len({*(region := getattr(result, "region", None) or ())}) > 1:
        others["region"] = region
    return frame.assign(**{t: own for t, own in others.items() if t not in ["area", *frame]})


def as_csv(result: Result) -> str:
    """CSV cannot mark a cell as text, so a name like a formula gets an apostrophe before it."""

    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell

    frame = with_codes(result).rename(index=guarded, columns=guarded)
    texts = frame.select_dtypes(exclude=["number", "bool"]).map(guarded)
    return frame.assign(**texts).to_csv(index_label="area", lineterminator="\n")


def as_workbook(result: Result, remarks: list[str]) -> bytes:
    from xlsxwriter import Workbook

    frame = with_codes(result).rename(index=str)
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True, "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet("Estimates")
        sheet.write_row(0, 0, ["area", *frame.columns], book.add_format({"bold": True}))
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, 0, min(max(map(len, frame.index)) + 4, 50))
        sheet.set_column(1, len(frame.columns), 13)
        for row, record in enumerate(frame.itertuples(), start=1):
            for column, value in enumerate(record):
                if isinstance(value, str):
                    if value:
                        sheet.write_string(row, column, value)
                elif not pd.isna(value):
                    sheet.write(row, column, value)
        notes = book.add_worksheet("Remarks")
        notes.set_column(0, 0, 110, book.add_format({"text_wrap": True}))
        for row, remark in enumerate(remarks):
            notes.write_string(row, 0, remark)
    return file.getvalue()


def save(path: Path, data: bytes) -> None:
    """Write beside the file and then swap, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".saekit-{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()
