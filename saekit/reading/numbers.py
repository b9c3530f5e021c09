"""Numbers as people write them, and the marks that offices print beside one or in its place.

The Census Bureau's symbols and codes follow its "Notes on ACS Estimate and Annotation Values".
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import nan
from typing import NamedTuple


class Stored(str):
    """What a file holds as a number, so that its point is surely a decimal point."""


class Mark(NamedTuple):
    note: str  # for the area, or "" if it simply has no sample
    meaning: str
    code: int | None = None  # that stands for it in the Census API


EXACT = Mark("exact", "controlled to an independent figure, so exact", -555555555)
OPEN_ENDED = Mark("open-ended", "the median lies in an open-ended interval", -333333333)
TOP = Mark("top-coded", "known only to lie above that, which stands as the estimate")
BOTTOM = Mark("bottom-coded", "known only to lie below that, which stands as the estimate")
SYMBOLS = {
    EXACT: r"\*{5}",
    OPEN_ENDED: r"\*{3}",
    TOP: r"\$?\d[\d,.]* ?\+|[>≥]=? ?\$?\d[\d,.]* ?%?",
    BOTTOM: r"\$?\d[\d,.]*-|[<≤]=? ?\$?\d[\d,.]* ?%?|\[(low|k)\]",
    Mark("", "not computed, for too few sample observations", -222222222): r"\*\*",
    Mark("", "not computed, for too few sample observations or too wide a margin", -666666666): "-",
    Mark("suppressed", "not shown, for too few sample cases", -999999999): "N",
    Mark("", "not applicable, or not available", -888888888): r"\((X|NA)\)|\[[xzw]\]|z|: ?z|·"
    r"|not (available|applicable)|no data|missing",
    Mark("suppressed", "suppressed"): r"[!#*~^/†‡xcsuf]|\([dscu]\)|(\[[cu]\] ?)+|n\.?p\.?"
    r"|: ?[a-z]{1,3}|dsu|supp(ressed)?|unreliable|confidential",
}
# A remark on a number that is given: ABS's *12.3, Statistics Canada's 12.3E, Eurostat's 12.3 u.
FLAGGED = re.compile(
    r"[*#^†]{0,2} ?(?P<number>[-−$€£]?\d(?:[\d,. ]*\d)?%?)"
    r"(?: ?(?:[*†‡]{1,2}|E|(?:\[[a-z]{1,2}\] ?)+|\([bdepru]\))| [bdepru]{1,3})?"
)
MISSING = {"", "-", "--", "–", "—", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "#n/a", "nan"}
MISSING |= {"null", "none"}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # １２．５ is 12.5
PATTERNS = {
    decimal: re.compile(
        rf"(?:±|\+/-|(?P<sign>[-+−–]?)) ?[$€£]? ?(?=[{decimal}]?\d)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|\d*)"  # in lakhs, or not grouped
        rf"(?:[{decimal}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)? ?[%$€£]?"
    )
    for decimal, group in (".,", ",.")
}


def parsed(cell: str, decimal: str) -> float | None:
    """The number in a cell; NaN if it is marked as missing, and None if it is other text."""
    if cell.replace(decimal, "", 1).isdecimal():  # the usual case, and quick
        return float(cell.replace(",", "."))
    pattern = PATTERNS["." if isinstance(cell, Stored) else decimal]
    if not (found := pattern.fullmatch(cell.translate(FULL_WIDTH))):
        return nan if cell.casefold() in MISSING else None
    whole = re.sub(r"\D", "", found["whole"])
    value = float(f"{whole}.{found['part'] or 0}{found['power'] or ''}")
    return value if found["sign"] in (None, "", "+") else -value


@lru_cache(maxsize=256)
def mark_in(cell: str) -> Mark | None:
    text = cell.translate(FULL_WIDTH)
    return next((m for m, form in SYMBOLS.items() if re.fullmatch(form, text, re.I)), None)


def unflagged(cell: str) -> str:
    found = FLAGGED.fullmatch(cell)
    return found["number"] if found and not isinstance(cell, Stored) else cell


def is_figure(cell: str) -> bool:
    """Whether a cell holds a number, or a mark in place of one."""
    readings = (parsed(unflagged(cell), decimal) for decimal in PATTERNS)
    return cell != "" and (any(value is not None for value in readings) or bool(mark_in(cell)))


def are_figures(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell][:40]
    return 2 * sum(map(is_figure, given)) > len(given)


def has_fractions(cells: Iterable[str]) -> bool:
    return any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*%?", cell) for cell in cells)
