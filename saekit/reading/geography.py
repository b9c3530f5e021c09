"""Maps from files, joined to the areas of a table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..core.names import as_names
from ..core.notes import warn
from ..geography.geography import Geography
from .source import Source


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
    from .maps.reading import read_map  # loads shapely

    wanted = None if names is None else as_names(names)
    read = read_map(source, wanted, name, column, layer, tolerance, sheet, encoding)
    if read.warnings:
        warn(" ".join(read.warnings))
    return read.geography
