"""A column's cells as numbers, with the marks that stood in place of any."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.checks import one_of
from .cells import Percentage
from .headers import PRECISION
from .marks import BOTTOM, CODES, EXACT, OPEN_ENDED, SUPPRESSED, TOP, Mark, mark_in, unflagged
from .numbers import decimal_mark, parsed
from .table import FoundTable

LARGEST = 1e60  # squared variances must not overflow


@dataclass
class Figures:
    values: Floats
    in_percent: bool = False  # whether they have percent signs
    marks: dict[Mark, Mask] = field(default_factory=dict)
    bounds: dict[int, float] = field(default_factory=dict)  # by row, for cells such as 250,000+

    def marked(self, mark: Mark) -> Mask:
        return self.marks.get(mark, np.zeros(len(self.values), bool))


def decimal_for(table: FoundTable, places: Iterable[int], given: str | None) -> str:
    if given is not None:
        one_of(given, "`decimal`", (".", ","))
        return given
    columns = [column for at in places if isinstance(column := table.columns[at], list)]
    return decimal_mark(table.row_numbers, columns, table.delimiter, table.remarks)


def read_figures(table: FoundTable, place: int, decimal: str) -> Figures:
    title, symbols = table.header[place], dict[str, tuple[Mark, list[int]]]()
    values = _plain_numbers(table.columns[place], decimal)
    figures = _cell_by_cell(table, place, decimal, symbols) if values is None else Figures(values)
    if (figures.values <= max(CODES)).any():
        for code, mark in CODES.items():
            if rows := np.flatnonzero(figures.values == code).tolist():
                symbols[str(code)] = mark, rows
    for symbol, (mark, rows) in symbols.items():
        where = np.zeros(len(figures.values), bool)
        where[rows] = True
        figures.values[where] = np.nan
        if mark in (TOP, BOTTOM):
            bound = parsed(symbol.strip("'<>≤≥=+- "), decimal)
            figures.bounds |= dict.fromkeys(rows, np.inf if bound is None else bound)
        figures.marks[mark] = figures.marked(mark) | where
        meaning = mark.meaning + ", and is not pooled" * (mark is EXACT)
        table.remarks.append(f"In {title!r}, {symbol} means {meaning} ({table.named(where)}).")
    table.refuse(np.abs(figures.values) > LARGEST, f"{title!r} is too large", "Rescale it.")
    return figures


def _plain_numbers(column: Any, decimal: str) -> Floats | None:
    """The usual case, done all at once."""
    if not isinstance(column, list) or (kinds := set(map(type, column))) == {float}:
        return np.array(column, float)
    if kinds == {str} and decimal == "." and not "".join(column).strip("0123456789.-"):
        with suppress(ValueError):
            return np.array([float(cell or "nan") for cell in column])
    return None


def _cell_by_cell(
    table: FoundTable, place: int, decimal: str, symbols: dict[str, tuple[Mark, list[int]]]
) -> Figures:
    cells, title = table.cells(place), table.header[place]
    values = [parsed(cell, decimal) for cell in cells]
    flagged = np.zeros(len(cells), bool)
    for at in [at for at, value in enumerate(values) if value is None]:
        text = str(cells[at])
        if mark := mark_in(text):
            symbols.setdefault(repr(text), (mark, []))[1].append(at)
            values[at] = np.nan
        elif number := unflagged(text):
            values[at], flagged[at] = parsed(number, decimal), True
    if None in values:
        table.refuse(
            [value is None for value in values],
            f"Column {title!r} has text such as {cells[values.index(None)]!r}",
            "Put a number there, or NA.",
        )
    if flagged.any():
        table.remarks.append(
            f"In {title!r}, figures with a flag, such as {cells[np.argmax(flagged)]!r}, are used "
            f"as they are ({table.named(flagged)})."
        )
    numbers = np.array(values, float)
    signed = np.array([isinstance(value, Percentage) for value in values])
    if signed.any():
        bare = ~signed & (np.abs(numbers) > 0)
        table.refuse(bare, f"Column {title!r} has percent signs, but not", "Write all alike.")
    return Figures(numbers, bool(signed.any()))


def refuse_stray_letters(table: FoundTable, place: int, figures: Mapping[str, Figures]) -> None:
    """An office withholds the precision along with the estimate, so a lone x may be a slip."""
    if figures["estimate"].marked(SUPPRESSED).any():
        precise = np.any([figures[role].values >= 0 for role in PRECISION if role in figures], 0)
        lone = [text.isalpha() and len(text) == 1 and text != "F" for text in table.texts(place)]
        problem = "The estimate is a letter, though its precision is given,"
        table.refuse(precise & lone, problem, "Put a number there, or NA.")


def area_notes(figures: Mapping[str, Figures]) -> dict[str, Mask]:
    """The areas whose figures are suppressed, exact, or known only to be beyond a bound."""
    estimate = figures["estimate"]
    nowhere = np.zeros(len(estimate.values), bool)
    flags: dict[str, Mask] = {}
    for mark, found in estimate.marks.items():
        if mark.note and mark is not EXACT:
            flags[mark.note] = flags.get(mark.note, nowhere) | found
    for read in (figures[role] for role in PRECISION if role in figures):
        given = ~np.isnan(estimate.values)
        flags[EXACT.note] = flags.get(EXACT.note, nowhere) | (read.marked(EXACT) & given)
        # The Census API writes 250,000+ as 250001, and only the margin's code gives it away.
        if (bounds := read.marked(OPEN_ENDED) & given).any():
            usual = given & ~bounds if (given & ~bounds).any() else given
            high = estimate.values > np.median(estimate.values[usual])
            flags[TOP.note] = flags.get(TOP.note, nowhere) | (bounds & high)
            flags[BOTTOM.note] = flags.get(BOTTOM.note, nowhere) | (bounds & ~high)
            estimate.bounds |= {int(at): estimate.values[at] for at in np.flatnonzero(bounds)}
            estimate.values[bounds] = np.nan
    return flags
