"""Find the table among a file's rows: its header, and any titles, notes and repeats to skip."""

import re
from collections.abc import Callable
from itertools import chain, takewhile
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.names import listing, rows_named
from .formats import NO_TABLE
from .headers import meaning_of, plain, role_of
from .numbers import are_figures, is_figure
from .table import TOP_ROWS, Table, rows_of

Row = list[str]
UNIT = re.compile(
    r"[(\[]?([%$€£]|% points?|pp|per ?cent(age)?( points?)?|no\.?|number|count|persons|people"
    r"|years|[$€£]?'?000s?|thousands?|dollars|euros?|pounds|eur|usd|gbp|[$€£]? ?per .+)[)\]]?",
    re.IGNORECASE,
)
BLOCK = "block"  # the column that is added where tables stand one above another
NOTE = re.compile(
    r"(sources?|notes?|footnotes?|generated|exported|created|printed)\b[^:]{0,20}:"
    r"|[*†‡#©`]|[!~-] |[(\[]?\w[)\]] |[¹²³]|\(\d+ rows\)|notes?$",
    re.IGNORECASE,
)


def find_header(table: Table, is_known: Callable[[str], bool]) -> None:
    """Give the table its header and samples, and keep only the rows below."""
    rows = rows_of(table.top)
    if not table.header and any(filled(row) > 1 for _, row in rows):
        at = _header_place([row for _, row in rows], is_known)
        above, (number, table.header), rows = rows[:at], rows[at], rows[at + 1 :]
        if len(lost := [n for n, row in above if sum(map(is_figure, row[1:])) > 1]) > 1:
            raise InputError(f"{table.name} has figures above its header, in {rows_named(lost)}.")
        table.titles_above = [row for _, row in above]
        skipped(table, above, "a title")
        table.keep(slice(number, None))
    if not any(table.header):
        raise InputError(NO_TABLE.format(table.name))
    if table.separator and _lacks_row_names(table, [row for _, row in rows]):
        table.header = ["", *table.header[:-1]]
    table.labels = [""] * len(table.header)
    for _ in range(2):  # a second row, and then perhaps units
        if found := _second_row(table.header, [row for _, row in rows[:21]]):
            (what, table.header, table.labels), (number, _), rows = found, rows[0], rows[1:]
            table.remarks.append(f"Read row {number} as {what}.")
            table.keep(slice(table.cells.index.tolist().index(number) + 1, None))
    table.samples = [[row[at] for _, row in rows if row[at]] for at in range(len(table.header))]


def skipped(table: Table, rows: list[tuple[Any, Row]], what: str) -> None:
    if rows:
        starts = listing([repr(next(filter(None, row))[:40]) for _, row in rows])
        table.remarks.append(f"Skipped {rows_named([n for n, _ in rows])} as {what}: {starts}.")


def filled(row: Row) -> int:
    return len(row) - row.count("")


def _header_place(rows: list[Row], is_known: Callable[[str], bool]) -> int:
    """The first row with two familiar headers, or else the first that is as wide as the table."""
    widest = max(map(filled, rows))
    wide = next(at for at, row in enumerate(rows) if filled(row) + (row[0] == "") >= widest)
    familiar = [sum(map(is_known, {*row})) > 1 for row in rows[: max(50, wide + 1)]]
    if wide and filled(rows[wide - 1]) == widest - 1 > 1 and any(map(is_figure, rows[wide])):
        wide -= 1  # a header with no title over the rows' names
    elif any(map(is_figure, rows[wide])) and rows[wide + 1 :] and filled(rows[wide + 1]) == widest:
        wide += not any(map(is_figure, rows[wide + 1]))  # a title such as "Pay, Utah, 2023"
    top = familiar.index(True) if any(familiar) else wide
    for place in (top - 1, top - 2):  # it may begin higher up
        if place >= 0 and _spans(rows[place], rows[place + 1], rows[place + 2 : place + 22]):
            return place
    return top


def _lacks_row_names(table: Table, rows: list[Row]) -> bool:
    """R's write.table starts each row with its name, and gives that column no header."""
    width = max(at for at, title in enumerate(table.header) if title) + 1
    if not rows or not all(row[0] and filled(row[width:]) == 1 for row in rows):
        return False
    numbered = all(row[0].isdecimal() for row in rows)
    if numbered:
        return table.separator == " " or 1 not in _numeric(rows, 2)
    repeats_area = all(row[1] and row[1] in row[0] for row in rows) and 1 not in _numeric(rows, 2)
    return repeats_area or role_of(table.header[0]) not in (None, "area")


def _second_row(header: Row, rows: list[Row]) -> tuple[str, Row, Row] | None:
    """If the first row belongs to the header: what it is, the titles, and their other names."""
    if len(rows) < 2:
        return None
    lower, body = rows[0], rows[1:]
    pairs, numeric = [*zip(header, lower, strict=True)], _numeric(body, len(header))
    is_counted = [*filter(None, lower)] == [str(at + 1) for at in range(filled(header))]
    names_rows = not header[0] and filled(lower) == 1 and role_of(lower[0]) == "area"
    if (is_counted and 0 not in numeric) or names_rows:
        return "part of the header", [header[0] or lower[0], *header[1:]], [""] * len(header)
    given = [text for text in lower if text.strip("-–—") and plain(text) not in ("unit", "units")]
    measures = {at for at in numeric if header[at] and role_of(header[at]) != "area"}
    if all(UNIT.fullmatch(t) and at in measures for at, t in enumerate(lower) if t in given):
        return "units", [f"{a} ({b.strip('()[]')})" if b in given else a for a, b in pairs], header
    familiar = sum(meaning_of(text).role is not None for text in lower) > 1
    is_area = lower[0] and any(text for at, text in enumerate(lower) if at not in numeric)
    if not _heads_figures(lower, body) or (is_area and not familiar):
        return None
    if familiar and all(bool(upper) == bool(text) for upper, text in pairs):
        return "labels", header, lower
    titles, above = [], ""
    for upper, text in pairs:
        above = upper or (above if text else "")  # a merged cell is filled only on its left
        alone = role_of(text) == "area" or text == above
        titles.append(text if alone else f"{above} {text}".strip())
    return "the header's second row", titles, lower


