"""Tables of neighbours: a row for each pair, or a row for each area with a list in it."""

import re
from collections.abc import Collection
from itertools import chain

from ...core.errors import InputError
from ..cells import Cell, Grid, cell_text, filled
from ..headers import plain, role_of
from ..numbers import parsed
from ..table import without_notes
from .entries import areas_in
from .found import FoundMap, from_links, quoted, refuse_distances
from .matrix import read_matrix

Rows = list[tuple[int, list[str]]]

NEIGHBOUR = re.compile(r".*(neighbou?r|nbr|adjacen).*|to( id)?")
PAIR_HEADER = re.compile(
    r"(area|county|district|id|code|name) ?[12ab]|from( id)?|focal|src .*|.*(fips|geo ?id).*"
)
UNUSED = re.compile(r"|objectid|weights?|length|node count|(n|num|number|count) .*|.* count")
CENSUS_HEADER = ["County Name", "County GEOID", "Neighbor Name", "Neighbor GEOID"]


def read_neighbours(grid: Grid, known: Collection[str], has_header: bool) -> FoundMap:
    """`known` names help to tell a header from a pair."""
    top = next((at for at, (_, cells) in enumerate(grid.rows) if filled(cells) > 1), None)
    if top is None:
        raise InputError(f"{grid.name} holds no pairs of neighbours, and no map that can be read.")
    headed = (at for at, (_, cells) in enumerate(grid.rows[:50]) if _is_header(cells, known))
    at = next(headed, None)
    rows = without_notes(grid.rows[top if at is None else at :])[0]
    if at is None and (matrix := read_matrix(rows, grid.name)) is not None:
        return matrix
    text_of = {cell: cell_text(cell) for cell in {cell for _, cells in rows for cell in cells}}
    texts = [(number, [*map(text_of.__getitem__, cells)]) for number, cells in rows]
    if at is None and _is_old_census(texts):
        return _by_header(CENSUS_HEADER, _filled_down(texts), grid.name)
    if at is None and not has_header:
        if texts and not set(filter(None, texts[0][1])) & {*known, *_cells(texts[1:])}:
            raise InputError(
                f"{grid.name}: row {texts[0][0]} could be a header or a pair. "
                "Head the two columns 'area' and 'neighbour'."
            )
        return _two_columns("area", texts, grid.name)
    header = texts[0][1] if texts else []
    body = [row for row in texts[1:] if row[1] != header]
    titles = [title for title in header if title]
    is_wide = len(titles) > 2 or (len(titles) == 2 and header[0] == "")
    words = [plain(title) for title in titles if not UNUSED.fullmatch(plain(title))]
    if is_wide and any(map(NEIGHBOUR.fullmatch, words)) and ("to" not in words or len(words) == 2):
        return _by_header(header, body, grid.name)
    if [bool(NEIGHBOUR.fullmatch(word)) for word in words] == [True, False]:
        titles, body = titles[::-1], [(number, cells[::-1]) for number, cells in body]
    return _two_columns(next(iter(titles), "area"), body, grid.name)


def _cells(rows: Rows) -> set[str]:
    return {cell for _, cells in rows for cell in cells}


def _is_header(cells: list[Cell], areas: Collection[str]) -> bool:
    titles = [cell_text(cell) for cell in cells if cell != ""]
    if not 1 < len(titles) < 50 or any(title in areas for title in titles):
        return False
    words = [*map(plain, titles)]
    usual = [
        role_of(title) == "area" or PAIR_HEADER.fullmatch(word) or NEIGHBOUR.fullmatch(word)
        for title, word in zip(titles, words, strict=True)
    ]
    return sum(map(bool, usual)) > 1 or any(re.match(r"neighbou?rs?\b", w) for w in words[1:])


def _is_old_census(rows: Rows) -> bool:
    """A name and a code for the county, and for a neighbour; then rows with only the neighbour."""
    return any(cells[:2] == ["", ""] for _, cells in rows) and all(
        len(cells) > 3 and cells[3].isdecimal() and not any(cells[4:]) for _, cells in rows
    )


