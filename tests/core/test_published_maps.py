"""Maps as offices publish them. Each is a grid of two rows: 1 2 3 above 4 5 6."""

import io
import json
import shutil
import sqlite3
import sys
import warnings
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import saekit as sk
from saekit.cli import main
from saekit.core.names import as_names
from saekit.own_data.neighbours import map_for, map_keys
from saekit.reading.source import LIMITS

FILES = Path(__file__).parents[1] / "files"
GRID = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]
CODES = [f"09{county:03}" for county in range(1, 12, 2)]
TREES = ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir"]
NUMBERS = list("123456")
MATRIX = np.zeros((6, 6), int)
for one, other in GRID:
    MATRIX[one, other] = MATRIX[other, one] = 1
AROUND = [np.flatnonzero(row) for row in MATRIX]


def pairs(geography):
    return {frozenset(pair) for pair in geography.pairs.to_numpy().tolist()}


def grid(names):
    return {frozenset([names[a], names[b]]) for a, b in GRID if b < len(names)}


def table(areas, **columns):
    names = as_names(areas)
    names.aliases = {title: tuple(texts) for title, texts in columns.items()}
    return names


def table_file(name, area):
    columns = pd.read_csv(FILES / name, dtype=str)
    return table(columns[area], **columns.loc[:, columns.nunique() == len(columns)])


def upload(data, name="upload"):
    opened = io.BytesIO(data.encode() if isinstance(data, str) else data)
    opened.name = name
    return opened


