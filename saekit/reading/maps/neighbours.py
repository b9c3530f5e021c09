"""Lists of neighbours: pairs, a list for each area, a matrix, GAL, GWT or an INLA graph."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ...core.errors import InputError
from ...core.names import as_names, quoted, unknown_names
from ..finding import footnotes
from ..headers import is_code, plain
from ..numbers import MISSING, parsed
from ..table import Table, rows_of
from .joining import FoundMap, Key

Links = list[tuple[str, str]]
# The number of areas, alone or in GeoDa's header; then an area and a count, or a weighted pair.
GRAPH = re.compile(r"\d+\s*\n\s*\S+ +\d+\s|[01] +\d+ +.*[^\d\s.].*\n|\d+( +\d+)+\s*$")
NEIGHBOUR = r".*(neighbou?r|nbr|adjacen).*|to( id)?|target|j|(area|county|region|id|code) ?[2b]"
FOCAL = r"from( id)?|focal|source|i|(area|county|region|id|code) ?[1a]"
UNUSED = re.compile(r"|objectid|weights?|length|node count|(n|num|number|count) .*|.* count")
TRUTH = {"": 0, "NA": 0, "-": 0, "0": 0, "FALSE": 0, "False": 0, "TRUE": 1, "True": 1}
CENSUS_HEADER = ["County Name", "County GEOID", "Neighbor Name", "Neighbor GEOID"]
NO_MAP = "{} holds no map that saekit reads. Save it as GeoJSON, or as a table of pairs."


def read_graph(text: str, label: str) -> FoundMap:
    """GAL and INLA give an area, its number of neighbours, and those. GWT gives weighted pairs."""
    first, *lines = filter(None, map(str.split, text.splitlines()))
    header, lines = (first, lines) if lines else (first[:1], [first[1:]])
    key, promised = header[-1] if header[3:] else "id", header[min(1, len(header) - 1)]
    if header[1:] and {*map(len, lines)} == {3}:
        links = [(one, other) for one, other, _ in lines]
        return _linked(label, key, [*dict.fromkeys(chain(*zip(*links, strict=True)))], links, True)
    areas, links, words = [], [], chain(*lines)
    for area in words:
        count = next(words, "")
        others = [*islice(words, int(count[:9]) if count.isdecimal() else 0)]
        if str(len(others)) != count:
            raise InputError(f"{label}: a count of neighbours is wrong, at or before {area!r}.")
        areas.append(area)
        links += [(area, other) for other in others]
    if str(len(areas)) != promised:
        raise InputError(f"{label} promises {promised!r} areas in line 1, but has {len(areas)}.")
    return _linked(label, key, areas, links, False)


def read_neighbours(table: Table, known: Collection[str]) -> FoundMap:
    """`known` names help to tell a header from a pair."""
    table.load(range(table.top.shape[1]))
    numbered, label = rows_of(table.cells), table.name
    rows = [row for _, row in numbered[: len(numbered) - len(footnotes(numbered, []))]]
    rows = [table.header, *rows] if table.header else rows
    rows = rows[next((at for at, row in enumerate(rows) if any(row[1:])), len(rows)) :]
    if not rows:
        raise InputError(NO_MAP.format(label))
    top = next((at for at, row in enumerate(rows[:50]) if _is_header(row, known)), None)
    if top is None and (matrix := _matrix(rows, label)):
        return matrix
    if top is not None or table.header:
        header, *rows = rows[top or 0 :]
    elif any(row[:2] == ["", ""] for row in rows) and all("".join(r[3:]).isdecimal() for r in rows):
        # The Census Bureau's old file names a county rightly only as its own neighbour.
        header, names, code = CENSUS_HEADER, {row[3]: row[2] for row in rows}, ""
        rows = [[names.get(code := row[1] or code, row[0]), code, *row[2:]] for row in rows]
    elif {*rows[0][:2]} & {*known, *(cell for row in rows[1:] for cell in row[:2])} - {""}:
        header = ["area", "neighbour"]
    else:
        raise InputError(f"{label} needs a header over its pairs, such as 'area' and 'neighbour'.")
    return _by_header(header, [row for row in rows if row != header], label)


def _is_header(row: list[str], areas: Collection[str]) -> bool:
    usual = [t for t in row if is_code(t) or re.fullmatch(f"{FOCAL}|{NEIGHBOUR}", plain(t))]
    is_clear = usual[1:] or any(re.match(r"(?i)neighbou?rs?\b", title) for title in row[1:])
    return bool(is_clear) and len(usual) < 50 and not any(title in areas for title in row)


def _by_header(header: list[str], rows: list[list[str]], label: str) -> FoundMap:
    """The area's column is the one that has most in common with a column of neighbours."""
    words, columns = [*map(plain, header)], [*zip(*rows, strict=True)]
    used = [at for at, word in enumerate(words) if not UNUSED.fullmatch(word)]
    named = [at for at in used if re.fullmatch(NEIGHBOUR, words[at])]
    theirs = named or used[1:2]
    ours = [at for at in used if at not in theirs]
    width = max(at for at, title in enumerate(header) if title) + 1
    if not (rows and ours and theirs) or any(map(any, columns[width:])):
        raise InputError(f"{label} needs a column of areas and one of neighbours, under headers.")

    def shared(pair: tuple[int, int]) -> tuple[int, bool]:
        own = columns[pair[0]]
        common = {*own} & {area for areas in _areas_in(columns[pair[1]], own) for area in areas}
        return len(common), any(map(str.isdigit, min(common, default="")))  # codes before names

    area, neighbour = max(((a, b) for a in ours for b in theirs), key=shared)
    if not named and len({*columns[area]}) == len(rows) > 2 and not shared((area, neighbour))[0]:
        raise InputError(NO_MAP.format(label))  # but a table of something else
    if "" in (own := columns[area]):
        raise InputError(f"{label} has a row with no {header[area]!r}: {rows[own.index('')]}.")
    stems = [word.rstrip("0123456789") for word in words]  # neighbour 1, neighbour 2, ...
    alike = [at for at in theirs if stems[at] == stems[neighbour]]
    for at in (at for at in used if at not in alike and "name" not in words[at]):
        about = columns[neighbour] if at in theirs else own  # or it might say which pairs count
        if len({*zip(about, columns[at], strict=True)}) > len({*about}):
            cure = "Keep only the pairs that are neighbours, and remove that column."
            raise InputError(f"{label}: {header[at]!r} differs between an area's rows. {cure}")
    weights = [columns[at] for at, word in enumerate(words) if word.startswith("weight")]
    lists = chain(*(enumerate(_areas_in(columns[at], own)) for at in alike))
    counted = (row for row in lists if all(_weight(column[row[0]]) != 0 for column in weights))
    links = [(own[row], other) for row, others in counted for other in others]
    areas = sorted({*own, *(other for _, other in links)})
    if slips := Key("", [*{*areas} - {*own}]).values & Key("", [*{*own}]).values:
        raise InputError(f"{label} writes {quoted(sorted(slips))} in two ways. Match the spelling.")
    found = _linked(label, header[area], areas, links, bool(weights))
    found.remarks = []  # a table need not give each pair both ways
    for at in ours:
        titles = dict(zip(own, columns[at], strict=True))
        found.keys.setdefault(header[at], [titles.get(name, "") for name in areas])
    return found


