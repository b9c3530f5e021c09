"""What statistical offices print in place of a number, or beside one.

The Census Bureau's symbols and codes follow its "Notes on ACS Estimate and Annotation Values".
"""

import re
from functools import lru_cache
from typing import NamedTuple

from .numbers import FULL_WIDTH


class Mark(NamedTuple):
    note: str  # for the area, or "" if it simply has no sample
    meaning: str


EXACT = Mark("exact", "controlled to an independent figure, so free of sampling error")
TOP = Mark("top-coded", "known only to lie above that")
BOTTOM = Mark("bottom-coded", "known only to lie below that")
OPEN_ENDED = Mark("", "the median lies in an open-ended interval")
TOO_FEW = Mark("", "not computed, for too few sample observations")
NO_ESTIMATE = Mark("", "not computed, for too few sample observations or too wide a margin")
NOT_SHOWN = Mark("suppressed", "not shown, for too few sample cases")
SUPPRESSED = Mark("suppressed", "suppressed")
UNAVAILABLE = Mark("", "not applicable, or not available")

CODES = {
    -222222222: TOO_FEW,
    -333333333: OPEN_ENDED,
    -555555555: EXACT,
    -666666666: NO_ESTIMATE,
    -888888888: UNAVAILABLE,
    -999999999: NOT_SHOWN,
}
SYMBOLS = {
    r"\*{5}": EXACT,
    r"\*{3}": OPEN_ENDED,
    r"\*\*": TOO_FEW,
    r"N": NOT_SHOWN,
    r"\((X|NA)\)|\[[xzw]\]|z|: ?z|·|not (available|applicable)|no data|missing": UNAVAILABLE,
    r"[!#*~^/†‡xcsuf]|\([dscu]\)|(\[[cu]\] ?)+|n\.?p\.?|: ?[a-z]{1,3}|dsu|supp(ressed)?"
    r"|unreliable|confidential": SUPPRESSED,
    r"\$?\d[\d,.]* ?\+|[>≥]=? ?\$?\d[\d,.]* ?%?": TOP,
    r"\$?\d[\d,.]*-|[<≤]=? ?\$?\d[\d,.]* ?%?|\[(low|k)\]": BOTTOM,
}
# A remark on a number that is given: ABS's *12.3, Statistics Canada's 12.3E, Eurostat's 12.3 u.
FLAGGED = re.compile(
    r"[*#^†]{0,2} ?(?P<number>[-−$€£]?\d(?:[\d,. ]*\d)?%?)"
    r"(?: ?(?:[*†‡]{1,2}|E|(?:\[[a-z]{1,2}\] ?)+|\([bdepru]\))| [bdepru]{1,3})?"
)


@lru_cache(maxsize=256)
def mark_in(cell: str) -> Mark | None:
    text = cell.translate(FULL_WIDTH)
    return next((m for form, m in SYMBOLS.items() if re.fullmatch(form, text, re.I)), None)


def unflagged(cell: str) -> str | None:
    found = FLAGGED.fullmatch(cell)
    return found["number"] if found else None
