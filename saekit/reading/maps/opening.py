"""Tell a map's format by its first bytes, and hand it to what reads it."""

import io
import json
import os
import re
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import closing, suppress
from pathlib import Path
from struct import iter_unpack
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
import shapely
from shapely.geometry import shape

from ...core.errors import InputError
from ..formats import PARQUET, STATA, WORKBOOK, from_frame, table_in_bytes
from ..source import Source, by_library, contents, decoded, encoding_of, require_room
from ..table import cell_text
from .joining import FoundMap
from .neighbours import GRAPH, NO_MAP, read_graph, read_neighbours

PARTS = (".shp", ".shx", ".dbf", ".cpg")  # of a shapefile. Borders are the same in any projection.
ZIPPED = (".gpkg", ".geojson", ".topojson", ".json", ".gal", ".gwt")
SHAPEFILE = b"\0\0\x27\x0a"
EMPTY = shapely.Polygon()
PLAIN_TABLE = re.compile(r'CREATE (TABLE\b|VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\()', re.I)


def open_map(
    source: Source | pd.DataFrame, known: Collection[str], sheet: str | None, encoding: str | None
) -> dict[str, FoundMap]:
    """A file's layers, by name."""
    if isinstance(collection := getattr(source, "__geo_interface__", source), Mapping):
        return json_layers(collection, "The map")
    if isinstance(source, pd.DataFrame):
        return {"": read_neighbours(from_frame(source, "The map"), known)}
    label, data = contents(source, "The map")
    if data.startswith(SHAPEFILE):  # an upload's name must not be taken for a path
        path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
        beside = [path.with_suffix(s) for part in PARTS if path for s in (part.upper(), part)]
        files = {own.suffix.lower(): contents(own, "")[1] for own in beside if own.is_file()}
        return gdal_layers(files | {".shp": data}, label, encoding)
    files = _unzipped(data, label) if data.startswith(b"PK\x03\x04") else {}
    if stems := [name[:-4] for name in files if name.endswith(".shp")]:
        sets = {s: {part: files[s + part] for part in PARTS if s + part in files} for s in stems}
        layers = {s: gdal_layers(parts, label, encoding) for s, parts in sets.items()}
        short = len({Path(s).name for s in stems}) == len(stems)
        return {Path(s).name if short else s: own["map"] for s, own in layers.items() if own}
    data = files.popitem()[1] if len(files) == 1 else data
    if data.startswith(b"SQLite format 3\0"):
        return gdal_layers({".gpkg": data}, label, None)
    if not any(start.match(data) for start in (WORKBOOK, STATA, PARQUET)):
        text = "\n".join(decoded(data, label, encoding, []).strip().replace("\t", " ").splitlines())
        if text.startswith("{"):
            with by_library(label, "JSON file"):
                return json_layers(json.loads(text), label)
        if not text or text.startswith("<"):
            raise InputError(NO_MAP.format(label))
        if GRAPH.match(text) or label.lower().endswith((".gal", ".gwt", ".kwt")):
            return {"": read_graph(text, label)}
    return {"": read_neighbours(table_in_bytes(label, data, sheet, encoding), known)}


def _unzipped(data: bytes, label: str) -> dict[str, bytes]:
    """The files that hold maps, with their suffixes in lower case. A workbook has none."""
    with by_library(label, "zip file"):
        archive = ZipFile(io.BytesIO(data))
        used = [m for m in archive.infolist() if m.filename.lower().endswith(PARTS + ZIPPED)]
        require_room(label, bytes=sum(member.file_size for member in used))
        # Other ways of packing unpack without regard to the stated size.
        used = [m for m in used if m.compress_type <= ZIP_DEFLATED and "._" not in m.filename]
        names = [m.filename[:-4] + m.filename[-4:].lower() for m in used]
        files = dict(zip(names, [archive.open(m).read(m.file_size) for m in used], strict=True))
    if not files and not {"xl/workbook.xml", "content.xml"} & {*archive.namelist()}:
        raise InputError(NO_MAP.format(label))
    return files


def json_layers(content: Mapping[str, Any], label: str) -> dict[str, FoundMap]:
    with by_library(label, "GeoJSON FeatureCollection or TopoJSON file"):
        if content.get("type") == "Topology":
            return _topology(content, label)
        features = content["features"]
        shapes = [_shape(feature["geometry"]) for feature in features]
        return {"": FoundMap(label, _keys(features, label), shapes)}


def _shape(geometry: Any) -> Any:
    """None if it is damaged, which matters only if the table has that area."""
    with suppress(LookupError, AttributeError, TypeError, ValueError, shapely.errors.ShapelyError):
        return shape(geometry) if geometry else EMPTY