def square(at):
    return shapely.box(at % 3, at // 3, at % 3 + 1, at // 3 + 1)


def geojson(shapes=None, **keys):
    rows = pd.DataFrame(keys).to_dict("records")
    shapes = shapes or [*map(square, range(len(rows)))]
    features = [
        {"properties": row, "geometry": shape and shape.__geo_interface__}
        for row, shape in zip(rows, shapes, strict=True)
    ]
    return upload(json.dumps({"features": features}))


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return upload(packed.getvalue())


def shapefile(stem="map"):
    with zipfile.ZipFile(FILES / "shapefile.zip") as archive:
        return {name.replace("map", stem): archive.read(name) for name in archive.namelist()}


def write(path, keys, shapes=None, **options):
    from pyogrio import raw

    shapes = shapely.to_wkb([*map(square, range(6))] if shapes is None else shapes)
    options = {"geometry_type": "Polygon", "crs": "EPSG:27700", **options}
    raw.write(path, shapes, [*map(np.array, keys.values())], [*keys], **options)
    return path


CODED = ["feature_id.geojson", "plain.geojson", "shapefile.zip", "map.gpkg", "topo.json"]
CODED += ["county_adjacency.txt", "neighbour_lists.csv"]
NUMBERED = ["matrix.csv", "inla.adj", "weights.gwt", "row_numbers.gal"]


@pytest.mark.parametrize("name", CODED + NUMBERED)
def test_a_published_map_by_path_and_by_upload(name):
    names = table_file(*(("base.csv", "NAME") if name in CODED else ("base_numbered.csv", "area")))
    for source in (FILES / name, upload((FILES / name).read_bytes())):
        assert pairs(sk.read_geography(source, names=names)) == grid(names)
    alone = sk.read_geography(FILES / name)
    assert pairs(alone) == grid(sorted(alone.names))


@pytest.mark.parametrize("name", CODED)
def test_lost_zeros_and_a_larger_map_are_remarked_on(name):
    with pytest.warns(sk.DegenerateDataWarning, match="'9001' for '09001'"):
        found = sk.read_geography(FILES / name, names=table_file("codes_lost_zero.csv", "GEOID"))
    assert pairs(found) == grid([code[1:] for code in CODES])
    names = table_file("one_state.csv", "NAME")
    with pytest.warns(sk.DegenerateDataWarning, match="cut down to the table's 4 areas"):
        found = sk.read_geography(FILES / name, names=names)
    assert (found.names, pairs(found)) == (names, grid(names))


@pytest.mark.parametrize("name", NUMBERED)
def test_row_numbers_are_not_matched_by_order(name):
    with pytest.raises(sk.InputError, match="order never counts"):
        sk.read_geography(FILES / name, names=table_file("base.csv", "NAME"))
    names = table(TREES, row=NUMBERS)
    with pytest.raises(sk.InputError, match="Only row numbers"):
        sk.read_geography(FILES / name, names=names)
    assert pairs(sk.read_geography(FILES / name, names=names, column="row")) == grid(TREES)


def lines(header, row, both=True):
    links = [(a, b) for a in range(6) for b in AROUND[a] if both or a < b]
    return "\n".join(
        [header, *(row.format(CODES[a], CODES[b], TREES[a], TREES[b]) for a, b in links)]
    )


def lists(header, form):
    rows = (f'{CODES[a]},"{form([CODES[b] for b in AROUND[a]])}"' for a in range(6))
    return "\n".join([header, *rows])


LABELLED = pd.DataFrame(MATRIX, CODES, CODES)
LAYOUTS = {
    "Census, with pipes": lines(
        "County Name|County GEOID|Neighbor Name|Neighbor GEOID|Length", "{2}, ZZ|{0}|{3}, ZZ|{1}|7"
    ),
    "Census, as CSV": lines("countyname,fipscounty,neighborname,fipsneighbor", "{2},{0},{3},{1}"),
    "libpysal": lines(",focal,neighbor,weight", "7,{0},{1},0.5") + "\n8,09001,09011,0.0",
    "ArcGIS": lines("OBJECTID,src_GEOID,nbr_GEOID,LENGTH,NODE_COUNT", "1,{0},{1},2.5,0", False),
    "lists with spaces": lists("area,neighbours", " ".join),
    "lists with semicolons": lists("GEOID,adjacent", "; ".join),
    "lists first": pd.read_csv(FILES / "neighbour_lists.csv", dtype=str)
    .iloc[:, ::-1]
    .to_csv(index=False),
    "lists from Python": lists("GEOID,neighbors", str),
    "a column each": "\n".join(
        ["code,n_neighbours,neighbour1,neighbour2,neighbour3"]
        + [",".join([CODES[a], "2", *(CODES[b] for b in AROUND[a])]) for a in range(6)]
    ),
    "a matrix with names": LABELLED.to_csv(),
    "its columns reversed": LABELLED.iloc[:, ::-1].add_prefix("X").to_csv(),
    "only a header": LABELLED.to_csv(index=False),
    "write.table": LABELLED.to_csv(sep=" ", index_label=False),
    "write.csv2": (LABELLED / 3).to_csv(sep=";", decimal=","),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("names", [None, CODES])
def test_a_layout_of_neighbours(layout, names):
    assert pairs(sk.read_geography(upload(LAYOUTS[layout]), names=names)) == grid(CODES)


def test_the_census_list_joins_by_name_despite_its_slips():
    text = (FILES / "county_adjacency.txt").read_text()
    text = text.replace('\n"Birch County, ZZ"\t', "\n\t").replace('\n"Elm C', '\n"Fir C')
    names = [f"{tree} County, ZZ" for tree in TREES]
    assert pairs(sk.read_geography(upload(text), names=names)) == grid(names)


def test_a_name_with_a_comma_or_a_space_is_not_a_list():
    text = 'area,neighbour\nNorth,North West\nWest,"Bristol, City of"\nBristol,West\n'
    assert len(sk.read_geography(upload(text))) == 5


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
@pytest.mark.parametrize("seed", range(5))
def test_a_random_graph_comes_back_from_each_format(seed):
    rng = np.random.default_rng(seed)
    linked = np.triu(rng.random((9, 9)) < 0.3, 1)
    linked |= linked.T
    around = [(at + 1, [str(b + 1) for b in np.flatnonzero(row)]) for at, row in enumerate(linked)]
    kept = rng.permutation(9)[:7]
    expected = {frozenset([str(a + 1), str(b + 1)]) for a in kept for b in kept if linked[a, b]}
    for text in (
        "9\n" + "".join(f"{a} {len(b)}\n{' '.join(b)}\n" for a, b in around),
        "9\n" + "".join(f"{a} {len(b)} {' '.join(b)}\n" for a, b in around),
        "id,neighbours\n" + "".join(f"{a},{' '.join(b) or 0}\n" for a, b in around),
        pd.DataFrame(linked * 1).to_csv(header=False, index=False),
    ):
        assert pairs(sk.read_geography(upload(text), names=kept + 1)) == expected


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"GEO_ID": [f"0500000US{code}" for code in CODES]}, CODES),
        ({"NAME": [tree.upper() for tree in TREES]}, TREES),
        ({"code": [f"{code}.0" for code in range(101, 107)]}, [*map(str, range(101, 107))]),
    ],
)
def test_a_respelling_is_remarked_on(keys, names):
    with pytest.warns(sk.DegenerateDataWarning, match="Took the table's"):
        assert pairs(sk.read_geography(geojson(**keys), names=names)) == grid(names)


def test_a_census_prefix_in_the_table_needs_no_remark():
    names = [f"0500000US{code}" for code in CODES]
    assert pairs(sk.read_geography(geojson(GEOID=CODES), names=names)) == grid(names)


