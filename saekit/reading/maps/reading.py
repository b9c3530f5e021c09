"""From a file to a Geography: choose the layer, name its areas, and keep those that are wanted."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ...core.names import CheckedNames, Names, as_names, unknown_names
from ...geography.geography import Geography
from ...geography.links import Links, symmetric
from ...geography.polygons import links_and_outlines
from ..source import Source
from .formats import open_map
from .found import FoundMap, quoted
from .joining import Join, join
from .keys import Key, chosen
from .layers import Layers

USUAL_KEYS = ("area", "name", "geoid", "geo_id", "fips", "code", "id")


class ReadMap(NamedTuple):
    geography: Geography
    choices: list[str]  # what was plain from the files
    warnings: list[str]  # what was assumed or left out


@contextmanager
def _without_collection() -> Iterator[None]:
    """A map makes millions of small lists, which the garbage collector would keep going over."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collection()
def read_map(
    source: Source | pd.DataFrame,
    names: Names | None,
    name: str | None = None,
    column: str | None = None,
    layer: str | None = None,
    tolerance: float = 0.0,
    sheet: str | None = None,
    encoding: str | None = None,
) -> ReadMap:
    known = {*(names or ())}.union(*getattr(names, "aliases", {}).values())
    label, layers = open_map(source, known, sheet, encoding)
    choices = []
    if layer is None and len(layers) > 1 and names is not None:
        layer = _layer_that_joins(layers, names, name, column)
        choices = [f"Read the layer {layer!r} of {label}."]
    found = _layer(layers, layer, label)
    warnings = list(found.remarks)
    match = None
    if names is not None:
        match = join(found, names, name, column)
    elif column is not None:
        raise InputError("`column` is a column of your table, so it needs `names`.")
    if names is None or match is None:
        key = _naming_key(found, name)
        names = as_names(key.texts, f"The key {key} of {label}")
        places = [[at] for at in range(len(names))]
    else:
        places = match.places
        if tuple(match.column.texts) != names:
            choices.append(f"Joined {match}.")
        warnings += _warnings(match, found, names, asked=(name, column) != (None, None))
    if found.shape_at is None:
        geography = _from_pairs(found, names, places)
    else:
        shapes = [_whole([*map(found.shape_at, own)]) for own in places]
        geography = _from_shapes(shapes, names, places, tolerance)
        if lost := [names[at] for at in np.flatnonzero(shapely.is_empty(shapes))]:
            warnings.append(f"{label} has no outline, and so no neighbour, for {quoted(lost)}.")
    if 2 * len(geography.islands) > len(geography) == len(found) > 3:
        cure = " If its borders have gaps, set `tolerance`." if found.shape_at else ""
        warnings.append(f"Most areas of {label} have no neighbour.{cure}")
    return ReadMap(geography, choices, warnings)


def keys_by_layer(source: Source, sheet: str | None, encoding: str | None) -> dict[str, list[str]]:
    _, layers = open_map(source, (), sheet, encoding)
    return {
        layer: [key.title for key in chosen(read().keys, None, "")]
        for layer, read in layers.items()
    }


def _layer_that_joins(
    layers: Layers, names: Names, name: str | None, column: str | None
) -> str | None:
    joined = []
    for layer, read in layers.items():
        with suppress(InputError):
            join(read(), names, name, column)
            joined.append(layer)
    return joined[0] if len(joined) == 1 else None


def _layer(layers: Layers, layer: str | None, label: str) -> FoundMap:
    if not layers:
        raise InputError(f"{label} has no polygons. Points and lines have no borders to share.")
    if layer in layers or (layer is None and len(layers) == 1):
        return layers[next(iter(layers)) if layer is None else layer]()
    if "" in layers:
        raise InputError(f"`layer` is for a file with several maps, and {label} has one.")
    lack = "" if layer is None else f", and not {layer!r}"
    titles = ", ".join(map(repr, layers))
    raise InputError(f"{label} has the layers {titles}{lack}. Choose one with `layer`.")


def _naming_key(found: FoundMap, name: str | None) -> Key:
    keys = chosen(found.keys, name, "The map has no key {!r} for `name`")
    if len(keys) == 1 or (keys and found.shape_at is None):
        return keys[0]
    distinct = [key for key in keys if len(set(key.texts) - {""}) == len(found)]
    for key in (key for usual in USUAL_KEYS for key in distinct if key.title.lower() == usual):
        if not key.texts[0].replace(".", "", 1).isdecimal() or "." not in key.texts[0]:
            return key  # and not a surface, in a property called area
    if len(distinct) == 1:
        return distinct[0]
    if not distinct:
        raise InputError(f"{found.label} has no property or id that tells its areas apart.")
    titles = ", ".join(map(str, distinct))
    raise InputError(f"Say which key names the areas of {found.label}, with `name`: {titles}.")


def _warnings(match: Join, found: FoundMap, names: Names, asked: bool) -> list[str]:
    said, label = [], found.label
    if respelt := match.respelt:
        said.append(f"Took the table's {respelt[0]!r} for {respelt[1]!r} in {label}, and so on.")
    used = {at for places in match.places for at in places}
    if spare := [text for at, text in enumerate(match.key.texts) if at not in used]:
        slips = [text for text in spare if Key("", [text]).values <= match.column.values and text]
        if slips and found.shape_at is None:
            raise InputError(
                f"{label} has {unknown_names(slips, match.column.texts)}. Match the spelling."
            )
        said.append(
            f"{label} is cut down to the table's {len(names):,} areas, leaving out "
            f"{quoted(spare)}. To keep an area with no sample, give it a row with no estimate."
        )
    unlike = len(found.keys) > 1 and match.key.title.lower() != match.column.title.lower()
    if match.key.counts_rows and (spare or unlike) and not asked:
        said.append(f"Row numbers join {match}. Check that both number the areas alike.")
    areas = list(zip(names, match.places, strict=True))
    if absent := [area for area, places in areas if not places]:
        said.append(f"{label} gives no neighbour for {quoted(absent)}.")
    if pieces := [area for area, places in areas if len(places) > 1]:
        said.append(f"{label} has {quoted(pieces)} in several pieces, which are put together.")
    return said


def _from_pairs(found: FoundMap, names: Names, places: list[list[int]]) -> Geography:
    area_at = np.full(len(found), -1)
    for area, own in enumerate(places):
        for at in own:
            area_at[at] = area
    one, other = area_at[found.pairs].T
    kept = (one >= 0) & (other >= 0) & (one != other)
    return Geography(Links(symmetric(one[kept], other[kept], len(names)), names))


def _from_shapes(
    shapes: list[Any],
    names: Names,
    places: list[list[int]],
    tolerance: float,
) -> Geography:
    # Small areas can vanish when a map is simplified. A dot borders nothing, and draws nothing.
    lost = shapely.is_empty(shapes)
    if lost.any() and len(points := shapely.get_coordinates(shapes)):
        dot = shapely.Polygon(points[[0] * 4])
        shapes = [dot if is_lost else own for own, is_lost in zip(shapes, lost, strict=True)]
    order = sorted(range(len(names)), key=places.__getitem__)  # the map's own
    in_order = CheckedNames(names[area] for area in order)
    links, outlines = links_and_outlines(in_order, [shapes[area] for area in order], tolerance)
    return Geography(links, outlines)


def _whole(pieces: list[Any]) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    parts = shapely.get_parts(pieces)
    return shapely.multipolygons(
        parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)]
    )
