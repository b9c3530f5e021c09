"""From a file to a Geography: choose the layer, name its areas, and keep those that are wanted."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.names import Names, as_names, quoted
from ...core.notes import warn
from ...geography.geography import Geography
from ...geography.links import Links, symmetric
from ..source import Source
from .joining import FoundMap, Join, join


def read_geography(
    source: Source | pd.DataFrame,
    *,
    names: Iterable[Any] | None = None,
    name: str | None = None,
    column: str | None = None,
    layer: str | None = None,
    tolerance: float = 0.0,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Geography:
    """Read which areas are neighbours, from boundaries or from a list (lesson 14).

    Boundaries are GeoJSON, TopoJSON, a GeoPackage or a shapefile, zipped or not. A list is a table
    of pairs or of each area's neighbours, a matrix of weights, GAL, GWT or an INLA graph.

    Parameters
    ----------
    source
        A path, an open file, a DataFrame of neighbours, a GeoDataFrame, or GeoJSON as a dict.
    names
        The areas of your data, whose names the map takes. A larger map is cut down to them, and
        any that a list leaves out become islands, each with a warning. The names from
        `read_estimates` bring their table's other columns, and the map may match any of those.
    name, column
        The map's key and the table's column to join by. By default, those that match.
    layer
        Which layer to read, if the file has several. By default, the one that matches.
    tolerance
        The widest gap between boundaries, in their own units, that still counts as a border.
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
    from ...geography.polygons import from_pieces  # these load shapely
    from .opening import open_map

    areas = None if names is None else as_names(names)
    known = {*(areas or ())}.union(*getattr(areas, "aliases", {}).values())
    layers = open_map(source, known, sheet, encoding)
    joins, wanted = {}, [own for own in layers if layer in (None, own)]
    for own in wanted:
        with suppress(InputError) if wanted[1:] else nullcontext():
            joins[own] = join(layers[own], areas, name, column)
    if len(joins) != 1:
        several = f"The map has the layers {[*layers]}. Choose one with `layer`."
        raise InputError(several if layers else "The map has no polygons, and so no borders.")
    layer, match = joins.popitem()
    found, areas = layers[layer], areas or as_names(match.key.texts, f"The map's {match.key}")
    choices = [f"Read the layer {layer!r} of {found.label}."] * (len(layers) > 1)
    warn(*choices, *[f"Joined {match}."] * (tuple(match.column.texts) != areas), severity="quiet")
    warnings = _warnings(match, found, areas)
    if found.shapes:
        geography = from_pieces(areas, found.shapes, match.places, tolerance)
    else:
        area_at = {at: area for area, own in enumerate(match.places) for at in own}
        pairs = [(area_at[a], area_at[b]) for a, b in found.pairs if a in area_at and b in area_at]
        one, other = np.array(pairs, int).reshape(-1, 2).T
        geography = Geography(Links(symmetric(one, other, len(areas)), areas))
    if found.shapes and 2 * len(geography.islands) > len(geography) == len(found.shapes) > 3:
        warnings.append("Most areas have no neighbour. If the borders have gaps, set `tolerance`.")
    warn(*warnings)
    return geography


def _warnings(match: Join, found: FoundMap, names: Names) -> list[str]:
    label, areas = found.label, dict(zip(names, match.places, strict=True))
    empty = {at for at, shape in enumerate(found.shapes) if shape is not None and shape.is_empty}
    lists = {
        f"is cut down to the table's {len(names):,} areas, leaving out": match.spare,
        "gives no neighbour for": [area for area, own in areas.items() if {*own} <= empty],
        "has several pieces, which are put together, for": [a for a in areas if areas[a][1:]],
    }
    said = [f"Took the table's {a!r} for {b!r} in {label}." for a, b in match.respelt[:1]]
    said += [f"{label} {what} {quoted(own)}." for what, own in lists.items() if own]
    if match.key.counts_rows and match.spare:
        said.append(f"Row numbers join {match}. Check that both number the areas alike.")
    return [*found.remarks, *said]