def test_a_code_in_parts():
    parts = geojson(STATEFP10=9, COUNTYFP10=[code[2:] for code in CODES])
    assert pairs(sk.read_geography(parts, names=CODES)) == grid(CODES)


def test_keys_that_disagree_must_be_chosen_between():
    shifted = CODES[1:] + CODES[:1]
    with pytest.raises(sk.InputError, match=r"two ways that disagree.*'old'.*'new'"):
        sk.read_geography(geojson(old=shifted, new=CODES), names=CODES)
    found = sk.read_geography(geojson(old=shifted, new=CODES), names=CODES, name="old")
    assert pairs(found) == grid(shifted)


def test_namesakes_on_a_larger_map_are_never_guessed_at():
    keys = {"NAME": [*TREES[:5], "Alder"], "GEOID": CODES, "FID": NUMBERS[::-1]}
    with pytest.raises(sk.InputError, match="several areas whose 'NAME' is 'Alder'"):
        sk.read_geography(geojson(**keys), names=table(TREES[:3], FID=NUMBERS[:3]))
    with pytest.warns(sk.DegenerateDataWarning, match="cut down"):
        found = sk.read_geography(geojson(**keys), names=table(TREES[:3], fips=CODES[:3]))
    assert pairs(found) == grid(TREES[:3])
    with pytest.raises(sk.InputError, match="Only row numbers"):
        sk.read_geography(geojson(**keys), names=[1, 3, 5])


def test_an_area_in_pieces_and_one_with_no_outline():
    shapes = [square(0), square(1), square(2), None]
    with pytest.warns(sk.DegenerateDataWarning, match="no neighbour for 'E3'.*pieces.*'E1'"):
        found = sk.read_geography(
            geojson(shapes, code=["E1", "E2", "E1", "E3"]), names=["E1", "E2", "E3"]
        )
    assert (pairs(found), len(found.outlines[0])) == ({frozenset(["E1", "E2"])}, 2)


def test_a_shape_across_the_date_line_does_not_cover_its_latitude():
    across = shapely.Polygon([(170, 0), (179, 0), (-179, 1), (-179, 8), (179, 9), (170, 9)])
    shapes = [across, shapely.box(160, 1, 170, 8), shapely.box(0, 0, 5, 5)]
    assert pairs(sk.read_geography(geojson(shapes, name=list("ABC")))) == {frozenset("AB")}


def test_a_map_across_the_date_line_is_put_together():
    shapes = [shapely.box(west, 0, west + 1, 1) for west in (178, 179, -180, -179)]
    found = sk.read_geography(geojson(shapes, name=list("ABCD")))
    assert pairs(found) == {frozenset("AB"), frozenset("BC"), frozenset("CD")}
    assert np.ptp(np.concatenate([loops[0] for loops in found.outlines])[:, 0]) == 4


def test_a_topology_keeps_an_area_with_no_outline():
    topology = json.loads((FILES / "topo.json").read_text())
    last = next(iter(topology["objects"].values()))["geometries"][-1]
    last["type"] = last["arcs"] = None
    with pytest.warns(sk.DegenerateDataWarning, match="no neighbour for 'Fir'"):
        assert pairs(sk.read_geography(upload(json.dumps(topology)))) == grid(TREES[:5])


def test_an_inla_graph_on_one_line():
    assert pairs(sk.read_geography(upload("2 1 1 2 2 1 1"))) == {frozenset("12")}


def test_a_bare_shapefile_in_metres_with_codes_as_floats(tmp_path):
    shapes = [shapely.transform(square(at), lambda xy: 5e5 + 1e4 * xy) for at in range(6)]
    path = write(tmp_path / "a.shp", {"code": np.arange(101.0, 107)}, shapes)
    assert pairs(sk.read_geography(path)) == grid([*map(str, range(101, 107))])
    with pytest.raises(sk.InputError, match="not a whole shapefile"):
        sk.read_geography(upload(path.read_bytes(), str(path)))


def test_a_shapefile_that_does_not_mark_its_encoding(tmp_path):
    names = ["Łódź", *TREES[1:]]
    for codec, given in (("UTF-8", None), ("cp1250", None), ("cp852", "cp852")):
        path = write(tmp_path / f"{codec}.shp", {"name": np.array(names, object)}, encoding=codec)
        path.with_suffix(".cpg").unlink()
        assert sk.read_geography(path, encoding=given).names == tuple(names)


