import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import saekit as sk

from .microdata import AREAS, UNITS, small


def test_every_area_stays_and_results_follow_the_area_table():
    sample = small(areas=AREAS[::-1].set_index("area"))
    assert sample.names == tuple("DCBA")
    assert_array_equal(sample.to_frame(), [[0, 0, 11], [1, 3, 6], [2, 20, 25], [3, 10, 8]])
    assert "6 units from 4 areas" in repr(sample)


def test_codes_match_as_text_and_the_frame_is_left_alone():
    units = UNITS.assign(area=pd.Categorical([1, 1, 1, 2, 2, 3]))
    sample = small(units, areas=AREAS.assign(area=["1", "2", "3", "04"]))
    units.loc[10, "y"] = 99
    assert_allclose(sample.n, [3, 2, 1, 0])
    assert sample.y[0] == 2
    with pytest.raises(AttributeError):
        sample.y = units.y


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"w": [2, 0, 4, 5, -1, 3]}, {}, "'w' is negative in row 14"),
        ({"w": 0}, {}, "'w' is zero in rows 10"),
        ({"w": [2, 4, None, 5, 15, 3]}, {}, "'w' is missing or not a number in row 12"),
        ({"y": [2, 4, 8, np.nan, "n/a", np.inf]}, {}, "'y' is missing .* rows 13, 14 and 15"),
        ({"x": [None, 2, 4, 3, 6, 2]}, {"x": "x"}, "'x' is missing or not a number in row 10"),
        ({"area": [*"AAAB", None, " "]}, {}, "names no area in rows 14 and 15"),
        ({"area": list("AAABbE")}, {}, r"'E' and 'b' \(did you mean 'B'\?\) in rows 14 and 15"),
        ({"stratum": [*"sssst", None]}, {"strata": "stratum"}, "names no stratum in row 15"),
        ({}, {"y": "Y"}, "did you mean 'y'"),
        ({}, {"areas": AREAS.drop(columns="size")}, "needs a column 'size'"),
        ({}, {"areas": AREAS.drop(columns="x"), "x": "x"}, "needs a column 'x'"),
        ({}, {"areas": AREAS.assign(x=[1, 2, None, 4]), "x": "x"}, "for area 'C'"),
        ({}, {"areas": AREAS.assign(size=2)}, "more rows than units for area 'A'"),
        ({}, {"areas": pd.concat([AREAS, AREAS[:1]])}, "repeats 'A'"),
        ({}, {"joint_probabilities": np.eye(2)}, "must be 6 × 6"),
        ({}, {"joint_probabilities": np.eye(6)}, "diagonal"),
        ({}, {"joint_probabilities": np.diag(1 / UNITS.w)}, "missing, zero"),
    ],
)
def test_bad_input_names_the_rows_or_areas(columns, options, message):
    with pytest.raises(sk.InputError, match=message):
        small(UNITS.assign(**columns), **options)


def test_rescaled_weights_are_warned_of():
    with pytest.warns(sk.DegenerateDataWarning, match="add up to 8, but .* They are scaled"):
        small(UNITS.assign(w=UNITS.w / 4))
    with pytest.warns(
        sk.DegenerateDataWarning, match="add up to 3,300, but the areas' sizes to 50"
    ):
        small(UNITS.assign(w=UNITS.w * 100))


@pytest.mark.parametrize("estimator", [sk.greg, sk.modified_greg, sk.greg_synthetic])
@pytest.mark.parametrize(
    ("twin", "message"),
    [(2 * UNITS.x + 1, "'x' and 'twin' are a combination"), (5, "'twin' does not vary")],
)
def test_collinear_x_is_named(estimator, twin, message):
    other = [3.0, 1, 4, 1, 5, 9]
    sample = small(
        UNITS.assign(other=other, twin=twin),
        x=["x", "other", "twin"],
        areas=AREAS.assign(other=2, twin=7),
    )
    with pytest.raises(sk.InputError, match=message):
        estimator(sample)


def test_each_kind_of_estimator_says_which_data_it_wants():
    with pytest.raises(sk.InputError, match="Expected a Sample, not DataFrame"):
        sk.hajek(UNITS)
    with pytest.raises(sk.InputError, match=r"saekit.hajek\(sample\)"):
        sk.composite(small())
