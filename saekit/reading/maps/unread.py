"""Formats of map that are not read, so that a refusal can name the format and the cure."""

from pathlib import PurePosixPath

from ...core.errors import InputError

CONVERT = "Save it as a GeoPackage or GeoJSON, with QGIS for example."
FROM_R = "In R, write a map with sf::st_write, or neighbours with spdep::write.nb.gal."
TO_GAL = "Save the neighbours as a GAL file, or as a table of pairs."
# What is not read: its name, its suffixes, how such a file starts, and the cure.
UNREAD: list[tuple[str, str, tuple[bytes, ...], str]] = [
    ("an R data file", ".rda .rdata .rds", (b"RDX2\n", b"RDX3\n", b"X\n\0\0"), FROM_R),
    ("KML", ".kml .kmz", (), CONVERT),
    ("GML", ".gml", (), CONVERT),
    ("a GDAL virtual file", ".vrt", (b"<OGRVRT",), CONVERT),
    ("an Esri geodatabase", ".gdb .gdbtable .mdb", (), CONVERT),
    ("a MapInfo map", ".mif .map", (b"!table",), CONVERT),
    ("FlatGeobuf", ".fgb", (b"fgb\x03",), CONVERT),
    ("GeoParquet", ".geoparquet", (), CONVERT),
    ("GeoJSON in lines", ".geojsonl .geojsons .ndjson", (b"\x1e{",), CONVERT),
    ("a QGIS project", ".qgz .qgs", (), "Export its layer as a GeoPackage."),
    ("one part of a shapefile", ".dbf .shx .prj .cpg", (), "Give the .shp, or a zip of them all."),
    ("an ArcGIS weights file", ".swm", (), TO_GAL),
    ("a MATLAB file", "", (b"MATLAB ",), TO_GAL),
    ("a Matrix Market file", ".mtx", (b"%%MatrixMarket",), TO_GAL),
    ("a BayesX graph", ".gra", (), TO_GAL),
    ("a BUGS list", "", (b"list(",), TO_GAL),
    ("a picture", ".svg", (b"%PDF", b"\x89PNG", b"\xff\xd8\xff"), "Look for its boundary file."),
    ("XML or a web page", "", (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html"), CONVERT),
    ("a compressed file", ".tar", (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc", b"Rar!"), "Unpack it."),
]


def refuse_unread(label: str, name: str, data: bytes) -> None:
    if data.startswith(b"PAR1") and b'"primary_column"' in data[-1_000_000:]:
        name = "map.geoparquet"
    by_suffix = [row for row in UNREAD if PurePosixPath(name).suffix.lower() in row[1].split()]
    for kind, _, _, cure in by_suffix or [row for row in UNREAD if data.startswith(row[2])]:
        raise InputError(f"{label} is {kind}, which cannot be read as a map. {cure}")