def test_layers_are_chosen_or_refused_by_name(tmp_path):
    path = write(tmp_path / "a.gpkg", {"code": np.array(CODES, object)}, layer="counties")
    write(path, {"name": np.array(TREES, object)}, layer="woods")
    write(path, {"code": [1]}, [shapely.Point(0, 0)], layer="towns", geometry_type="Point")
    assert map_keys(path) == {"counties": ["code"], "woods": ["name"]}
    with pytest.raises(sk.InputError, match=r"'counties', 'woods'.*`layer`"):
        sk.read_geography(path)
    assert pairs(sk.read_geography(path, layer="woods")) == grid(TREES)
    found, remarks = map_for(sk.DirectEstimates(np.ones(6), 1, names=CODES), path)
    assert (pairs(found), remarks) == (grid(CODES), ["Read the layer 'counties' of a.gpkg."])

    files = {**shapefile("maps/old"), **shapefile("maps/new"), "__MACOSX/._old.shp": b""}
    with pytest.raises(sk.InputError, match=r"'old', 'new'.*`layer`"):
        sk.read_geography(zipped(files), names=CODES)
    assert pairs(sk.read_geography(zipped(files), names=CODES, layer="new")) == grid(CODES)


@pytest.mark.parametrize("name", ["map.gpkg", "plain.geojson"])
def test_another_map_in_a_zip_file(name):
    packed = zipped({name: (FILES / name).read_bytes(), "read me.txt": "Borders"})
    assert pairs(sk.read_geography(packed, names=CODES)) == grid(CODES)


def test_gdal_is_given_nothing_that_points_elsewhere(tmp_path, monkeypatch):
    from pyogrio import raw

    virtual = f"<OGRVRTDataSource><SrcDataSource>{FILES / 'map.gpkg'}</SrcDataSource>"
    with pytest.raises(sk.InputError, match="holds no map"):
        sk.read_geography(upload(virtual, "map.gpkg"))
    with pytest.raises(sk.InputError, match="not a whole shapefile"):
        sk.read_geography(zipped({**shapefile(), "map.shp": virtual}))

    with closing(sqlite3.connect(shutil.copy(FILES / "map.gpkg", tmp_path))) as database:
        database.execute("CREATE VIEW seen AS SELECT 1")
        assert len(sk.read_geography(tmp_path / "map.gpkg")) == 6
        database.execute("CREATE VIRTUAL TABLE linked USING fts5(words)")
    with pytest.raises(sk.InputError, match="linked table, 'linked'"):
        sk.read_geography(tmp_path / "map.gpkg")

    given, read = [], raw.read
    monkeypatch.setattr(
        raw,
        "read",
        lambda path, **k: (
            given.append(Path(path.removeprefix("TopoJSON:")).read_text()) or read(path, **k)
        ),
    )
    link = {"type": "link", "properties": {"href": "elsewhere.prj"}}
    topology = {**json.loads((FILES / "topo.json").read_text()), "crs": link}
    assert pairs(sk.read_geography(upload(json.dumps(topology)))) == grid(TREES)
    assert ["elsewhere" in text for text in given] == [False]


def test_the_size_limit_applies_unpacked(monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes", 20_000)
    topology = json.loads((FILES / "topo.json").read_text())
    next(iter(topology["objects"].values()))["geometries"][0]["arcs"] = [[0] * 1000]
    for source in (zipped({**shapefile(), "map.dbf": bytes(30_000)}), upload(json.dumps(topology))):
        assert len(source.getvalue()) < 20_000
        with pytest.raises(sk.InputError, match="over the limit"):
            sk.read_geography(source)


@pytest.mark.parametrize("name", ["shapefile.zip", "map.gpkg", "topo.json"])
def test_without_the_extra_the_cure_is_named(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(sk.InputError, match="extra called formats"):
        sk.read_geography(FILES / name)


@pytest.mark.parametrize("name", CODED + NUMBERED)
def test_a_damaged_file_is_read_or_refused(name):
    data, rng, refusals = (FILES / name).read_bytes(), np.random.default_rng(1), 0
    for at in rng.integers(len(data), size=6):
        for damaged in (data[:at], data[:at] + b"\0" + data[at + 1 :]):
            try:
                with warnings.catch_warnings(action="ignore"):
                    sk.read_geography(upload(damaged, name))
            except sk.InputError:
                refusals += 1
    assert refusals


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (upload(b"\x1f\x8b\x08", "nb.rds"), "holds no map.*GeoJSON"),
        (upload("<?xml?><kml/>", "a.kml"), "holds no map"),
        (zipped({"doc.kml": "<kml/>"}), "holds no map"),
        (upload('{"features": [{"attributes": {}}]}'), "not a readable GeoJSON"),
        (upload(pd.DataFrame(1 - np.eye(6), CODES, CODES).to_csv()), "seems to hold distances"),
        (upload((-LABELLED).to_csv()), "a weight that is negative"),
        (upload("area,neighbour,touches\nA,B,1\nA,C,0"), "'touches' differs"),
        (upload("area,neighbour,adjacent\nA,B,1\nC,B,0\nB,A,1"), "'adjacent' differs"),
        (upload(",a,a,a,b,b,b\n" + LABELLED.to_csv()), "repeats 'a' and 'b'"),
        (upload(LAYOUTS["Census, with pipes"] + "\nTotal||||98"), "no 'County GEOID'.*'Total'"),
        (upload(geojson(id=CODES).read().replace(b"1.0", b"null", 1)), "no readable geometry"),
        (upload("2\n1 1 2\n2 1 3"), "'3' only as a neighbour"),
        (upload(lines("from,to", "{0},{1}") + "\n9001,09011"), "'9001'|spelling"),
        (geojson(NAME=TREES), r"no key that matches.*'NAME' \('Alder'\)"),
    ],
)
def test_a_refusal_names_the_cause(source, words):
    with pytest.raises(sk.InputError, match=words):
        sk.read_geography(source, names=CODES)


