"""County maps."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from ..geography.geography import Geography
from ..geography.links import links_from_pairs
from .tables import read_table


def catalonia_counties() -> Geography:
    """The 41 counties of Catalonia as they were before 2015, with 95 pairs of neighbours.

    Boundaries © Instituto Geográfico Nacional (CC BY 4.0), merged into counties and simplified.

    Returns
    -------
    Geography

    Examples
    --------
    >>> len(sk.datasets.catalonia_counties())
    41
    """
    return _counties("catalonia")


def california_counties() -> Geography:
    """The 57 counties of `california_schools`, with 131 pairs of neighbours.

    Boundaries from the US Census Bureau. Alpine County has no school in the data, and is left out.

    Returns
    -------
    Geography

    Examples
    --------
    >>> counties = sk.datasets.california_counties()
    >>> len(counties), "Alpine" in counties.names
    (57, False)
    """
    return _counties("california")


@cache
def _counties(region: str) -> Geography:
    from ..geography.polygons import outlines, read_polygons  # loads shapely

    names, shapes = read_polygons(Path(__file__).with_name(f"{region}_counties.geojson"), "area")
    pairs = read_table(f"{region}_neighbours.csv", credit="")
    return Geography(links_from_pairs(pairs, names), outlines(shapes))
