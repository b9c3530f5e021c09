"""Values reach the area that they belong to, and are taken for what they are."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .microdata import AREAS, UNITS, small
from .surveys import quietly

X = np.arange(12.0)
TABLE = pd.DataFrame(
    {"area": list("ABCDEFGHIJKL"), "x": X, "estimate": X + 2 * np.sin(X * 2), "variance": 1.0}
).assign(n=5 + X, size=100 + X)
LOSS = sk.Loss(threshold=5, penalty=2)
TAKERS = {
    "covariates": lambda d, t: sk.fay_herriot(d, covariates=t[["x"]]),
    "auxiliary": lambda d, t: sk.ring_composite(d, None, rings=1, auxiliary=t.x),
    "policy": lambda d, t: sk.policy_estimate(d, LOSS, auxiliary=[t.x]),
    "synthetic": lambda d, t: sk.regression_synthetic(d, covariates=t[["x"]]),
    "shares": lambda d, t: sk.composite(d, shares=t.n),
    "size": lambda d, t: sk.benchmark(d, size=t["size"], national=6),
    "truth": lambda d, t: sk.ideal_composite(d, t.x),
}


def estimates(table, named=True):
    return sk.DirectEstimates(table.estimate, table.variance, names=table.area if named else None)


@pytest.mark.parametrize("taker", TAKERS)
def test_rows_in_another_order_are_refused_and_in_the_same_order_are_not(taker):
    shuffled = TABLE.sample(frac=1, random_state=0)
    for one, other in ((TABLE, shuffled), (shuffled, TABLE)):
        with pytest.raises(sk.InputError, match="same rows in different orders"):
            TAKERS[taker](estimates(one), other)
    expected = TAKERS[taker](estimates(TABLE), TABLE).estimate
    assert_allclose(TAKERS[taker](estimates(shuffled), shuffled).estimate, expected[shuffled.index])
    by_name = shuffled.set_index("area")
    assert_allclose(TAKERS[taker](estimates(TABLE), by_name).estimate, expected)


def test_areas_with_no_names_remember_their_rows_too():
    shuffled = TABLE.sample(frac=1, random_state=0)
    with pytest.raises(sk.InputError, match="same rows in different orders"):
        sk.fay_herriot(estimates(TABLE, named=False), covariates=shuffled.x)
    slope = sk.fay_herriot(estimates(shuffled, named=False), covariates=shuffled.x).coefficients[1]
    assert slope == pytest.approx(np.polyfit(X, TABLE.estimate, 1)[0])


def test_reordered_rows_that_cannot_be_checked_are_refused():
    direct = sk.DirectEstimates(list(TABLE.estimate), 1, names=list(TABLE.area))
    with pytest.raises(sk.InputError, match=r"have been reordered.*Index it by area name"):
        sk.fay_herriot(direct, covariates=TABLE.x[::-1])


@pytest.mark.parametrize("names", [[101, 102, 103], ["101", "102", "103"], [1, 2, 3]])
def test_an_index_of_codes_is_matched_by_name(names):
    a, b, c = map(int, names)
    variance, n = pd.Series({c: 0.3, a: 0.1, b: 0.2}), pd.Series({b: 6, c: 7, a: 5})
    direct = sk.DirectEstimates([1, 2, 3], variance, n, names=names)
    assert_allclose([direct.variance, direct.n], [[0.1, 0.2, 0.3], [5, 6, 7]])
    assert_allclose(sk.NormalPopulation([1, 2, 3], variance, names=names).variance, [0.1, 0.2, 0.3])


def test_codes_with_a_mistake_are_refused():
    with pytest.raises(sk.InputError, match="lacks '103'"):
        sk.DirectEstimates([1, 2, 3], pd.Series(1, [101, 102, 104]), names=[101, 102, 103])
    with pytest.raises(sk.InputError, match="did you mean '0101'"):
        sk.DirectEstimates([1, 2], pd.Series(1, [102, 101]), names=["0101", "0102"])


@pytest.mark.parametrize("rows", [[0, 1, 2], [1, 2, 3]])
def test_row_numbers_that_happen_to_be_the_codes_stay_row_numbers(rows):
    table = pd.DataFrame({"area": np.roll(rows, 1), "variance": [0.1, 0.2, 0.3]}, rows)
    direct = sk.DirectEstimates([1, 2, 3], table.variance, names=table.area)
    assert_allclose(direct.variance, [0.1, 0.2, 0.3])


def test_a_matrix_indexed_by_codes_is_matched_by_name():
    order = [103, 101, 102]
    matrix = pd.DataFrame([[0, 1, 0], [1, 0, 0], [0, 0, 0]], order, order)
    assert sk.Geography.from_adjacency(matrix, names=sorted(order)).islands == ("102",)
    direct = sk.DirectEstimates([1, 5, 9], 1, names=sorted(order))
    result = sk.ring_composite(direct, sk.Geography.from_adjacency(matrix))
    assert result.flags["no sampled neighbour"].tolist() == [False, True, False]


@pytest.mark.parametrize("levels", [[1, 2, 3], ["north", "middle", "south"]])
@pytest.mark.parametrize(
    "estimator",
    [
        lambda d, x: sk.fay_herriot(d, covariates=x),
        lambda d, x: sk.ring_composite(d, None, rings=1, auxiliary=x),
        lambda d, x: sk.plain_mean_composite(d, auxiliary=x),
    ],
)
def test_a_category_gets_a_mean_for_each_level(estimator, levels):
    y = np.repeat([10.0, 20, 12], 4) + np.tile([-1, 1, -0.5, 0.5], 3)
    direct = sk.DirectEstimates([*y, np.nan], 0.3)
    kind = pd.Categorical([*np.repeat(levels, 4), levels[1]], categories=[*levels, "unused"])
    for given in (kind, pd.Series(kind), pd.DataFrame({"kind": kind})):
        assert quietly(estimator, direct, given).estimate[-1] == pytest.approx(20, abs=0.15)


def test_a_category_is_refused_as_a_units_x():
    with pytest.raises(sk.InputError, match="'x' is a category"):
        small(UNITS.assign(x=pd.Categorical(UNITS.x)), x="x")


def polars(frame):
    return pl.DataFrame(frame.to_dict("list"))


def test_polars_frames_are_read():
    assert_allclose(sk.read_estimates(polars(TABLE)).estimate, TABLE.estimate)
    assert sk.read_estimates(polars(TABLE).lazy()).names == tuple(TABLE.area)
    sample = small(polars(UNITS), areas=polars(AREAS))
    assert_allclose(sk.hajek(sample).estimate, [5.2, 17.5, 7, np.nan])
    assert_allclose(sk.FinitePopulation(polars(UNITS), area="area", y="y").truth, [14 / 3, 15, 7])
    fit = sk.fay_herriot(estimates(TABLE), covariates=polars(TABLE).select("x"))
    assert fit.terms == ("intercept", "x")
    pairs = pl.DataFrame({"area": ["A", "B"], "neighbour": ["B", "C"]})
    assert sk.Geography.from_pairs(pairs).names == tuple("ABC")


@pytest.mark.parametrize("role", ["area", "strata", "cluster"])
def test_several_columns_for_one_role_get_a_cure_that_works(role):
    with pytest.raises(sk.InputError, match="must be one column") as caught:
        small(**{role: ["area", "stratum"]})
    cure = str(caught.value).partition("one: ")[2].rstrip(".")
    assert eval(cure, {"frame": UNITS})[10] == "A-s"


def test_a_noisy_auxiliary_from_shuffled_rows_is_refused():
    shuffled = sk.DirectEstimates(TABLE.x.sample(frac=1, random_state=0), 1)
    for named in (True, False):
        with pytest.raises(sk.InputError, match="same rows in different orders"):
            sk.plain_mean_composite(estimates(TABLE, named), auxiliary=shuffled)


def test_small_codes_that_could_be_row_numbers_never_pass_in_silence():
    with pytest.raises(sk.InputError, match="lacks '2'"):
        sk.DirectEstimates([1, 2, 3], pd.Series({3: 0.3, 4: 0.4, 1: 0.1}), names=[1, 2, 3])
    with pytest.raises(sk.InputError, match="could be area codes"):
        sk.DirectEstimates([1, 2, 3], pd.Series([0.1, 0.2, 0.3]), names=[2, 0, 1])
