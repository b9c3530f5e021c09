"""Find a table's header among the first rows. It may take two rows, or have a row of units."""

import re
from collections.abc import Callable

from ..core.errors import InputError
from .cells import Cell, cell_text, filled
from .headers import meaning_of, plain, role_of
from .marks import mark_in, unflagged
from .numbers import parsed

Cells = list[Cell]

ROWS_SEARCHED = 200
UNIT = re.compile(
    r"[(\[]?([%$€£]|% points?|pp|per ?cent(age)?( points?)?|no\.?|number|count|persons|people"
    r"|years|[$€£]?'000s?|thousands?|dollars|euros?|pounds|eur|usd|gbp|[$€£]? ?per .+)[)\]]?",
    re.IGNORECASE,
)


def header_place(rows: list[Cells], is_known: Callable[[str], bool], name: str) -> int:
    """The first row with two familiar headers, or else the first that is as wide as the table."""
    widest = max(map(filled, rows), default=0)
    if widest < 2:
        raise InputError(
            f"{name} holds no table. It needs a header, and columns that are separated by "
            "commas, semicolons or tabs."
        )
    wide = next(at for at, cells in enumerate(rows) if filled(cells) + (cells[0] == "") >= widest)
    known = (
        at
        for at, cells in enumerate(rows[: max(50, wide + 1)])
        if sum(isinstance(cell, str) and is_known(cell) for cell in cells) > 1
    )
    top = next(known, wide)
    for place in (top - 1, top - 2):  # it may begin higher up
        if place >= 0 and _spans(rows[place], rows[place + 1], rows[place + 2 : place + 22]):
            return place
    return top


def second_row(header: list[str], rows: list[Cells]) -> tuple[str, list[str], list[str]] | None:
    """If the first row belongs to the header: what it is, the titles, and their other names."""
    if len(rows) < 2:
        return None
    lower = [cell_text(cell) for cell in rows[0]]
    pairs = list(zip(header, lower, strict=True))
    given = [text for text in lower if text.strip("-–—") and plain(text) not in ("unit", "units")]
    over_figures = (
        upper and role_of(upper) != "area" and _has_numbers(rows[1:], at)
        for at, (upper, text) in enumerate(pairs)
        if text in given
    )
    if all(map(UNIT.fullmatch, given)) and all(over_figures):
        titles = [f"{a} ({b.strip('()[]')})" if b in given else a for a, b in pairs]
        return "units", titles, header
    if not _heads_numbers(rows[0], rows[1:]):
        return None
    familiar = sum(meaning_of(text).role is not None for text in lower) > 1
    beside = all(bool(upper) == bool(text) for upper, text in pairs)
    if familiar and beside:
        return "labels", header, lower
    names = [text for at, text in enumerate(lower) if not _has_numbers(rows[1:], at)]
    if not familiar and lower[0] and any(names):
        return None  # an area with words for its figures
    titles, above = [], ""
    for upper, text in pairs:
        above = upper or (above if text else "")  # a merged cell is filled only on its left
        alone = role_of(text) == "area" or text == above
        titles.append(text if alone else f"{above} {text}".strip())
    return "the header's second row", titles, lower


def _spans(upper: Cells, lower: Cells, body: list[Cells]) -> bool:
    """Whether `upper` gives `lower` a title that it lacks, or tells two of its titles apart."""
    if filled(upper) < 2 or not _heads_numbers(lower, body) or str(upper[0]).endswith(":"):
        return False
    over = [at for at, cell in enumerate(upper) if cell != ""]
    untitled = [at for at in over if lower[at] == "" and any(row[at] != "" for row in body)]
    if untitled == [0] and role_of(str(upper[0])) != "area":
        untitled = []  # a title, over the row names that R and pandas write
    return bool(untitled) or sum(lower.count(lower[at]) > 1 for at in over if lower[at]) > 1


def _heads_numbers(cells: Cells, body: list[Cells]) -> bool:
    """Whether a row has words, and no figures, where the rows under it have numbers."""
    over = [cell for at, cell in enumerate(cells) if cell != "" and _has_numbers(body, at)]
    words = [cell for cell in over if not is_figure(cell)]
    return bool(words) and all(cell in words or cell in ("N", "n") for cell in over)


def _has_numbers(rows: list[Cells], place: int) -> bool:
    cells = [row[place] for row in rows if row[place] != ""]
    return 2 * sum(map(is_figure, cells)) > len(cells)


def is_figure(cell: Cell) -> bool:
    if not isinstance(cell, str) or parsed(cell, ".") is not None or parsed(cell, ",") is not None:
        return True
    return bool(mark_in(cell) or unflagged(cell))
