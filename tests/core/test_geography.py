import json
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

import saekit as sk
from saekit import Geography

from .surveys import SEEDS, random_map

ROAD = Geography.from_pairs([("A", "B"), ("C", "B"), ("B", "A"), ("D", "E")], names=list("ABCDEF"))


def pair_set(geography):
    return set(map(frozenset, geography.pairs.to_numpy()))


def squares(**corners):
    def feature(name, x, y, side=1):
        loop = [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]
        geometry = {"type": "Polygon", "coordinates": [loop]}
        return {"type": "Feature", "properties": {"NAME": name, "code": 1}, "geometry": geometry}

    return {"type": "FeatureCollection", "features": [feature(k, *v) for k, v in corners.items()]}


def test_islands_and_other_parts_are_in_the_outermost_ring():
    assert ROAD.rings_around("A", rings=4).tolist() == [0, 1, 2, 4, 4, 4]
    assert ROAD.rings_around("F").tolist() == [2, 2, 2, 2, 2, 0]
    assert ROAD.islands == ("F",)
    assert ROAD.to_frame().part.tolist() == [0, 0, 0, 1, 1, 2]
    assert "6 areas with 3 pairs of neighbours, in 3 parts" in repr(ROAD)
    assert ROAD.without("B").islands == ("A", "C", "F")


@pytest.mark.parametrize("seed", SEEDS)
def test_rings_are_truncated_shortest_paths_however_the_map_is_given(seed):
    adjacency = random_map(seed, 12)
    distance, names = shortest_path(adjacency), list("ABCDEFGHIJKL")
    frame = pd.DataFrame(adjacency, names, names).sample(frac=1, random_state=seed)
    maps = [
        Geography.from_adjacency(adjacency, names=names),
        Geography.from_adjacency(csr_array(adjacency), names=names),
        Geography.from_adjacency(frame),
        Geography.from_distances(distance, names=names),
        Geography.from_distances(distance * 9.5, breaks=[10, 19, 30], names=names),
        Geography.from_pairs(np.take(names, np.argwhere(adjacency)), names=names),
    ]
    for geography in maps:
        for rings in (1, 2, 4):
            found = [geography.rings_around(name, rings=rings) for name in names]
            assert_array_equal(found, np.minimum(distance, rings))


def test_a_grid_counts_steps_along_rows_and_columns():
    rings = Geography.grid(3, 4).rings_around("r0c1", rings=9)
    assert rings.tolist() == [r + abs(c - 1) for r in range(3) for c in range(4)]


def test_polygons_are_neighbours_along_an_edge_but_not_at_a_corner():
    shapes = squares(A=(0, 0), B=(1, 0.5), C=(-1, -1), D=(0, -1.01))
    assert pair_set(sk.read_geography(shapes)) == {frozenset("AB"), frozenset("CD")}
    assert pair_set(sk.read_geography(shapes, tolerance=0.02)) == {
        *map(frozenset, ["AB", "CD", "AD"])
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_geojson_file_in_any_unicode_encoding(tmp_path, encoding):
    path = tmp_path / "map.geojson"
    path.write_text(json.dumps(squares(Montsià=(0, 0)), ensure_ascii=False), encoding)
    assert sk.read_geography(path).names == ("Montsià",)


def test_an_accent_matches_however_it_was_typed():
    geography = Geography.from_pairs([("Montsia\u0300", "B")], names=["Montsi\u00e0", "B"])
    assert geography.islands == ()


def test_shipped_borders_agree_with_shipped_polygons():
    def drawn(region):
        return pair_set(sk.read_geography(files("saekit.datasets") / f"{region}_counties.geojson"))

    catalonia, california = sk.datasets.catalonia_counties(), sk.datasets.california_counties()
    assert (len(catalonia), len(catalonia.pairs), len(california.pairs)) == (41, 95, 131)
    assert drawn("catalonia") == pair_set(catalonia)
    # In the rounded outlines this short border has shrunk to a point.
    assert drawn("california") ^ pair_set(california) == {frozenset(["San Joaquin", "Santa Clara"])}
    assert catalonia.rings_around("Montsià").eq(1).pipe(lambda s: s[s].index.tolist()) == [
        "Baix Ebre"
    ]


def broken(**changes):
    shapes = squares(A=(0, 0))
    shapes["features"][0].update(changes)
    return sk.read_geography(shapes)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Geography([("A", "B")]), "from_pairs"),
        (lambda: Geography.from_pairs([("A", "B", "C")]), "position 0 must be two names"),
        (lambda: Geography.from_pairs([("A", "B"), ("A", None)]), "position 1 must be two names"),
        (lambda: Geography.from_pairs([("A", "A")]), "its own neighbour"),
        (lambda: Geography.from_pairs([("Bages", "X")], names=["bages", "X"]), "mean 'bages'"),
        (
            lambda: Geography.from_adjacency([[0, 1], [0, 0]], names=["A", "B"]),
            "'A' to 'B' disagrees",
        ),
        (lambda: Geography.from_adjacency([[0, np.nan], [1, 0]]), "negative or missing"),
        (lambda: Geography.from_adjacency([[0, 1]]), "must be square"),
        (lambda: Geography.from_distances([[0, 25], [25, 0]]), "breaks="),
        (lambda: Geography.from_distances([[0, 0], [0, 0]]), "is zero"),
        (lambda: Geography.from_distances([[0, 1], [1, 0]], breaks=[5, 2]), "rising"),
        (lambda: sk.read_geography("nowhere.geojson"), "Cannot read"),
        (lambda: sk.read_geography({"type": "Point"}), "FeatureCollection"),
        (lambda: broken(geometry={"type": "Polygon"}), "'A' has no readable geometry"),
        (lambda: broken(geometry={"type": "Point", "coordinates": [0, 0]}), "has a Point"),
        (lambda: sk.read_geography(squares(A=(0, 0, np.inf))), "missing or infinite"),
        (lambda: broken(properties={"x": 1, "y": 2}), "with `name`"),
        (lambda: Geography.grid(0, 3), "rows must be"),
        (lambda: ROAD.rings_around("a"), "did you mean 'A'"),
        (lambda: ROAD.rings_around("A", rings=0), "rings must be"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()
