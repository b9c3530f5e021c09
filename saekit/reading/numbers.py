"""Numbers as people write them: 1,234.5 or 1.234,5 or 12 %."""

import re
from collections.abc import Iterable
from math import isfinite, nan

from ..core.errors import InputError
from .cells import Cell, Percentage

MISSING = {"", "-", "--", "–", "—", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "#n/a", "nan"}
MISSING |= {"null", "none"}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # １２．５ is 12.5


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    in_lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(
        rf"(?:±|\+/-|(?P<sign>[-+−–]?)) ?[$€£]? ?(?=[{decimal}]?\d)"
        rf"(?P<whole>{in_threes}|{in_lakhs}|\d*)"
        rf"(?:[{decimal}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)? ?(?P<unit>[%$€£]?)"
    )


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
FIGURE = re.compile(r"(?:\d[\d '’]*)?[.,][\d.,]*(?:[eE][-+]?\d+)?")  # without its sign or flag


def parsed(cell: Cell, decimal: str) -> float | None:
    """The number in a cell; NaN if it is marked as missing, and None if it is other text."""
    if isinstance(cell, float):
        return cell if isfinite(cell) else None
    if len(cell) < 99 and cell.replace(decimal, "", 1).isdecimal():  # the usual case, and quick
        return float(cell.replace(",", "."))
    cell = cell if cell.isascii() else cell.translate(FULL_WIDTH)
    if not (found := PATTERNS[decimal].fullmatch(cell)):
        return nan if cell.casefold() in MISSING else None
    whole = found["whole"] if found["whole"].isdigit() else re.sub(r"\D", "", found["whole"])
    value = float(f"{whole}.{found['part'] or 0}{found['power'] or ''}")
    value = value if found["sign"] in (None, "", "+") else -value
    if not isfinite(value):
        return None
    return Percentage(value) if found["unit"] == "%" else value


def decimal_mark(
    rows: Iterable[object], columns: list[list[Cell]], delimiter: str | None, remarks: list[str]
) -> str:
    """Point or comma, going by the cells that can be read in one way only."""
    examples: dict[str, str] = {}
    for column in columns:
        text = "".join([cell for cell in column if isinstance(cell, str)])
        only_points = text.isascii() and "," not in text
        if only_points and "." not in text:
            continue
        for row, cell in zip(rows, column, strict=True):
            if only_points and "." in examples:
                break
            figure = FIGURE.search(cell.translate(FULL_WIDTH)) if isinstance(cell, str) else None
            if figure and figure[0] != ".":
                marks = "".join(mark for mark, p in PATTERNS.items() if p.fullmatch(figure[0]))
                kind = marks if len(marks) < 2 else "1.234" if "." in figure[0] else "1,234"
                if kind not in examples and not str(cell).endswith(("+", "-")):
                    examples[kind] = f"{cell!r} in row {row}"
    if "." in examples and "," in examples:
        raise InputError(
            f"The numbers mix decimal points and commas: {examples['.']}, but {examples[',']}."
        )
    if sure := {".", ","} & set(examples):
        return sure.pop()
    doubt = examples.get("1,234") or examples.get("1.234")
    if doubt and delimiter != ",":
        raise InputError(
            f"{doubt} could have three decimals, or a thousands separator. "
            "Set `decimal` to '.' or ','."
        )
    if "1,234" in examples:
        remarks.append(f"Took '.' for the decimal mark, as in {doubt}. If not, set `decimal`.")
    return "."
