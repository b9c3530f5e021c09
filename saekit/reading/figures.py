"""Numbers as people write them, and the marks that offices print beside one or in its place."""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Mask
from ..core.checks import one_of
from ..core.errors import InputError
from ..core.names import refuse_twins
from .table import FULL_WIDTH, Stored, Table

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
LARGEST = 1e60  # squared variances must not overflow
SHAPE = str.maketrans("23456789", "1" * 8)  # cells of one shape have the same decimal mark
MEND = "Put a number there, or NA."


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


def decimal_for(table: Table, places: Iterable[int], given: str | None) -> str:
    """Point or comma, going by the cells that can be read in one way only."""
    one_of(given, "`decimal`", (".", ",", None))
    columns = [table.distinct(at) for at in places if table.cells[at].dtype.kind not in "fiu"]
    if given or (table.separator == "," and not any("," in "".join(c) for _, c in columns)):
        return given or "."
    seen: dict[str, str] = {}
    for codes, cells in columns:
        shapes = "\n".join(cells).translate(SHAPE).split("\n")
        for cell in dict(zip(shapes, cells, strict=True)).values():
            point, comma = (parsed(unflagged(cell), mark) for mark in ".,")
            marks = "." * (point is not None) + "," * (comma is not None)
            if str(point) != str(comma) and marks not in seen:
                seen[marks] = f"{cell!r} in {table.named(codes == cells.index(cell))}"
    if "." in seen and "," in seen:
        raise InputError(f"{table.name} mixes decimal marks: {seen['.']}, but {seen[',']}.")
    if [*seen] == [".,"] and table.separator != ",":
        doubt = f"{seen['.,']} could have three decimals, or a thousands separator"
        raise InputError(f"{table.name}: {doubt}. Set `decimal` to '.' or ','.")
    if [*seen] == [".,"]:
        table.remarks.append(f"Took '.' for the decimal mark in {seen['.,']} (`decimal`).")
    return "," if "," in seen else "."


class Figures(NamedTuple):
    title: str
    values: Floats
    bounds: Floats  # of cells such as 250,000+
    in_percent: bool  # whether they have percent signs
    marks: dict[str, Mask]  # the rows that have each

    def marked(self, *notes: str) -> Mask:
        found = [where for mark, where in self.marks.items() if mark_in(mark)[0] in notes]
        return np.array(np.any([np.zeros(len(self.values), bool), *found], axis=0))


def read_figures(table: Table, place: int, decimal: str) -> Figures:
    """Each distinct text is read once. A column that is stored as numbers has none."""
    title, is_stored = table.header[place], table.cells[place].dtype.kind in "fiu"
    codes, texts = (np.arange(len(table)), []) if is_stored else table.distinct(place)
    read = [parsed(text, decimal) for text in texts]
    odd = [at for at, value in enumerate(read) if value is None]
    marks = {texts[at]: codes == at for at in odd if any(mark_in(texts[at]))}
    for at in (flagged := [at for at in odd if texts[at] not in marks]):
        read[at] = parsed(unflagged(texts[at]), decimal)
        if read[at] is None:
            table.refuse(codes == at, f"Column {title!r} has text such as {texts[at]!r}", MEND)
    values = np.array(table.cells[place].astype(float) if is_stored else read, float)[codes]
    bounds, api_codes = np.full(len(table), nan), {*values[values < -1e8].tolist()}
    marks |= {f"{c:.15g}": values == c for c in api_codes if any(mark_in(f"{c:.15g}"))}
    for mark, where in marks.items():
        (note, meaning), bound = mark_in(mark), parsed(mark.strip("<>≤≥=+- "), decimal)
        table.remarks.append(f"In {title!r}, {mark!r} means {meaning} ({table.named(where)}).")
        values[where] = nan
        bounds[where] = nan if note not in (TOP, BOTTOM) else np.inf if bound is None else bound
    if flagged:
        rows = f"such as {texts[flagged[0]]!r}, are used ({table.named(np.isin(codes, flagged))})"
        table.remarks.append(f"In {title!r}, figures with a flag, {rows}.")
    signed = np.isin(codes, [at for at, t in enumerate(texts) if "%" in t]) & ~np.isnan(values)
    bare = signed.any() & ~signed & (np.abs(values) > 0)
    table.refuse(bare, f"Column {title!r} has percent signs, but not", "Write all alike.")
    table.refuse(np.abs(values) > LARGEST, f"{title!r} is too large", "Rescale it.")
    return Figures(title, values, bounds, bool(signed.any()), marks)


def read_covariate(table: Table, place: int, decimal: str) -> Any:
    """Numbers; or groups, if no cell is a number."""
    if not any(pd.notna(parsed(unflagged(text), decimal)) for text in table.distinct(place)[1]):
        return read_groups(table, place)
    values = read_figures(table, place, decimal).values
    table.refuse(np.isnan(values), f"{table.header[place]!r} is missing", "Every area needs it.")
    return values


def read_groups(table: Table, place: int) -> Any:
    """Here a lone letter, such as N, is a name and not a mark."""
    groups, title = pd.Categorical(table.names(place)), repr(table.header[place])
    marks = (g for g in groups.categories if any(mark_in(g)) or g.casefold() in MISSING)
    missing = groups.isin([mark for mark in marks if not re.fullmatch("[A-Za-z]", mark)])
    table.refuse(missing, f"{title} is missing", "Every area needs it.")
    refuse_twins(groups.categories, f"{table.name}: column {title}")
    return groups


def area_notes(table: Table, estimate: Figures, spread: Figures) -> dict[str, Mask]:
    """The areas whose figures are suppressed, exact, or known only to be beyond a bound."""
    notes = {note: estimate.marked(note) for note in (SUPPRESSED, TOP, BOTTOM)}
    notes[EXACT] = spread.marked(EXACT) & (given := ~np.isnan(estimate.values))
    # An office withholds the precision along with the estimate, so a lone x may be a slip.
    for mark, where in estimate.marks.items():
        slip = len(mark) == 1 and mark.islower() and where & (spread.values >= 0)
        table.refuse(slip, "The estimate is a letter, though its precision is given,", MEND)
    # The Census API writes 250,000+ as 250001, and only the margin's code gives it away.
    if (beyond := spread.marked(OPEN_ENDED) & given).any():
        high = estimate.values > np.nanmean(estimate.values)
        notes[TOP] |= beyond & high
        notes[BOTTOM] |= beyond & ~high
        estimate.bounds[beyond], estimate.values[beyond] = estimate.values[beyond], nan
    return notes
