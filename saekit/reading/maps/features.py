"""GeoJSON, which needs no extra, and TopoJSON."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ...core.errors import InputError
from .found import FoundMap, Keys, as_keys
from .layers import NO_SHAPE, Layers, read_topology, require_unpacked

POLYGONS = ("Polygon", "MultiPolygon")


def json_layers(content: Any, label: str) -> Layers:
    if isinstance(content, Mapping) and content.get("type") == "Topology":
        return _topology_layers(content, label)
    features = features_in(content)
    if "attributes" in features[0] and "properties" not in features[0]:
        raise InputError(f"{label} is Esri JSON, which cannot be read. Download it as GeoJSON.")
    found = FoundMap(label, _keys(features), shape_at=lambda at: _shape(features[at]))
    return {"": lambda: found}


def _shape(feature: Mapping[str, Any]) -> Any:
    return NO_SHAPE if feature.get("geometry", "") is None else shape_of(feature)


def _keys(features: Sequence[Mapping[str, Any]]) -> Keys:
    properties = [own if isinstance(own := f.get("properties"), Mapping) else {} for f in features]
    titles = dict.fromkeys(title for own in properties for title in own)
    columns = {str(title): [own.get(title) for own in properties] for title in titles}
    if any("id" in feature for feature in features):
        columns["feature id" if "id" in columns else "id"] = [f.get("id") for f in features]
    return as_keys(columns)


def _topology_layers(topology: Mapping[str, Any], label: str) -> Layers:
    def read(members: list[Any]) -> FoundMap:
        shapes: Callable[[], dict[int, Any]] = cache(
            lambda: read_topology(_bare(topology, members, label), label)
        )

        def shape_at(at: int) -> Any:
            return shapes().get(at, NO_SHAPE) if members[at]["type"] in (None, *POLYGONS) else None

        return FoundMap(label, _keys(members), shape_at=shape_at)

    try:
        objects = {name: own.get("geometries", [own]) for name, own in topology["objects"].items()}
        return {
            name: partial(read, members)
            for name, members in objects.items()
            if {member["type"] for member in members}.intersection(POLYGONS)
        }
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{label} is TopoJSON, but its objects cannot be read.") from None


def _bare(topology: Mapping[str, Any], members: list[Any], label: str) -> str:
    """The topology with only its numbers, for GDAL would follow a link in it."""

    def numbers(value: Any) -> str:
        text = json.dumps(value, separators=(",", ":"))
        if not re.fullmatch(r"[-+\d.e,\[\]]*", text):
            raise ValueError
        return text

    try:
        arcs, points, polygons = topology["arcs"], 0, []
        for at, member in enumerate(members):
            if member["type"] in POLYGONS:
                used = numbers(member.get("arcs", []))
                for arc in map(int, re.findall(r"-?\d+", used)):
                    points += len(arcs[~arc if arc < 0 else arc])
                polygons.append(f'{{"type":"{member["type"]}","id":"{at}","arcs":{used}}}')
        parts = ['"type":"Topology"']
        if transform := topology.get("transform"):
            scale, shift = numbers(transform["scale"]), numbers(transform["translate"])
            parts.append(f'"transform":{{"scale":{scale},"translate":{shift}}}')
        collection = f'{{"type":"GeometryCollection","geometries":[{",".join(polygons)}]}}'
        parts += [f'"objects":{{"map":{collection}}}', f'"arcs":{numbers(arcs)}']
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{label} is TopoJSON, but its arcs cannot be read.") from None
    require_unpacked(16 * points, label)  # an arc can be used any number of times
    return f"{{{','.join(parts)}}}"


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
