"""Turn polygons into neighbours, which share a stretch of border, and into outlines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Floats, Integers
from ..core.checks import number
from ..core.errors import InputError
from ..core.names import CheckedNames, Names
from .geography import Geography
from .links import Links, symmetric

POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def from_pieces(
    names: Names, pieces: Sequence[Any], places: list[list[int]], tolerance: float
) -> Geography:
    """The areas in the map's own order. `places` says which of the `pieces` make up each."""
    order = sorted(range(len(names)), key=places.__getitem__)
    names = CheckedNames(names[area] for area in order)
    shapes = [_whole([pieces[at] for at in places[area]]) for area in order]
    polygons = np.array(shapes, object)
    # Small areas can vanish when a map is simplified. A dot borders nothing, and draws nothing.
    if (lost := shapely.is_empty(polygons)).any() and not lost.all():
        polygons[lost] = shapely.Polygon(shapely.get_coordinates(polygons)[[0] * 4])
    is_polygon = np.isin(shapely.get_type_id(polygons), POLYGON_TYPES)
    for at in np.flatnonzero(~is_polygon | shapely.is_empty(polygons))[:1]:
        if shapes[at] is None:
            raise InputError(f"Area {names[at]!r} has no readable geometry.")
        found = "an empty one" if shapes[at].is_empty else f"a {shapes[at].geom_type}"
        raise InputError(f"Area {names[at]!r} needs a Polygon or MultiPolygon, but has {found}.")
    points, owner = shapely.get_coordinates(polygons, return_index=True)
    for at in owner[~np.isfinite(points).all(axis=1)][:1]:
        raise InputError(f"Area {names[at]!r} has a coordinate that is missing or infinite.")
    polygons = _across_the_date_line(polygons, points)
    pairs = bordering(polygons, number(tolerance, "tolerance", low=0))
    return Geography(Links(symmetric(*pairs, len(names)), names), outlines(polygons))


def _whole(pieces: list[Any]) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    parts = shapely.get_parts(pieces)
    return shapely.multipolygons(parts[shapely.area(parts) > 0])


def _across_the_date_line(polygons: Any, points: Floats) -> Any:
    """A map in degrees that is narrower if its west is put to its east, as Alaska and Fiji are."""
    longitude = points[:, 0]
    in_degrees = np.all(np.abs(points) <= (180.001, 90.001))
    gaps = np.diff(ordered := np.unique(longitude))
    if not in_degrees or not len(gaps) or gaps.max() < max(90, 360 - np.ptp(ordered)):
        return polygons
    west = ordered[gaps.argmax()]
    return shapely.transform(polygons, lambda xy: xy + np.outer(xy[:, 0] <= west, (360, 0)))


def outlines(polygons: Any) -> list[tuple[Floats, ...]]:
    """Each shape's closed loops, outer ones anticlockwise and holes clockwise, ready to fill."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    is_outer = np.diff(part, prepend=-1) > 0
    rings = np.where(shapely.is_ccw(rings) == is_outer, rings, shapely.reverse(rings))
    points, ends = shapely.get_coordinates(rings), np.cumsum(shapely.get_num_coordinates(rings))
    loops: list[list[Floats]] = [[] for _ in polygons]
    for area, start, end in zip(owner[part], [0, *ends[:-1]], ends, strict=True):
        loops[area].append(points[start:end])
    return [*map(tuple, loops)]


def bordering(polygons: Any, tolerance: float) -> tuple[Integers, Integers]:
    """The pairs that share a stretch of border. Meeting at a corner is not enough."""
    shapes, areas = np.array(polygons), len(polygons)
    start, end, owner = _strokes(shapes)
    # In degrees, a shape that crosses the date line seems to cover all that lies on its latitude.
    in_degrees = np.all((np.abs(start.real) <= 180.001) & (np.abs(start.imag) <= 90.001))
    wraps = np.isin(np.arange(areas), owner[in_degrees & (np.abs(end.real - start.real) > 350)])
    if tolerance:
        sure = np.empty(0, np.int64)
        valid = shapely.make_valid(shapes)
        shapes = shapely.buffer(valid, tolerance / 2, join_style="mitre", mitre_limit=1.5)
    else:
        sure = np.unique(_with_a_common_stroke(start, end, owner) @ (areas, 1))

    one, other = shapely.STRtree(shapes).query(shapes)
    doubtful = (one < other) & ~np.isin(one * areas + other, sure)
    one, other = one[doubtful], other[doubtful]
    broken = ~shapely.is_valid(shapes)
    mended = shapes.copy()
    mended[broken] = shapely.make_valid(shapes[broken])
    first, second = mended[one], mended[other]
    if (edges := wraps[one] | wraps[other]).any() and not tolerance:
        first[edges], second[edges] = shapely.boundary([shapes[one[edges]], shapes[other[edges]]])
    meet = shapely.intersects(first, second)
    # Swollen shapes that met at a corner overlap in a speck, with a perimeter of a few tolerances.
    shared = shapely.length(shapely.intersection(first[meet], second[meet])) > 5 * tolerance
    return np.divmod(np.append(sure, (one * areas + other)[meet][shared]), areas)


def _strokes(shapes: Any) -> tuple[Any, Any, Integers]:
    """The ends of each straight piece of border, as x + iy, and the area that it belongs to."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points = xy[:, 0] + 1j * xy[:, 1]
    drawn = (ring[:-1] == ring[1:]) & (points[:-1] != points[1:])
    return points[:-1][drawn], points[1:][drawn], owner[part][ring[1:][drawn]]


def _with_a_common_stroke(start: Any, end: Any, owner: Integers) -> Integers:
    """Most maps draw a border alike from both sides, which is far quicker to see than overlap."""
    middle = start + end
    order = np.argsort(middle.real + np.pi * middle.imag)
    a, b = order[:-1], order[1:]
    same = ((start[a] == end[b]) & (end[a] == start[b])) | (
        (start[a] == start[b]) & (end[a] == end[b])
    )
    same &= owner[a] != owner[b]
    return np.sort(np.column_stack([owner[a[same]], owner[b[same]]]))
