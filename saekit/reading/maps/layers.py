"""Shapefiles, GeoPackages and TopoJSON's arcs, read by GDAL.

GDAL opens whatever a file points to, on this machine or the network. So it is only given a copy,
in a folder of its own, that is known to be of the right format and to point nowhere.
"""

import re
import sqlite3
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ..extras import library
from ..source import MOST_BYTES
from .found import FoundMap, as_keys

Layers: TypeAlias = dict[str, Callable[[], FoundMap]]  # by name; each is read when it is wanted

NO_SHAPE = shapely.Polygon()
SHAPEFILE = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".cpg")  # borders are the same in any projection
POLYGON_TYPES = (5, 15, 25)  # in a shapefile's header: flat, with heights, with measures
PLAIN_TABLE = re.compile(r'CREATE (TABLE\b|VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\()', re.I)


def require_unpacked(size: int, label: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{label} unpacks to over the limit of {MOST_BYTES // 10**6} MB. "
            "Use a generalised map, or only the part that you need."
        )


@contextmanager
def _copied(files: Mapping[str, bytes], label: str, kind: str) -> Iterator[tuple[Any, str]]:
    """pyogrio, and the path of the first of these files, which are given by their suffixes."""
    pyogrio = library("pyogrio", label, kind)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        paths = [Path(folder, f"map{suffix}") for suffix in files]
        try:
            for path, data in zip(paths, files.values(), strict=True):
                path.write_bytes(data)
            yield pyogrio, str(paths[0])
        except InputError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in GDAL, SQLite or GEOS
            cause = str(error).replace(str(paths[0]), label).partition(";")[0]
            raise InputError(f"{label} is {kind}, but cannot be read ({cause}).") from None


def _read(pyogrio: Any, path: str, label: str, fid: str = "", **options: Any) -> FoundMap:
    about, fids, shapes, fields = pyogrio.raw.read(
        path, force_2d=True, return_fids=True, datetime_as_string=True, **options
    )
    columns = {
        str(title): values.tolist()
        for title, values in [*zip(about["fields"], fields, strict=True), (fid, fids)]
        if title and not (values.dtype.kind == "f" and np.any(values % 1 > 0))  # a measurement
    }
    return FoundMap(label, as_keys(columns), shape_at=_shapes(shapes).__getitem__)


def _shapes(stored: Any) -> Any:
    """None where one is damaged."""
    return shapely.from_wkb(
        np.where(pd.isna(stored), np.array(NO_SHAPE.wkb, object), stored), "ignore"
    )


def has_polygons(shp: bytes) -> bool:
    return not shp.startswith(SHAPEFILE) or int.from_bytes(shp[32:36], "little") in POLYGON_TYPES


def read_shapefile(parts: Mapping[str, bytes], label: str, encoding: str | None) -> FoundMap:
    if absent := [suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]:
        raise InputError(
            f"{label} is a shapefile without its {' and '.join(absent)}. "
            "Put the .shp, .shx and .dbf files together in one zip file."
        )
    shp, shx, dbf = (parts[suffix] for suffix in SHAPEFILE_PARTS[:3])
    if not shp.startswith(SHAPEFILE) or not shx.startswith(SHAPEFILE) or len(shx) < 100:
        raise InputError(f"{label} has a .shp or .shx file that is damaged, or not a shapefile.")
    index = np.frombuffer(shx, ">u4", (len(shx) - 100) // 8 * 2, 100).reshape(-1, 2)
    require_unpacked(2 * int(index[:, 1].sum(dtype=np.int64)), label)
    if len(index) != int.from_bytes(dbf[4:8], "little"):
        raise InputError(f"{label}: the .dbf file does not have a row for each shape.")
    remarks = []
    if encoding is None and ".cpg" not in parts:
        try:
            dbf[int.from_bytes(dbf[8:10], "little") :].decode()
            encoding = "UTF-8"
        except UnicodeDecodeError:
            if not dbf[29:30].strip(b"\0"):  # where a code page is marked
                remarks.append(f"{label} is read as Western European. If garbled, set `encoding`.")
    in_order = {suffix: parts[suffix] for suffix in SHAPEFILE_PARTS if suffix in parts}
    with _copied(in_order, label, "a shapefile") as (pyogrio, path):
        found = _read(pyogrio, path, label, encoding=encoding)
    found.remarks += remarks
    return found


def geopackage_layers(data: bytes, label: str) -> Layers:
    def read(layer: str) -> FoundMap:
        with _copied({".gpkg": data}, label, "a GeoPackage") as (pyogrio, path):
            _keep_plain_tables(path, label)
            fid = pyogrio.read_info(path, layer=layer).get("fid_column", "")
            return _read(pyogrio, path, label, "" if fid == "fid" else fid, layer=layer)

    with _copied({".gpkg": data}, label, "a GeoPackage") as (pyogrio, path):
        _keep_plain_tables(path, label)
        listed = pyogrio.list_layers(path)
    return {
        str(layer): partial(read, str(layer))
        for layer, kind in listed
        if kind and not re.search("Point|Line", kind)
    }


def _keep_plain_tables(path: str, label: str) -> None:
    """A view, a virtual table or a computed column is a program, which could do anything."""
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT lower(type), name, sql FROM sqlite_master").fetchall()
        if "gpkg_contents" not in [name for _, name, _ in schema]:
            raise InputError(f"{label} is an SQLite database. Save the map as a GeoPackage.")
        computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = 2"
        for kind, name, sql in schema:
            if kind == "view":
                database.execute('DROP VIEW "{}"'.format(name.replace('"', '""')))
            elif kind not in ("index", "trigger") and (
                not PLAIN_TABLE.match(sql) or database.execute(computed, [name]).fetchone()
            ):
                raise InputError(
                    f"{label} has a computed or linked table, {name!r}, which is not opened. "
                    "Save the map's layer as a new GeoPackage."
                )


def read_topology(text: str, label: str) -> dict[int, Any]:
    """The shapes, by their ids."""
    with _copied({".topojson": text.encode()}, label, "TopoJSON") as (pyogrio, path):
        _, _, shapes, (ids,) = pyogrio.raw.read(path, columns=["id"])
        return dict(zip(map(int, ids), _shapes(shapes), strict=True))
