import numpy as np
import pandas as pd
import pytest

import saekit as sk

MSE = pd.DataFrame({"one": [16, 4, 1], "two": [1, 1, 4]}, index=["A", "B", "C"])


def test_the_four_measures_worked_by_hand():
    comparison = sk.compare(MSE)  # root-MSEs differ by 3, 1 and −1, in ratios ¼, ½ and 2
    expected = [0.25 ** (1 / 3), -1, np.sqrt(8 / 3), 2]
    assert comparison.to_frame().loc["two", "one"].tolist() == pytest.approx(expected)
    assert "0.630 [2]" in repr(comparison).splitlines()[-1]
    assert "1.000 (1.633)" in repr(comparison).splitlines()[-2]


def test_weights_are_matched_by_name_and_zero_leaves_an_area_out():
    gappy = MSE.assign(two=[1, 1, np.nan])
    row = sk.compare(gappy, weights={"C": 0, "B": 1, "A": 3}).to_frame().loc["two", "one"]
    assert row.tolist() == pytest.approx([0.25**0.75 * 0.5**0.25, -2.5, np.sqrt(0.75), 2])
    with pytest.raises(sk.InputError, match="no ratio for area 'C'"):
        sk.compare(gappy)
