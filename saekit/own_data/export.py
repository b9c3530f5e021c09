"""Results as files. A name stays text, even one that a spreadsheet would take for a formula."""

import io
import re

import pandas as pd

FORMULA = re.compile(r"[=+@]|-(?![\d.]*$)")


def as_csv(frame: pd.DataFrame) -> str:
    """CSV cannot mark a cell as text, so a name like a formula gets an apostrophe before it."""
    names = [f"'{name}" if FORMULA.match(name) else name for name in frame.index]
    return frame.set_axis(names).to_csv(index_label="area", lineterminator="\n")


def as_workbook(frame: pd.DataFrame, remarks: list[str]) -> bytes:
    from xlsxwriter import Workbook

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