def _areas_in(cells: Sequence[str], own: Sequence[str]) -> list[list[str]]:
    """The areas in each cell. A comma or a space parts them only if the parts are areas."""
    known = set(own)
    strange = {cell for cell in {*cells} - known if cell.casefold() not in MISSING}
    parted = [{cell: _parts(cell, mark) for cell in strange - {"0"}} for mark in ";|, "]
    lists = max(parted, key=lambda lists: sum(len(known & {*parts}) for parts in lists.values()))
    fitting = [parts for parts in lists.values() if known & {*parts}]
    are_lists = 2 * len(fitting) > len(lists) and any(map(known.issuperset, fitting))
    if not (are_lists and len(known) == len(own)):
        lists = {cell: re.split(" ?[;|] ?", cell) for cell in strange}
    return [[cell] if cell in known else lists.get(cell, []) for cell in cells]


def _parts(cell: str, mark: str) -> list[str]:
    """Lists may be written as in Python or R: ['a', 'b'], c(1, 3) or 2:4."""
    if run := re.fullmatch(r"(\d{1,9}):(\d{1,9})", cell):
        return [*map(str, range(int(run[1]), int(run[2]) + 1)[:1000])]
    inside = re.sub(r"^(?:c?\(|\[|\{)(.*)[)\]}]$", r"\1", cell)
    return [name for part in inside.split(mark) if (name := part.strip(" '\""))]


def _matrix(rows: list[list[str]], label: str) -> FoundMap | None:
    """None if the rows are not a square of weights, with or without names."""
    width = max(at for at in range(len(rows[0])) if any(row[at] for row in rows)) + 1
    if min(width, len(rows)) < 3 or abs(width - len(rows)) > 1:
        return None
    first = [cell for cell in rows[0] if cell]
    has_corner = len(first) < width or _weight(first[0]) is None
    body = rows[1:] if len(rows) + has_corner > width else rows
    titles = first[-len(body) :] if body is not rows else []
    weights = np.array([[*map(_weight, row[width - len(body) : width])] for row in body], float)
    if np.isnan(weights).any() or (len(body) == 3 and weights.all()):  # or three numbered pairs
        return None
    if (weights < 0).any():
        raise InputError(f"{label} has a weight that is negative.")
    names = [re.sub(r"^[XV](?=\d+$)", "", title) for title in titles] or range(1, len(body) + 1)
    areas = as_names([row[0] for row in body] if width > len(body) else names, label)
    # Columns go by their names if those are the rows' names, even as R rewrites them.
    ours, theirs = ([re.sub(r"^X?0*(?=\d)|\W", "", t) for t in own] for own in (areas, titles))
    order = [*map(ours.index, theirs)] if sorted(ours) == sorted(theirs) else range(len(areas))
    links = [(areas[row], areas[order[column]]) for row, column in np.argwhere(weights)]
    return replace(_linked(label, "id", areas, links, True), omits_islands=False)


def _weight(cell: str) -> float | None:
    return TRUTH[cell] if cell in TRUTH else parsed(cell, "," if "," in cell else ".")


def _linked(label: str, key: str, areas: Sequence[str], links: Links, weighted: bool) -> FoundMap:
    place = {area: at for at, area in enumerate(as_names(areas, label))}
    if unknown := sorted({other for _, other in links} - place.keys()):
        raise InputError(f"{label} has {unknown_names(unknown, areas)} only as a neighbour.")
    pairs = {(place[one], place[other]) for one, other in links if one != other}
    one_way = sorted((areas[a], areas[b]) for a, b in pairs if (b, a) not in pairs)
    if weighted and len(pairs) + len(one_way) == len(areas) * (len(areas) - 1) > 6:
        raise InputError(f"{label} links every pair of areas, so it seems to hold distances.")
    said = [f"{label} has links one way only, as {a!r} to {b!r}." for a, b in one_way[:1]]
    return FoundMap(label, {key: [*areas]}, (), [*pairs], True, said)