def _keys(features: list[Any], label: str) -> dict[str, list[str]]:
    rows = [feature.get("properties") or {} for feature in features]
    titles = dict.fromkeys(title for row in rows for title in row)
    require_room(label, cells=len(rows) * len(titles))
    keys = {str(title): [cell_text(row.get(title)) for row in rows] for title in titles}
    if any("id" in feature for feature in features):
        keys["feature id" if "id" in keys else "id"] = [cell_text(f.get("id")) for f in features]
    return keys


def _topology(topology: Any, label: str) -> dict[str, FoundMap]:
    """GDAL gets only the numbers: they point nowhere, and it would mix up keys like id and ID."""
    members = {name: own.get("geometries", [own]) for name, own in topology["objects"].items()}
    bare = {key: topology[key] for key in ("type", "transform", "arcs") if key in topology}
    bare["objects"], arcs = {}, topology["arcs"]
    # An arc can be used any number of times, so a small file can unpack to a vast map.
    used = re.findall(r"-?\d+", str([m.get("arcs") for own in members.values() for m in own]))
    require_room(label, bytes=16 * sum(len(arcs[max(at, ~at)]) for at in map(int, used)))
    for name, own in members.items():
        outlines = [
            {"id": at, "type": member["type"] or "Polygon", "arcs": member.get("arcs") or []}
            for at, member in enumerate(own)
        ]
        bare["objects"][name] = {"type": "GeometryCollection", "geometries": outlines}
    layers = gdal_layers({".topojson": json.dumps(bare).encode()}, label, None)
    for name, found in layers.items():
        shapes = dict(zip(found.keys["id"], found.shapes, strict=True))  # GDAL may skip a member
        found.shapes = [shapes.get(str(at)) for at in range(len(members[name]))]
        found.keys = _keys(members[name], label)
    return layers


def gdal_layers(
    files: Mapping[str, bytes], label: str, encoding: str | None
) -> dict[str, FoundMap]:
    """The layers that have polygons, in files that are given by their suffixes.

    GDAL opens whatever a file points to, on this machine or the network. So it is only given a
    copy, in a folder of its own, that is known to be of the right format and to point nowhere.
    """
    main = next(suffix for suffix in (".shp", ".gpkg", ".topojson") if suffix in files)
    if main == ".shp" and not (files[main].startswith(SHAPEFILE) and {".shx", ".dbf"} < {*files}):
        raise InputError(f"{label} is not a whole shapefile. Zip its .shp, .shx and .dbf together.")
    if main == ".shp" and not encoding and ".cpg" not in files:
        encoding = encoding_of(files[".dbf"][int.from_bytes(files[".dbf"][8:10], "little") : -1])
    with by_library(label, "map"), TemporaryDirectory() as folder:
        import pyogrio.raw

        index = files.get(".shx", b"")[100:]  # which may list one large shape again and again
        require_room(label, bytes=2 * sum(size for _, size in iter_unpack(">II", index)))
        for suffix, data in files.items():
            Path(folder, f"map{suffix}").write_bytes(data)
        path, layers = str(Path(folder, f"map{main}")), {}
        if main == ".gpkg":
            _keep_plain_tables(path, label)
        path = "TopoJSON:" * (main == ".topojson") + path
        options = {"encoding": encoding, "return_fids": True}
        for layer in [name for name, kind in pyogrio.list_layers(path) if kind]:
            about, fids, stored, fields = pyogrio.raw.read(path, layer=layer, **options)
            keys = {t: [*map(cell_text, f)] for t, f in zip(about["fields"], fields, strict=True)}
            if (fid := pyogrio.read_info(path, layer).get("fid_column", "")) not in ("", "fid"):
                keys[fid] = [*map(str, fids)]
            shapes = shapely.from_wkb([own or EMPTY.wkb for own in stored], "ignore")
            if shapely.area(shapes).any():
                layers[str(layer)] = FoundMap(label, keys, shapes.tolist())
    return layers


def _keep_plain_tables(path: str, label: str) -> None:
    """A view, a virtual table or a computed column is a program, which could do anything."""
    with closing(sqlite3.connect(path)) as database:
        database.execute("SELECT 1 FROM gpkg_contents LIMIT 0")  # or it is no GeoPackage
        schema = database.execute("SELECT lower(type), name, sql FROM sqlite_master").fetchall()
        computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = 2"
        for kind, name, sql in (row for row in schema if row[0] not in ("index", "trigger")):
            if kind == "view":
                database.execute('DROP VIEW "{}"'.format(name.replace('"', '""')))
            elif not PLAIN_TABLE.match(sql) or database.execute(computed, [name]).fetchone():
                raise InputError(f"{label} has a linked table, {name!r}. Save the layer afresh.")
