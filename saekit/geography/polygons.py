"""Read GeoJSON polygons, and find which of them share a border."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ..errors import InputError
from ..records.arrays import Floats, Integers
from ..records.checks import one_of
from ..records.names import Names, as_names

USUAL_NAME_PROPERTIES = ("area", "name")


def read_polygons(source: Any, name: str | None) -> tuple[Names, list[Any]]:
    """The names and shapes in a FeatureCollection, or in a file that holds one."""
    if isinstance(source, str | os.PathLike):
        try:
            source = parsed_json(Path(source).read_bytes(), source)
        except OSError as error:
            raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    collection = getattr(source, "__geo_interface__", source)
    features = collection.get("features") if isinstance(collection, Mapping) else None
    listed = isinstance(features, list | tuple) and all(isinstance(f, Mapping) for f in features)
    if not features or not listed:
        raise InputError("Expected a GeoJSON FeatureCollection, with a feature for each area.")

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
    return names, [_polygon(f, area) for f, area in zip(features, names, strict=True)]


def parsed_json(content: str | bytes, label: object) -> Any:
    try:
        return json.loads(content)  # which recognises UTF-8, UTF-16 and their marks
    except UnicodeDecodeError:
        raise InputError(f"{label} is not Unicode text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{label} is not JSON: line {error.lineno}: {error.msg}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not JSON: {error}.") from None


def _polygon(feature: Mapping[str, Any], area: str) -> Any:
    try:
        polygon = shape(feature["geometry"])
    except (KeyError, AttributeError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"Area {area!r} has no readable geometry.") from None
    if polygon.is_empty or polygon.geom_type not in ("Polygon", "MultiPolygon"):
        found = "an empty one" if polygon.is_empty else f"a {polygon.geom_type}"
        raise InputError(f"Area {area!r} needs a Polygon or MultiPolygon, but has {found}.")
    if not np.isfinite(shapely.get_coordinates(polygon)).all():
        raise InputError(f"Area {area!r} has a coordinate that is missing or infinite.")
    return polygon


def bordering(polygons: list[Any], tolerance: float) -> tuple[Integers, Integers]:
    """The pairs that share a stretch of border. Meeting at a corner is not enough."""
    shapes = shapely.make_valid(np.array(polygons))
    if tolerance:
        shapes = shapely.buffer(shapes, tolerance / 2, join_style="mitre", mitre_limit=1.5)
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    one, other = one[one < other], other[one < other]
    # Swollen shapes that met at a corner overlap in a speck, with a perimeter of a few tolerances.
    shared = shapely.length(shapely.intersection(shapes[one], shapes[other])) > 5 * tolerance
    return one[shared], other[shared]


def outline(polygon: Any) -> tuple[Floats, ...]:
    """A shape's closed loops, outer ones anticlockwise and holes clockwise, ready to fill."""
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(polygon)]
    return tuple(shapely.get_coordinates(loop) for loop in shapely.get_rings(parts))
