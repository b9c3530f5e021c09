"""Each form of file gives one map: a road A–B–C, and the island D."""

import io
import json

import pandas as pd
import pytest

import saekit as sk


def square(name, x):
    ring = [[x, 0], [x + 1, 0], [x + 1, 1], [x, 1], [x, 0]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {
        "type": "Feature",
        "properties": {"name": f"Long {name}", "key": name},
        "geometry": geometry,
    }


GAL = "A 1\nB\nB 2\nA C\nC 1\nB\nD 0\n\n"
FEATURES = [square(*place) for place in zip("ABCD", (0, 1, 2, 5), strict=True)]
FORMS = {
    "pairs": "area,neighbour\nA,B\nB,C\nD,\n",
    "no header": "A,B\nB,A\nB,C\nD\n",
    "dressed": "Borders\n\nFrom;To\n A ;B\nC;B\nD;\n\nSource: an atlas\n",
    "GAL": f"4\n{GAL}",
    "GeoDa's GAL": f"0 4 areas key\n{GAL}".replace("\n", "\r\n"),
    "GeoJSON": json.dumps({"type": "FeatureCollection", "features": FEATURES}),
}


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_map(form, codec):
    geography = sk.read_geography(io.BytesIO(FORMS[form].encode(codec)), names=list("ABCD"))
    assert geography.pairs.to_numpy().tolist() == [["A", "B"], ["B", "C"]]
    assert geography.islands == ("D",)


def test_a_frame_and_an_area_that_the_pairs_leave_out():
    pairs = pd.DataFrame({"x": ["01"], "y": ["02"]})
    with pytest.warns(sk.DegenerateDataWarning, match="no neighbour for '03'"):
        assert sk.read_geography(pairs, names=["01", "02", "03"]).islands == ("03",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("one,other\nA,B\n", "needs a header"),
        ("from,to,km\nA,B,3\nA,C,90\n", "'km' differs between an area's rows"),
        ("A,B,C\nB,A\n", "a column of areas and one of neighbours"),
        ("from,to\nA,b\n", "'B' .did you mean 'b'"),
        (f"5\n{GAL}", "promises '5' areas"),
        ("2\nA 2\nB\nB 1\nA\n", "a count of neighbours is wrong"),
        ("{broken", "not a readable JSON"),
        ('{"features": 3}', "FeatureCollection"),
        ("", "holds no map"),
    ],
)
def test_a_refusal_names_the_cause(text, words):
    with pytest.raises(sk.InputError, match=words):
        sk.read_geography(io.StringIO(text), names=list("ABCD"))
