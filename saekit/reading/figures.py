"""A column's cells as numbers, with the marks that stood in place of any."""

import re
from collections.abc import Iterable
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Mask
from ..core.checks import one_of
from ..core.errors import InputError
from ..core.names import refuse_twins
from .numbers import BOTTOM, EXACT, MISSING, OPEN_ENDED, SUPPRESSED, TOP, mark_in, parsed, unflagged
from .table import Table

LARGEST = 1e60  # squared variances must not overflow
SHAPE = str.maketrans("23456789", "1" * 8)  # cells of one shape have the same decimal mark
MEND = "Put a number there, or NA."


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
