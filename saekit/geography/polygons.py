"""Read GeoJSON polygons, and turn polygons into neighbours and outlines."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ..errors import InputError
from ..records.arrays import Floats
from ..records.checks import number, one_of
from ..records.names import Names, as_names
from .borders import bordering
from .links import Links, symmetric

USUAL_NAME_PROPERTIES = ("area", "name")
POLYGON_TYPES = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def read_polygons(source: Any, name: str | None) -> tuple[Names, list[Any]]:
    """The names and shapes in a FeatureCollection, or in a file that holds one."""
    if isinstance(source, str | os.PathLike):
        try:
            source = parsed_json(Path(source).read_bytes(), source)
        except OSError as error:
            raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    features = features_in(source)
    properties = [feature.get("properties") or {} for feature in features]
    keys = list(dict.fromkeys(key for own in properties for key in own))
    if name is None:
        usual = (key for wanted in USUAL_NAME_PROPERTIES for key in keys if key.lower() == wanted)
        name = next(usual, keys[0] if len(keys) == 1 else None)
    if name is None:
        raise InputError(
            f"Say which property names the areas, with name=. The features have {keys}."
        )
    one_of(name, "name", keys)
    names = as_names([own.get(name) for own in properties], f"The property {name!r}")
    return names, [*map(shape_of, features)]


def features_in(source: Any) -> Sequence[Mapping[str, Any]]:
    collection = getattr(source, "__geo_interface__", source)
    features = collection.get("features") if isinstance(collection, Mapping) else None
    listed = isinstance(features, list | tuple) and all(isinstance(f, Mapping) for f in features)
    if not features or not listed:
        raise InputError("Expected a GeoJSON FeatureCollection, with a feature for each area.")
    return list(features)


def parsed_json(content: str | bytes, label: object) -> Any:
    try:
        return json.loads(content)  # which recognises UTF-8, UTF-16 and their marks
    except UnicodeDecodeError:
        raise InputError(f"{label} is not Unicode text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{label} is not JSON: line {error.lineno}: {error.msg}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not JSON: {error}.") from None


def shape_of(feature: Mapping[str, Any]) -> Any:
    """None if it cannot be read."""
    try:
        geometry = feature["geometry"]
        if isinstance(geometry, dict) and geometry.get("type") == "Polygon":
            # Rings go in several times faster as arrays.
            rings = [np.array(ring) for ring in geometry["coordinates"]]
            if rings and all(ring.ndim == 2 and ring.dtype.kind in "if" for ring in rings):
                return shapely.Polygon(rings[0], rings[1:])
        return shape(geometry)
    except (LookupError, AttributeError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None


def links_and_outlines(
    names: Names, shapes: list[Any], tolerance: float
) -> tuple[Links, list[tuple[Floats, ...]]]:
    polygons = np.array(shapes, object)
    is_polygon = np.isin(shapely.get_type_id(polygons), POLYGON_TYPES)
    for at in np.flatnonzero(~is_polygon | shapely.is_empty(polygons))[:1]:
        if shapes[at] is None:
            raise InputError(f"Area {names[at]!r} has no readable geometry.")
        found = "an empty one" if shapes[at].is_empty else f"a {shapes[at].geom_type}"
        raise InputError(f"Area {names[at]!r} needs a Polygon or MultiPolygon, but has {found}.")
    points, owner = shapely.get_coordinates(polygons, return_index=True)
    for at in owner[~np.isfinite(points).all(axis=1)][:1]:
        raise InputError(f"Area {names[at]!r} has a coordinate that is missing or infinite.")
    pairs = bordering(polygons, number(tolerance, "tolerance", low=0))
    return Links(symmetric(*pairs, len(names)), names), outlines(polygons)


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
