"""No row, value or argument goes missing on the way from a user to a result."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.own_data.analysis import table_in

from .microdata import california
from .surveys import quietly

FILES = Path(__file__).parents[1] / "files"
HEAD = "area,estimate,se\n"
ROWS = "A,3.9,0.1\nB,4.4,0.6\nC,5.0,1.8\nD,6.1,0.9\nE,4.8,1.2\nF,5.5,0.4\n"
TRACTS = "NAME,estimate,moe\n" + "".join(f"t{d},{48_000 + 8_000 * d},9000\n" for d in range(6))


def read(text, **options):
    return table_in(io.StringIO(text), **options)


def test_county_codes_are_not_taken_for_summary_levels():
    assert len(table_in(FILES / "county_codes.csv", estimate="Percentage", level=95).names) == 14


@pytest.mark.parametrize("row", ["*Alpine,14,", "#5,9,", "(a) Ward,9,", "Norway,5,0.2"])
def test_a_last_row_with_a_figure_is_an_area(row):
    assert read(f"{HEAD}{ROWS}{row}\n").names == (*"ABCDEF", row.partition(",")[0])


@pytest.mark.parametrize("name", ["Per Albin", "People", "Count"])
def test_a_first_row_with_only_a_name_is_not_one_of_units(name):
    assert read(f"{HEAD}{name},,\n{ROWS}").names[0] == name


def test_the_last_records_of_an_area_with_an_odd_name_stay():
    assert sk.read_table(io.StringIO("area,y\n#1,3\n#1,4\n#2,5\n#2,6\n")).y.tolist() == [3, 4, 5, 6]


def test_a_row_whose_n_and_population_are_the_others_sums_is_left_out():
    counties = pd.read_csv(sk.datasets.example_file("california"))
    state = ["California", 665, 5, counties.n.sum(), counties.population.sum(), 632]
    both = pd.concat([counties[:5], pd.DataFrame([state], columns=counties.columns), counties[5:]])
    assert table_in(both).names == tuple(counties.county)


@pytest.mark.parametrize("row", ["Ruritania,29.7,2.5", "Canada,4.1,0.09"])
def test_a_likely_total_stops_the_read_until_it_is_settled(row):
    text = f"{HEAD}{ROWS}{row}\n"
    with pytest.raises(sk.InputError, match="may have totals among its areas: row 8"):
        read(text)
    assert [len(read(text, totals=told).names) for told in ("drop", "keep")] == [6, 7]


@pytest.mark.parametrize(
    "rows",
    ['rich,"250,000+",***\npoor,"2,500-",***\n', "rich,250000,-333333333\npoor,2500,-333333333\n"],
)
def test_a_top_or_bottom_coded_area_keeps_its_bound_and_is_decided_by_it(rows):
    direct = read(TRACTS + rows)
    for method in (sk.estimate, sk.composite, sk.fay_herriot):
        table = method(direct).to_frame()[-2:]
        assert table.estimate.tolist() == [250_000, 2_500]
        assert table.rmse.isna().all()
    loss = sk.Loss(threshold=30_000, penalty=5, act="below")
    assert sk.policy_estimate(direct, loss).action[-2:].tolist() == [False, True]
    decided = sk.decide(direct, loss, penalties=(2, 20)).to_frame()
    assert decided.decision[-2:].tolist() == ["leave", "act"]


def test_an_error_that_was_rounded_to_zero_is_small_and_not_missing():
    direct = read(f"{HEAD}{ROWS}Big,7.9,0.0\n")
    for method in (sk.estimate, sk.composite):
        assert method(direct).estimate[-1] == pytest.approx(7.9, abs=0.01)
    with pytest.raises(sk.InputError, match="rounded down or may mean unknown, in row 8"):
        read(f"{HEAD}{ROWS.replace('0.1', '0.7')}Big,7.9,0.0\n")
    assert read(f"{HEAD}{ROWS.replace('0.1', '0.137')}One,7.9,0\n").variance[-1] == 0


def stata(labels):
    frame = pd.DataFrame({"area": list("ABCDE"), "estimate": [3, 5, 998, 4, 999], "se": 1.0})
    frame.to_stata(file := io.BytesIO(), write_index=False, value_labels={"estimate": labels})
    return io.BytesIO(file.getvalue())


def test_a_number_that_stata_labels_is_not_data():
    direct = table_in(stata({998: "not available", 999: "not available"}))
    assert_allclose(direct.estimate, [3, 5, np.nan, 4, np.nan])
    with pytest.raises(sk.InputError, match="'refused' in row 3"):
        table_in(stata({998: "refused"}))


@pytest.mark.parametrize("separator", "\t|; ")
def test_a_point_that_may_group_thousands_is_asked_about(separator):
    text = "area,estimate,se\nA,21.234,950\nB,19.100,800\n".replace(",", separator)
    with pytest.raises(sk.InputError, match="Set `decimal`"):
        read(text)
    assert read(text, decimal=",").estimate.tolist() == [21_234, 19_100]


@pytest.mark.parametrize(
    "method",
    [
        lambda d, x: sk.estimate(d, x),
        lambda d, x: sk.hierarchical_composite(d, x),
        lambda d, x: sk.fay_herriot(d, covariates=x),
        lambda d, x: sk.spatial_eblup(d, sk.datasets.california_counties(), covariates=x),
        lambda d, x: sk.ring_composite(d, None, rings=1, auxiliary=x),
        lambda d, x: sk.plain_mean_composite(d, auxiliary=x),
        lambda d, x: sk.policy_estimate(d, sk.Loss(threshold=650, penalty=5), auxiliary=x),
    ],
)
def test_an_auxiliary_that_was_read_with_the_table_is_used(method):
    path = sk.datasets.example_file("california")
    carrying, bare = sk.read_estimates(path, auxiliary="score_1999"), sk.read_estimates(path)
    expected = quietly(method, bare, carrying.auxiliary)
    assert_allclose(quietly(method, carrying, None).estimate, expected.estimate)
    assert_allclose(quietly(method, carrying, []).estimate, quietly(method, bare, None).estimate)
    with pytest.warns(sk.DegenerateDataWarning, match="does not use the table's auxiliary"):
        sk.composite(carrying)


def test_a_sorted_covariate_is_refused():
    path = sk.datasets.example_file("california")
    with pytest.raises(sk.InputError, match="reordered"):
        sk.estimate(sk.read_estimates(path), pd.read_csv(path).score_1999.sort_values())


def one_area(size, **columns):
    options = {name: name for name in ("strata", "cluster", "certain", "x") if name in columns}
    areas = pd.DataFrame({"area": ["A"], "size": size, "x": 2.5})
    units = pd.DataFrame({"area": "A", **columns})
    return sk.Sample(units, area="area", y="y", weight="w", areas=areas, **options)


def test_weights_in_millionths_are_rescaled():
    columns = {"y": [1, 2, 5, 3], "x": [1, 2, 4, 2]}
    with pytest.warns(sk.DegenerateDataWarning, match="scaled to that"):
        stored = one_area(300, w=1e6 * np.array([1, 2, 1, 2]), **columns)
    true = one_area(300, w=[50, 100, 50, 100], **columns)
    for method in (sk.modified_greg, sk.horvitz_thompson):
        assert_allclose(method(stored).estimate, method(true).estimate)


def test_rows_outside_the_group_keep_their_clusters():
    y, w = [9, 11, 19, 21] + [np.nan] * 8, [10] * 4 + [0] * 8
    sample = one_area(40, y=y, w=w, cluster=np.repeat(range(6), 2))
    # The clusters' totals of w (y − 15) / 40 are ±2.5 and four zeros: 6/5 × 12.5 = 15.
    assert_allclose([sk.hajek(sample).estimate, sk.hajek(sample).variance], [[15], [15]])
    assert sample.n.tolist() == [4]


def test_rows_outside_the_group_keep_their_strata():
    sample = one_area(40, y=[9, 11, 19, 21, 0, 0], w=[10] * 4 + [0] * 2, strata=1)
    totals = np.array([90, 110, 190, 210, 0, 0]) / 40
    expected = 0.9 * 6 * totals.var(ddof=1)
    assert_allclose(sk.horvitz_thompson(sample).variance, expected)
    replicates = sk.horvitz_thompson(sk.bootstrap(sample, replicates=4000)).estimate
    assert np.var(np.nan_to_num(replicates)) == pytest.approx(expected, rel=0.1)


def test_a_certain_cluster_adds_no_variance():
    columns = {"y": [30, 32, 9, 11, 11, 13], "w": 10, "cluster": [1, 1, 2, 2, 3, 3]}
    sure = [True] * 2 + [False] * 4
    for strata in ([1, 1, 2, 2, 2, 2], 1):
        sample = one_area(60, strata=strata, certain=sure, **columns)
        # The other two totals differ by 40/60, as in R with lonely.psu = "certainty".
        assert_allclose(sk.hajek(sample).standard_error, 2 / 3)


def halfway_by_a_loop(direct):
    return [(float(y) + sum(direct.estimate) / 5) / 2 for y in direct.estimate]


@pytest.mark.parametrize(
    "mine",
    [
        lambda d: (d.estimate + d.estimate.mean()) / 2,
        lambda d: (d.estimate + d.estimate.mean(axis=0)) / 2,
        lambda d: (d.estimate + d.estimate.mean(axis=1)[:, None]) / 2,
        halfway_by_a_loop,
    ],
)
def test_an_estimator_may_be_written_for_one_survey_or_for_a_batch(mine):
    def along(direct):
        return (direct.estimate + direct.estimate.mean(axis=-1, keepdims=True)) / 2

    country = sk.NormalPopulation([1, 2, 3, 4, 9], [4] * 5, size=1000)
    study = sk.simulate(country, 5, estimators={"mine": mine, "along": along}, rng=1)
    assert_allclose(study.mse["mine"], study.mse["along"])
    # The fourth area's bias is −0.1, and its variance is (0.6² + 4 × 0.1²) × 0.8.
    assert study.mse["mine"].iloc[3] == pytest.approx(0.33, abs=0.03)


def test_so_may_one_that_plans_a_survey_or_takes_its_records():
    def halfway(direct, axis=None):
        return (direct.estimate + direct.estimate.mean(axis, keepdims=True)) / 2

    country = sk.NormalPopulation([1, 2, 3, 4, 9], [4] * 5, size=[50, 90, 200, 400, 900])
    estimators = {"mine": halfway, "along": lambda direct: halfway(direct, -1)}
    found = sk.frontier(country, total=50, k=[0, 1], estimators=estimators, replications=20, rng=1)
    assert_allclose(found.to_frame()["mine"], found.to_frame()["along"])

    estimators = {"mine": lambda sample: np.full(57, sample.y.mean()), "kit": sk.overall_mean}
    options = {"design": "poisson", "replications": 5, "rng": 1}
    study = sk.simulate(california(), 300, estimators=estimators, **options)
    assert_allclose(study.estimates["mine"], study.estimates["kit"])
