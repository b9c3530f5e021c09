"""Numbers as people write them, and the marks that offices print beside one or in its place."""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import nan

from .table import FULL_WIDTH, Stored

EXACT, OPEN_ENDED, SUPPRESSED = "exact", "open-ended", "suppressed"
TOP, BOTTOM = "top-coded", "bottom-coded"
# Each mark's note for the area, and its meaning. The asterisks and the numbers, which are the
# Census API's, follow the Census Bureau's "Notes on ACS Estimate and Annotation Values".
MARKS = {
    r"\*{5}|-555555555": (EXACT, "controlled to an independent figure, so exact"),
    r"\*{3}|-333333333": (OPEN_ENDED, "the median lies in an open-ended interval"),
    r"\*\*|-222222222": ("", "not computed, for too few sample observations"),
    "-|-666666666": ("", "not computed, for too few sample observations or too wide a margin"),
    "N|-999999999": (SUPPRESSED, "not shown, for too few sample cases"),
    r"\((X|NA)\)|\[[xzw]\]|(: ?)?z|·|-888888888": ("", "not applicable, or not available"),
    "not (available|applicable)|no data|missing": ("", "that there is no figure"),
    r"\$?\d[\d,.]* ?\+|[>≥]=? ?\$?\d[\d,.]* ?%?": (TOP, "known only to lie above that"),
    r"\$?\d[\d,.]*-|[<≤]=? ?\$?\d[\d,.]* ?%?|\[(low|k)\]": (BOTTOM, "known only to lie below that"),
    r"[!#*~^/†‡xcsuf]|\([dscu]\)|(\[[cu]\] ?)+|: ?[a-z]{1,3}": (SUPPRESSED, "suppressed"),
    r"n\.?p\.?|dsu|supp(ressed)?|unreliable|confidential": (SUPPRESSED, "withheld"),
}
# A remark on a number that is given: ABS's *12.3, Statistics Canada's 12.3E, Eurostat's 12.3 u.
FLAGGED = re.compile(
    r"[*#^†]{0,2} ?(?P<number>[-−$€£]?\d(?:[\d,. ]*\d)?%?)"
    r"(?: ?(?:[*†‡]{1,2}|E|(?:\[[a-z]{1,2}\] ?)+|\([bdepru]\))| [bdepru]{1,3})?"
)
MISSING = {"", "-", "--", "–", "—", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "#n/a", "nan"}
MISSING |= {"null", "none"}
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
def mark_in(cell: str) -> tuple[str, str]:
    """The note and the meaning, or two empty texts if the cell holds no mark."""
    text = cell.translate(FULL_WIDTH)
    return next((MARKS[form] for form in MARKS if re.fullmatch(form, text, re.I)), ("", ""))


def unflagged(cell: str) -> str:
    found = FLAGGED.fullmatch(cell)
    return found["number"] if found and not isinstance(cell, Stored) else cell


def is_figure(cell: str) -> bool:
    """Whether a cell holds a number, or a mark in place of one."""
    readings = (parsed(unflagged(cell), decimal) for decimal in PATTERNS)
    return cell != "" and (any(value is not None for value in readings) or any(mark_in(cell)))


def are_figures(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell][:40]
    return 2 * sum(map(is_figure, given)) > len(given)


def has_fractions(cells: Iterable[str]) -> bool:
    return any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*%?", cell) for cell in cells)