def _spans(upper: Row, lower: Row, body: list[Row]) -> bool:
    """Whether `upper` gives `lower` a title that it lacks, or tells two of its titles apart."""
    if filled(upper) < 2 or not _heads_figures(lower, body) or upper[0].endswith(":"):
        return False
    over = [at for at, cell in enumerate(upper) if cell]
    untitled = [at for at in over if not lower[at] and any(row[at] for row in body)]
    if untitled == [0] and role_of(upper[0]) != "area":
        untitled = []  # a title, over the row names that R and pandas write
    return bool(untitled) or sum(lower.count(lower[at]) > 1 for at in over if lower[at]) > 1


def _heads_figures(row: Row, body: list[Row]) -> bool:
    """Whether a row has words, and no figures, where the rows under it have figures."""
    over = {row[at] for at in _numeric(body, len(row))} - {"", "N", "n"}
    return bool(over) and not any(map(is_figure, over))


def _numeric(rows: list[Row], width: int) -> set[int]:
    return {at for at in range(width) if are_figures([row[at] for row in rows])}


def clear_body(table: Table, used: set[int]) -> None:
    width = max(at for at, title in enumerate(table.header) if title) + 1
    beyond = range(width, len(table.header))
    table.load({*used, *beyond, width - 1})
    blank = [row for row, text in enumerate(table.texts(0)) if not text]
    for at in map(int, table.cells.columns):
        blank = [row for row in blank if not table.texts(at)[row]]
    if blank:
        table.blank_rows = table.cells.index[blank].tolist()
        table.keep(np.delete(np.arange(len(table)), blank))
    if notes := footnotes(rows_of(table.cells.iloc[-TOP_ROWS:]), table.blank_rows):
        skipped(table, notes, "notes")
        table.keep(slice(-len(notes)))
    _join_blocks(table)
    if not len(table):
        raise InputError(f"{table.name} has no rows under its header.")
    cure = "A name or number with the separator in it needs quotation marks."
    for at in (at for at in beyond if table.cells[at].ne("").any()):
        table.refuse([*map(bool, table.texts(at))], "There are more cells than headers", cure)
    if table.separator == " ":
        cure = "Spaces cannot show which is missing, so put NA there."
        table.refuse([not text for text in table.texts(width - 1)], "A cell is missing", cure)


def footnotes(rows: list[tuple[Any, Row]], blank: list[int]) -> list[tuple[Any, Row]]:
    """The notes under a table. A bare name there is not one: it may be an unsampled area."""
    start = len(rows)
    for place in reversed(range(len(rows))):
        first, *others = filter(None, rows[place][1])
        figures = sum(map(is_figure, others)) + (len(others) > 1 and is_figure(first))
        # A name may start with a symbol, so a row with a figure needs a word such as Source.
        if (note := NOTE.match(first)) and figures < (2 if note[1] else 1):
            start = place
        elif others:
            break
        elif _is_prose(first) or (blank and rows[place][0] - 1 in blank[-20:]):
            start = place
    return rows[start:]


def _is_prose(text: str) -> bool:
    """Names have capitals and a few short particles. Notes have long words in lower case."""
    words = re.sub(r" (town|city|village|county|borough|upon|under|unter|sous)\b", "", text).split()
    ordinary = sum(word.islower() and len(word) > 3 for word in words[1:])
    numbered = len(words) > 1 and re.fullmatch(r"\d[.)]?", words[0]) is not None
    return ":" in text or numbered or (len(words) > 2 and 3 * ordinary >= len(words))


def _join_blocks(table: Table) -> None:
    """A header may repeat on each page, or start another table, whose titles then name it."""
    header = [t for at, t in enumerate(table.header[: table.top.shape[1]]) if at in table.cells]
    cells = table.cells.iloc[:, : len(header)]  # without the columns that we added
    first = next(at for at, title in enumerate(header) if title)
    places = np.flatnonzero(cells.iloc[:, first].eq(header[first]).fillna(False)).tolist()
    if not (starts := [at for at in places if rows_of(cells.iloc[[at]])[0][1] == header]):
        return
    titles, keep = [[*chain(*table.titles_above)]], np.ones(len(table), bool)
    openings = {row[0] for row in table.titles_above if any(row[1:])}  # as Year is, before 2023

    def is_title(row: tuple[Any, Row]) -> bool:
        return row[1] != header and (row[1][0] in openings or not any(map(is_figure, row[1][1:])))

    for start in starts:
        own = [*takewhile(is_title, rows_of(cells.iloc[:start][-20:])[::-1])][::-1]
        skipped(table, [*own, (cells.index[start], header)], "a repeated heading")
        titles.append([cell for _, row in own for cell in row])
        keep[start - len(own) : start + 1] = False
    shared = {"", *set(titles[0]).intersection(*titles)}
    names = [" ".join(cell for cell in own if cell not in shared) for own in titles]
    table.has_blocks = len({*names}) > 1
    names = [name or str(count) for count, name in enumerate(names, 1)]
    table.add(BLOCK, [names[at] for at in np.searchsorted(starts, range(len(table)))])
    table.keep(keep)