def _filled_down(rows: Rows) -> Rows:
    # In the Bureau's file, some counties are named rightly only as their own neighbours.
    code, filled_rows = "", []
    for number, cells in rows:
        code = cells[1] or code
        filled_rows.append((number, [cells[0], code, *cells[2:4]]))
    names = {cells[1]: cells[0] for _, cells in reversed(filled_rows) if cells[0]}
    names |= {cells[1]: cells[2] for _, cells in filled_rows if cells[1] == cells[3]}
    return [(number, [names.get(cells[1], ""), *cells[1:]]) for number, cells in filled_rows]


def _two_columns(key: str, rows: Rows, label: str) -> FoundMap:
    pairs = [[cell for cell in cells if cell] for _, cells in rows]
    for (number, _), cells in zip(rows, pairs, strict=True):
        if len(cells) > 2 or len(set(cells)) < len(cells):
            raise InputError(
                f"{label}: row {number} must hold two different areas, or one island, "
                f"but has {quoted(cells)}. Remove other columns."
            )
    own, others = [cells[0] for cells in pairs], ["".join(cells[1:]) for cells in pairs]
    return _from_lists(label, key, own, areas_in(others, own, label))


def _by_header(header: list[str], rows: Rows, label: str) -> FoundMap:
    """The area's column is the one that has most in common with a column of neighbours."""
    for number, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(f"{label}: row {number} has more cells than headers.")
    words = [*map(plain, header)]
    columns = [[c[at] if at < len(c) else "" for _, c in rows] for at in range(len(header))]
    used = [at for at, word in enumerate(words) if not UNUSED.fullmatch(word)]
    theirs = [at for at in used if NEIGHBOUR.fullmatch(words[at])]
    ours = [at for at in used if at not in theirs]
    if not ours or not theirs:
        raise InputError(f"{label} needs a column of areas, and a column of neighbours.")

    def shared(pair: tuple[int, int]) -> tuple[int, bool]:
        own, others = (columns[at] for at in pair)
        listed = {area for areas in areas_in(others, own, None) for area in areas}
        common = listed.intersection(own)
        return len(common), any(map(str.isdigit, min(common, default="")))  # codes before names

    area, neighbour = max(((a, b) for a in ours for b in theirs), key=shared)
    if "" in (own := columns[area]):
        raise InputError(f"{label}: row {rows[own.index('')][0]} has no {header[area]!r}.")
    stems = [word.rstrip("0123456789") for word in words]  # neighbour 1, neighbour 2, ...
    alike = [areas_in(columns[at], own, label) for at in theirs if stems[at] == stems[neighbour]]
    for at in (at for at in used if stems[at] != stems[neighbour] and "name" not in words[at]):
        about = columns[neighbour] if at in theirs else own
        if len(set(zip(about, columns[at], strict=True))) > len(set(about)):
            raise InputError(  # for it might say which pairs count
                f"{label}: {header[at]!r} differs between an area's rows. Remove other columns."
            )
    lists = [[*chain(*row)] for row in zip(*alike, strict=True)]
    for weights in (columns[at] for at, word in enumerate(words) if word.startswith("weight")):
        lists = [[] if parsed(w, ".") == 0 else x for w, x in zip(weights, lists, strict=True)]
    found = _from_lists(label, header[area], own, lists)
    for at in (at for at in ours if header[at] != header[area]):
        titles = dict(zip(own, columns[at], strict=True))
        found.keys[header[at]] = [titles.get(name, "") for name in found.keys[header[area]]]
    return refuse_distances(found)


def _from_lists(label: str, key: str, own: list[str], lists: list[list[str]]) -> FoundMap:
    if not own:
        raise InputError(f"{label} holds no pairs of neighbours.")
    links = [(area, other) for area, others in zip(own, lists, strict=True) for other in others]
    areas = sorted({*own, *(other for _, other in links)})
    found = from_links(label, key, areas, links, mutual=False)
    found.omits_islands = True
    return found
