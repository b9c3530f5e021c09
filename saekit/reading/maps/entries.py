"""The neighbours in a cell, which may be one area or a list of them."""

import re
from collections.abc import Sequence

from ...core.errors import InputError
from ..numbers import MISSING


def areas_in(cells: Sequence[str], own: Sequence[str], label: str | None) -> list[list[str]]:
    """The areas in each cell. A comma or a space parts them only if the parts are areas."""
    known = set(own)
    strange = [cell for cell in set(cells) - known if cell.casefold() not in MISSING]
    if len(known) == len(own):
        lists = max(
            ({cell: _parts(cell, mark) for cell in strange} for mark in ";|, "),
            key=lambda lists: sum(len(known.intersection(parts)) for parts in lists.values()),
        )
        lists.pop("0", None)  # which is how R marks an island
        fitting = [parts for parts in lists.values() if not known.isdisjoint(parts)]
        if 2 * len(fitting) > len(lists) and any(map(known.issuperset, fitting)):
            return [[cell] if cell in known else lists.get(cell, []) for cell in cells]
    for cell in strange if label else ():
        marks = [*re.finditer(r" ?[,;|] ?", cell)]
        if any(cell[: mark.start()] in known and cell[mark.end() :] in known for mark in marks):
            raise InputError(
                f"{label}: {cell!r} could be one area or a list. Give each pair its own row."
            )
    is_name = {cell: cell == "NA" or cell.casefold() not in MISSING for cell in set(cells)}
    return [[cell] if cell in known or is_name[cell] else [] for cell in cells]


def _parts(cell: str, mark: str) -> list[str]:
    """Lists may be written as in Python or R: ['a', 'b'], c(1, 3) or 2:4."""
    if run := re.fullmatch(r"(\d{1,9}):(\d{1,9})", cell):
        return [*map(str, range(int(run[1]), int(run[2]) + 1)[:1000])]
    if inside := re.fullmatch(r"(?:c?\(|\[|\{)(.*)[)\]}]", cell):
        cell = inside[1]
        if in_quotes := re.findall(r"""(["'])(.*?)\1""", cell):
            return [name for _, name in in_quotes]
    return [part.strip() for part in cell.split(mark) if part.strip()]
