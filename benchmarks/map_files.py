"""Reading a large map in each format, beside the library that only loads the file.

The map is a grid of squares with 32 points to an outline. The columns are timed separately, so a
part can come out above the whole.
"""

import json
import shutil
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas
import libpysal
import numpy as np
import pandas as pd
import pyogrio
import shapely

import saekit as sk
from saekit.geography.polygons import from_pieces

from .measuring import median_seconds, ms, print_table

SIDE = 150


def topology(codes: list[str]) -> dict[str, object]:
    """A square for each code, each with an arc of its own."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    members = [{"type": "Polygon", "arcs": [[at]], "id": code} for at, code in enumerate(codes)]
    return {
        "type": "Topology",
        "objects": {"areas": {"type": "GeometryCollection", "geometries": members}},
        "arcs": [(corners + divmod(at, SIDE)).tolist() for at in range(len(codes))],
    }


def write_maps(folder: Path, frame: geopandas.GeoDataFrame) -> None:
    (folder / "parts").mkdir()
    for name in ("parts/map.shp", "map.gpkg", "map.geojson"):
        frame.to_file(folder / name)
    shutil.make_archive(str(folder / "map"), "zip", folder / "parts")
    (folder / "map.topojson").write_text(json.dumps(topology(list(frame.GEOID))))
    weights = libpysal.weights.Rook.from_dataframe(frame, ids="GEOID")
    weights.to_adjlist(drop_islands=True).iloc[:, :2].to_csv(folder / "pairs.csv", index=False)
    for name in ("map.gal", "map.gwt"):
        file = libpysal.io.open(str(folder / name), "w")
        file.write(weights)
        file.close()


def main() -> None:
    warnings.filterwarnings("ignore", "DBF relating to GWT")
    x, y = np.divmod(np.arange(SIDE**2), SIDE)
    shapes = shapely.segmentize(shapely.box(x, y, x + 1, y + 1), 0.125)
    codes = [f"{code:06}" for code in range(1001, 1001 + SIDE**2)]
    columns = {"GEOID": codes, "NAME": [f"Area {code}" for code in codes], "ALAND": 7 * x + y}
    frame = geopandas.GeoDataFrame(columns, geometry=shapes, crs="EPSG:27700")

    loaders: dict[str, tuple[str, Callable[[str], object]]] = {
        **dict.fromkeys(
            ["map.zip", "map.gpkg", "map.geojson", "map.topojson"],
            ("pyogrio", pyogrio.read_dataframe),
        ),
        **dict.fromkeys(["map.gal", "map.gwt"], ("libpysal", lambda p: libpysal.io.open(p).read())),
        "pairs.csv": ("pandas", partial(pd.read_csv, dtype=str)),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_maps(Path(folder), frame)
        for name, (library, load) in loaders.items():
            path = str(Path(folder, name))
            tasks = [partial(sk.read_geography, path, names=codes), partial(load, path)]
            if library == "pyogrio":
                own = list(pyogrio.read_dataframe(path).geometry)
                tasks.append(
                    partial(from_pieces, tuple(codes), own, [[at] for at in range(len(own))], 0)
                )
            ours, theirs, *borders = median_seconds(*tasks, rounds=3)
            of_which = ms(borders[0]) if borders else ""
            rows.append([f"`{name}`", ms(ours), of_which, f"{ms(theirs)} ({library})"])
    header = [f"{len(codes):,} areas", "`read_geography`", "Of which borders and outlines"]
    print_table([*header, "Loading alone"], rows)
    (rook,) = median_seconds(
        partial(libpysal.weights.Rook.from_dataframe, frame, ids="GEOID"), rounds=3
    )
    print(f"libpysal finds the same borders, from common vertices only, in {ms(rook)}.")
