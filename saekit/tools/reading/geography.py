"""Maps from files: pairs of neighbours, GeoDa's .gal, or GeoJSON."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ...errors import InputError
from ...geography.geography import Geography
from ...records.events import warn
from ...records.names import Names, as_names, as_text, listing, unknown_names
from .cells import Grid, cell_text, filled
from .grid import grid_in, read_grid
from .headers import plain, role_of
from .source import Source, contents, decoded, name_of
from .table import without_notes

Neighbours = tuple[list[str], list[tuple[str, str]]]  # every area, and the pairs

PAIR_HEADER = re.compile(
    r"((area|county|district|id|code|name) ?[12ab]|from|to|neighbou?r.*|focal)"
)


def read_geography(
    source: Source | pd.DataFrame,
    *,
    names: Iterable[Any] | None = None,
    name: str | None = None,
    tolerance: float = 0.0,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Geography:
    """Read a two-column table of neighbours, a GeoDa .gal file, or GeoJSON polygons (lesson 14).

    Parameters
    ----------
    source
        A path, an open file, or a DataFrame of pairs.
    names
        The areas of your data. Any that a table of pairs leaves out become islands, with a warning.
        In the table itself, an island is a row with no neighbour.
    name, tolerance
        For GeoJSON, as in `Geography.from_geojson`. With `names`, the property that matches them.
    sheet, encoding
        As for `read_estimates`.

    Returns
    -------
    Geography

    Examples
    --------
    >>> from io import StringIO
    >>> geography = sk.read_geography(StringIO("area,neighbour\\nA,B\\nB,C\\nD,"))
    >>> geography.names, geography.islands
    (('A', 'B', 'C', 'D'), ('D',))
    """
    wanted, label = None if names is None else as_names(names), name_of(source)
    if isinstance(source, pd.DataFrame):
        return _geography(_pairs(read_grid(source, None, None), wanted, True), wanted, label)
    data = contents(source)
    remarks: list[str] = []
    workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf"))
    text = "" if workbook else decoded(data, label, encoding, remarks).strip()
    for remark in remarks:
        warn(f"{label}: {remark}")
    if text.startswith("{") or label.lower().endswith("json"):
        return _from_json(text, label, wanted, name, tolerance)
    if label.lower().endswith(".gal") or re.match(r"(\d+|0 \d+ \S.*) *\r?\n\S+ +\d+\s", text):
        return _geography(_gal(text, label), wanted, label)
    return _geography(_pairs(grid_in(data, label, sheet, encoding), wanted, False), wanted, label)


def _from_json(
    text: str, label: str, wanted: Names | None, name: str | None, tolerance: float
) -> Geography:
    from ...geography.polygons import parsed_json  # loads shapely

    collection = parsed_json(text, label)
    if name is None and wanted is not None:
        name = _matching_property(collection, set(wanted))
    return Geography.from_geojson(
        collection if isinstance(collection, dict) else {}, name=name, tolerance=tolerance
    )


def _matching_property(collection: Any, wanted: set[str]) -> str | None:
    try:
        frame = pd.DataFrame([feature["properties"] for feature in collection["features"]])
    except (KeyError, TypeError, ValueError, AttributeError):
        return None  # from_geojson says what is wrong
    matches = {str(key): len(wanted & set(map(as_text, frame[key]))) for key in frame}
    return max(matches, key=matches.__getitem__) if any(matches.values()) else None


def _gal(text: str, label: str) -> Neighbours:
    """After a header: an area and its number of neighbours on one line, and those on the next."""
    lines = iter(
        [(at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    )
    if not (header := next(lines, (1, []))[1]):
        raise InputError(f"{label} is empty.")
    areas, pairs = [], []
    for at, words in lines:
        if len(words) != 2 or not words[1].isdecimal():
            raise InputError(f"{label}, line {at}: expected an area and its number of neighbours.")
        area, count = words[0], int(words[1])
        neighbours = next(lines, (0, []))[1] if count else []
        if len(neighbours) != count:
            raise InputError(
                f"{label}, line {at}: {area!r} has {count} neighbours, "
                f"but {len(neighbours)} follow."
            )
        areas.append(area)
        pairs += [(area, other) for other in neighbours if other != area]
    if (promised := header[min(1, len(header) - 1)]) != str(len(areas)):
        raise InputError(f"{label} promises {promised!r} areas in line 1, but has {len(areas)}.")
    return list(as_names(areas, label)), pairs


def _pairs(grid: Grid, wanted: Names | None, has_header: bool) -> Neighbours:
    top = next((at for at, (_, cells) in enumerate(grid.rows) if filled(cells) > 1), None)
    if top is None:
        raise InputError(f"{grid.name} holds no pairs of neighbours, GAL or GeoJSON.")
    known = set(wanted or ())
    headed = (at for at, (_, cells) in enumerate(grid.rows[:50]) if _is_header(cells, known))
    header = 0 if has_header else next(headed, None)
    body = without_notes(grid.rows[top if header is None else header + 1 :])[0]
    rows = [(number, [cell_text(cell) for cell in cells if cell != ""]) for number, cells in body]
    if header is None and rows and not set(rows[0][1]) & known.union(*(r for _, r in rows[1:])):
        raise InputError(
            f"{grid.name}: row {rows[0][0]} could be a header or a pair. "
            "Head the two columns 'area' and 'neighbour'."
        )
    for number, cells in rows:
        if len(cells) > 2 or len(set(cells)) < len(cells):
            raise InputError(
                f"{grid.name}: row {number} must hold two different areas, or one island, "
                f"but has {listing([repr(cell) for cell in cells])}. Remove other columns."
            )
    areas = sorted({area for _, cells in rows for area in cells})
    return areas, [(cells[0], cells[1]) for _, cells in rows if len(cells) == 2]


def _is_header(cells: list[Any], areas: set[str]) -> bool:
    titles = [cell_text(cell) for cell in cells if cell != ""]
    usual = [role_of(title) == "area" or PAIR_HEADER.fullmatch(plain(title)) for title in titles]
    return len(titles) > 1 and sum(map(bool, usual)) > 1 and not areas & set(titles)


def _geography(found: Neighbours, wanted: Names | None, label: str) -> Geography:
    areas, pairs = found
    if wanted is None:
        return Geography.from_pairs(pairs, names=areas)
    absent = sorted(set(wanted) - set(areas))
    if unknown := sorted(set(areas) - set(wanted)):
        raise InputError(
            f"{label} has {unknown_names(unknown, absent)}, which the data lack. Match the "
            "spelling, or add a row with no estimate for an area that has no sample."
        )
    if absent:
        message = f"{label} gives no neighbour for {listing([repr(area) for area in absent])}."
        warn(message)
    return Geography.from_pairs(pairs, names=wanted)
