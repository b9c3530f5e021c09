import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import saekit as sk

ROWS = pd.Series([1, 2, 3])
NAMES = ["Osona", "Anoia", "Bages"]


def test_series_and_dicts_are_matched_by_name():
    direct = sk.DirectEstimates(
        pd.Series([1, 2, 3], NAMES),
        pd.Series([0.3, 0.2, 0.1], NAMES[::-1]),
        n={"Anoia": 20, "Bages": 30, "Osona": 10},
    )
    assert direct.names == tuple(NAMES)
    assert_array_equal(direct.variance, [0.1, 0.2, 0.3])
    assert_array_equal(direct.n, [10, 20, 30])


def test_row_numbers_are_not_names_but_a_named_integer_index_is():
    rows = pd.DataFrame({"code": [7, 5], "y": [1.0, 2.0]}, index=[14, 15])
    assert sk.DirectEstimates(rows.y, 1).names is None
    assert sk.DirectEstimates(rows.y, 1, names=rows.code).names == ("7", "5")
    assert sk.DirectEstimates(rows.set_index("code").y, 1).names == ("7", "5")


def test_names_stay_text():
    assert sk.DirectEstimates([1, 2, 3], 1, names=["00501", "NA", 7.0]).names == (
        "00501",
        "NA",
        "7",
    )


def test_a_mismatch_lists_the_names_and_suggests_near_ones():
    estimate = pd.Series([1, 2, 3], ["00501", "Anoia", "Bages"])
    with pytest.raises(sk.InputError) as caught:
        sk.DirectEstimates(estimate, {501: 1, "Anoya": 1, "Bages": 1})
    assert "lacks '00501' and 'Anoia'" in str(caught.value)
    assert "'501' (did you mean '00501'?)" in str(caught.value)
    assert "'Anoya' (did you mean 'Anoia'?)" in str(caught.value)


@pytest.mark.parametrize(
    "estimate",
    [
        [1, None, 3],
        pd.array([1, pd.NA, 3], dtype="Float64"),
        np.ma.masked_array([1, 2, 3], [False, True, False]),
    ],
)
def test_every_kind_of_missing_estimate_means_no_sample(estimate):
    direct = sk.DirectEstimates(estimate, [1, np.inf, 1], n=[5, None, 5])
    assert_array_equal(direct.unsampled, [False, True, False])
    assert_array_equal(direct.n, [5, 0, 5])
    assert "no sample" in repr(direct)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"variance": [1, -1, 1]}, "variance is negative for area 'Anoia'"),
        ({"variance": [1, -1, 1], "names": None}, "the area at position 1"),
        ({"variance": [1, 1, np.inf]}, "variance is infinite for area 'Bages'"),
        ({"variance": [1, 1]}, "variance has 2 values, but there are 3 areas"),
        ({"variance": np.ones((2, 3))}, r"variance has shape \(2, 3\)"),
        ({"estimate": [1, "two", 3]}, "has 'two' for area 'Anoia'"),
        ({"estimate": [1, 2j, 3]}, "must hold numbers"),
        ({"estimate": [1, np.inf, 3]}, "estimate is infinite for area 'Anoia'"),
        ({"n": ["001", "003", "005"]}, "n must hold numbers, but has '001'"),
        ({"estimate": pd.DataFrame({"e": [1, 2, 3]})}, "one-column table"),
        ({"estimate": ROWS.sort_values(ascending=False), "variance": ROWS}, "different orders"),
        ({"estimate": 3}, "one value for each area"),
        ({"estimate": []}, "one value for each area"),
        ({"estimate": [[1, 2, 3], [1]]}, "rows of different lengths"),
        ({"n": [0, 1, 1]}, "n is 0 beside an estimate for area 'Osona'"),
        ({"n": [1, -1, 1]}, "n is negative for area 'Anoia'"),
        ({"n": [1, np.nan, 1]}, "n is missing"),
        ({"n": 9, "size": [9, 8, 10]}, "n exceeds size for area 'Anoia'"),
        ({"size": [0, 1, 1]}, "size is zero or negative for area 'Osona'"),
        ({"names": ["A", "B", "A"]}, "repeats 'A'"),
        ({"names": ["A", None, " "]}, "no name at position 1 and 2"),
        ({"names": ["A", "B"]}, "2 names for 3 estimates"),
        ({"names": "ABC"}, "one name for each area"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(sk.InputError, match=message):
        sk.DirectEstimates(**({"estimate": [1, 2, 3], "variance": 1, "names": NAMES} | changes))


def test_a_long_list_of_bad_areas_is_cut_short():
    with pytest.raises(ValueError, match="7 and 2,992 more"):
        sk.DirectEstimates(np.zeros(3000), -1)


def test_a_record_is_frozen_and_independent_of_its_input():
    values = np.array([1.0, 2.0])
    direct = sk.DirectEstimates(values, 1)
    values[0] = 99
    assert direct.estimate[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        direct.estimate[0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        direct.estimate = values


def test_a_record_survives_pickling():
    direct = sk.DirectEstimates([1, 2, 3], 1, n=4, names=NAMES)
    assert pickle.loads(pickle.dumps(direct)).to_frame().equals(direct.to_frame())


def test_a_batch_has_a_row_for_each_replication_and_area():
    batch = sk.DirectEstimates(np.arange(6).reshape(2, 3), [1, 4, 9], names=NAMES)
    assert batch.to_frame().loc[(1, "Anoia")].tolist() == [4, 4, 2]
    assert "first of 2 replications" in repr(batch)


def test_the_notebook_table_keeps_names_as_text():
    html = sk.DirectEstimates([1234.567, 2], 1, names=["<b>A</b>", "$x$"])._repr_html_()
    assert "&lt;b&gt;A&lt;/b&gt;" in html
    assert "mathjax_ignore" in html
    assert "1,235" in html