def test_the_commands_advice_names_flags_that_work(tmp_path, capsys):
    (path := tmp_path / "map.json").write_bytes(geojson(a=NUMBERS, b=NUMBERS[::-1]).read())
    command = ["estimate", str(FILES / "base_numbered.csv"), "--neighbours", str(path)]
    assert main(command) == 2
    assert "Choose with --map-key and --map-column." in capsys.readouterr().err
    assert main([*command, "--map-key", "c"]) == 2
    assert "no key 'c' for --map-key. Choose from ['a', 'b']." in capsys.readouterr().err
    assert main([*command, "--map-key", "a", "--method", "rings"]) == 0


def test_a_map_that_lacks_an_area_is_refused_in_python_as_in_the_command():
    with pytest.raises(sk.InputError, match=r"lacks 1 .*'Atlantis'"):
        sk.read_geography(FILES / "plain.geojson", names=[*CODES[:4], "Atlantis"])
    direct = sk.DirectEstimates(np.arange(6), 1, names=CODES)
    with pytest.raises(sk.InputError, match=r"lacks 1 .*'09011' \(did you mean '09012'"):
        map_for(direct, geojson(GEOID=[*CODES[:5], "09012"]))


@pytest.mark.parametrize("title", ["id", "ID", "NAME"])
def test_a_topology_keeps_apart_keys_with_like_titles(title):
    topology = json.loads((FILES / "topo.json").read_text())
    others = [f"x{number}" for number in NUMBERS]
    for member, other in zip(topology["objects"]["counties"]["geometries"], others, strict=True):
        member["properties"][title] = other
    for names in (CODES, TREES, others):
        assert pairs(sk.read_geography(topology, names=names)) == grid(names)


def test_a_member_of_a_topology_is_not_lost_in_silence():
    topology = json.loads((FILES / "topo.json").read_text())
    topology["objects"]["counties"]["geometries"][1].update(type="Point", coordinates=[0, 0])
    with pytest.raises(sk.InputError, match="'Birch' has no readable geometry"):
        sk.read_geography(topology)


def test_features_that_each_have_keys_of_their_own_count_toward_the_cells():
    features = [{"properties": {str(at): 1}, "geometry": None} for at in range(5000)]
    with pytest.raises(sk.InputError, match="over the limit"):
        sk.read_geography({"features": features})


@pytest.mark.parametrize("names", [None, TREES])
def test_a_neighbour_that_lost_its_zero_is_no_new_area(names):
    text = lines("name,code,neighbour", "{2},{0},{1}").replace("09003,09001", "09003,9001")
    with pytest.raises(sk.InputError, match="'9001' in two ways"):
        sk.read_geography(upload(text), names=names)


def test_codes_that_differ_only_in_zeros_are_told_apart_if_the_table_has_both():
    codes = ["01", "001", *CODES[2:]]
    for names in (None, codes):
        assert pairs(sk.read_geography(geojson(code=codes), names=names)) == grid(codes)
    with pytest.raises(sk.InputError, match="several areas whose 'code' is '001' and '01'"):
        sk.read_geography(geojson(code=codes), names=codes[1:])


def test_a_geopackage_whose_codes_are_its_primary_key(tmp_path):
    path = write(tmp_path / "a.gpkg", {"code": np.arange(101, 107)}, layer_options={"FID": "code"})
    assert pairs(sk.read_geography(path)) == grid([*map(str, range(101, 107))])
