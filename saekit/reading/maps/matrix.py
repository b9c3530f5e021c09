"""A square table of weights, with or without the names of its rows and columns."""

import re
from collections.abc import Sequence

from ...core.errors import InputError
from ...core.names import as_names
from ..cells import Cell, Row, cell_text
from ..numbers import parsed
from .found import FoundMap, from_links, refuse_distances

NO_LINK = {"", "0", "0.0", 0.0, "FALSE", "False"}


def read_matrix(rows: list[Row], label: str) -> FoundMap | None:
    """None if the rows are not a square of numbers."""
    width = max(map(_width, (cells for _, cells in rows)), default=0)
    if min(width, len(rows)) < 3 or abs(width - len(rows)) > 1:
        return None
    first = rows[0][1][: _width(rows[0][1])]
    is_corner = first[0] == "" or _weight(first[0]) is None or len(first) < width
    headed = len(rows) > width or (len(rows) == width and is_corner)
    body = rows[headed:]
    side = width - len(body)  # 1 if the rows have names
    weights = [
        (number, row, column, _weight(cell))
        for row, (number, cells) in enumerate(body)
        for column, cell in enumerate(cells[side:])
        if cell not in NO_LINK
    ]
    wrong = [number for number, _, _, weight in weights if weight is None or not weight >= 0]
    if len(body) < 3 or 2 * sum(weight is None for *_, weight in weights) >= len(weights):
        return None
    if len(weights) == len(body) ** 2 == 9:  # three numbered pairs and their weights
        return None
    if wrong:
        raise InputError(f"{label}: row {wrong[0]} has a weight that is negative or not a number.")

    titles = [cell_text(cell) for cell in first[-len(body) :]] if headed else []
    if headed and not side and (len(titles) < len(body) or len({*titles} - {""}) < len(body)):
        raise InputError(f"{label}: a matrix needs one header, and a row for each column.")
    if side:
        areas = as_names([cell_text(cells[0]) for _, cells in body], label)
    elif headed and titles[0] != "V1":
        areas = as_names([re.sub(r"^X(?=\d+$)", "", title) for title in titles], label)
    else:
        areas = as_names(range(1, len(body) + 1))
    columns = _column_areas(titles, areas)
    links = ((areas[row], columns[column]) for _, row, column, weight in weights if weight)
    return refuse_distances(from_links(label, "id", areas, links, mutual=True))


def _width(cells: list[Cell]) -> int:
    return next((at + 1 for at in range(len(cells) - 1, -1, -1) if cells[at] != ""), 0)


def _weight(cell: Cell) -> float | None:
    if cell in ("TRUE", "True"):
        return 1.0
    return parsed(cell, "," if "," in str(cell) else ".")


def _column_areas(titles: list[str], areas: Sequence[str]) -> Sequence[str]:
    """Columns go by their names if those are the rows' names, even as R rewrites them."""

    def plain(name: str) -> str:
        return re.sub(r"^X?0*(?=\d)|\W", "", name)

    if sorted(titles) == sorted(areas):
        return titles
    by_plain = {plain(area): area for area in areas}
    if sorted(map(plain, titles)) == sorted(by_plain) and len(by_plain) == len(areas):
        return [by_plain[plain(title)] for title in titles]
    return areas
