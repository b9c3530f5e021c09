"""Tell what kind of map a file is, and open it."""

import csv
import io
import os
import zipfile
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from ...core.errors import InputError
from ..cells import Row, filled
from ..grid import grid_in, read_grid
from ..source import Source, contents, decoded, name_of
from .features import json_layers, parsed_json
from .found import FoundMap, quoted
from .graphs import is_graph, read_graph
from .layers import (
    SHAPEFILE,
    SHAPEFILE_PARTS,
    Layers,
    geopackage_layers,
    has_polygons,
    read_shapefile,
    require_unpacked,
)
from .lists import read_neighbours
from .matrix import read_matrix
from .unread import refuse_unread

ZIPPED = (".gpkg", ".geojson", ".topojson", ".json", ".gal", ".gwt")
BINARY_TABLES = (b"PK\x03\x04", b"\xd0\xcf", b"PAR1", b"<stata_dta>")


def open_map(
    source: Source | pd.DataFrame, known: Collection[str], sheet: str | None, encoding: str | None
) -> tuple[str, Layers]:
    """The file's name, and its layers of areas. Most formats have only one, called ""."""
    label = name_of(source).replace("The table", "The map")
    if isinstance(collection := getattr(source, "__geo_interface__", source), Mapping):
        return label, json_layers(collection, label)
    if isinstance(source, pd.DataFrame):
        return label, {"": partial(read_neighbours, read_grid(source, None, None), known, True)}
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):
        refuse_unread(label, label, b"")
    data = contents(source)
    refuse_unread(label, label, data)
    if data.startswith(SHAPEFILE):
        parts = {".shp": data, **_files_beside(source, label, len(data))}
        read = partial(read_shapefile, parts, label, encoding)
        return label, {"": read} if has_polygons(data) else {}
    if data.startswith(b"PK") and (layers := _zipped(data, label, encoding)) is not None:
        return label, layers
    return label, _layers(data, label, known, sheet, encoding)


def _layers(
    data: bytes, label: str, known: Collection[str], sheet: str | None, encoding: str | None
) -> Layers:
    if data.startswith(b"SQLite format 3\0"):
        return geopackage_layers(data, label)
    remarks: list[str] = []
    text = "" if data.startswith(BINARY_TABLES) else decoded(data, label, encoding, remarks).strip()

    def with_remarks(read: "partial[FoundMap]") -> FoundMap:
        found = read()
        found.remarks += [f"{label}: {remark}" for remark in remarks]
        return found

    def neighbours() -> FoundMap:
        if is_graph(text, label):
            return read_graph(text, label)
        spaced = _spaced_matrix(text, label)
        return spaced or read_neighbours(grid_in(data, label, sheet, encoding), known, False)

    is_json = text.startswith("{") or label.lower().endswith("json")
    layers = json_layers(parsed_json(text, label), label) if is_json else {"": neighbours}
    return {name: partial(with_remarks, partial(read)) for name, read in layers.items()}


def _spaced_matrix(text: str, label: str) -> FoundMap | None:
    """R's write.table and NumPy's savetxt put spaces between the weights."""
    last = text[text.rfind("\n") + 1 :].rpartition('"')[2]
    if last.count(" ") < 2 or any(mark in last for mark in ",;|\t"):
        return None
    lines = csv.reader(map(str.strip, text.splitlines()), delimiter=" ", skipinitialspace=True)
    try:
        rows: list[Row] = [(at, [*cells]) for at, cells in enumerate(lines, 1)]
    except csv.Error:
        return None
    return read_matrix([row for row in rows if filled(row[1])], label)


def _files_beside(source: Source, label: str, size: int) -> dict[str, bytes]:
    """The rest of a shapefile. An upload has only a name, which must not be taken for a path."""
    if not isinstance(source, str | os.PathLike):
        return {}
    paths = {
        suffix: path
        for suffix in SHAPEFILE_PARTS[1:]
        for spelling in (suffix.upper(), suffix)
        if (path := Path(source).expanduser().with_suffix(spelling)).is_file()
    }
    require_unpacked(size + sum(path.stat().st_size for path in paths.values()), label)
    return {suffix: contents(path) for suffix, path in paths.items()}


def _zipped(data: bytes, label: str, encoding: str | None) -> Layers | None:
    """None for a workbook, which is a zip file too."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        if not data.startswith(b"PK\x03\x04"):
            return None
        raise InputError(f"{label} is a damaged zip file. Download it again.") from None
    members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in archive.infolist()}
    members = {path: m for path, m in members.items() if not path.name.startswith("._")}
    if {"[Content_Types].xml", "mimetype"} & {*map(str, members)}:
        return None
    shapefiles = [path for path in members if path.suffix.lower() == ".shp"]
    wanted = SHAPEFILE_PARTS if shapefiles else ZIPPED
    used = {path: member for path, member in members.items() if path.suffix.lower() in wanted}
    require_unpacked(sum(member.file_size for member in used.values()), label)
    files = {path: _unpacked(archive, member, label) for path, member in used.items()}

    if shapefiles:
        stems: dict[str, dict[str, bytes]] = {}
        for path, content in files.items():
            stems.setdefault(str(path.with_suffix("")).lower(), {})[path.suffix.lower()] = content
        distinct = len({path.stem for path in shapefiles}) == len(shapefiles)
        return {
            path.stem if distinct else str(path.with_suffix("")): partial(
                read_shapefile, stems[str(path.with_suffix("")).lower()], label, encoding
            )
            for path in shapefiles
            if has_polygons(files[path])
        }
    if len(files) == 1:
        return _layers(next(iter(files.values())), label, (), None, encoding)
    for path in () if files else members:
        refuse_unread(f"{path.name}, in {label},", path.name, b"")
    held = quoted(map(str, files or members)) if members else "nothing"
    raise InputError(f"{label} is a zip file that holds {held}. Unpack it, and give the map.")


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, label: str) -> bytes:
    try:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError  # the others unpack without regard to the stated size
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except Exception:  # zipfile and zlib have many kinds of error
        raise InputError(
            f"{label} is damaged, locked or packed in an unusual way. Unpack it, and zip it again."
        ) from None
