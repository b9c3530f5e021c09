"""Designs with clusters: variances against R, and whatever is built on them against the truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .microdata import from_r
from .surveys import quietly

UNITS, R = from_r("cluster_sample"), from_r("cluster_expected").set_index("area")
COUNTIES = from_r("areas").set_index("area").rename(columns={"x1": "x"}).loc[R.index]
DESIGNS = {
    "plain": {"cluster": "district"},
    "strata": {"cluster": "label", "strata": "stratum"},  # labels repeat between strata
    "lonely": {"cluster": "district", "strata": "lonely"},
}


def schools(design, units=UNITS, **options):
    columns = {"area": "area", "y": "y", "weight": "weight", "x": "x"}
    return sk.Sample(units, **columns, areas=COUNTIES, **DESIGNS[design], **options)


@pytest.mark.parametrize("design", DESIGNS)
def test_standard_errors_are_rs(design):
    sample = schools(design)
    means = sk.hajek(sample)
    assert_allclose(means.estimate, R[f"mean_{design}"], rtol=1e-8)
    assert_allclose(means.standard_error, R[f"mean_se_{design}"], rtol=1e-8, atol=1e-10)
    totals = quietly(sk.horvitz_thompson, sample).standard_error * sample.size
    assert_allclose(totals, R[f"total_se_{design}"], rtol=1e-8)


def test_the_regression_estimators_residuals_are_totalled_by_cluster():
    sample = schools("strata")
    errors = sk.modified_greg(sample).standard_error * sample.estimated_size
    assert_allclose(errors, R.residual_se_strata, rtol=1e-8)


def test_three_clusters_worked_by_hand():
    units = pd.DataFrame({"area": "A", "y": [1, 1.2, 5, 5.2, 9, 9.2], "w": 100, "c": [*"aabbcc"]})
    areas = pd.DataFrame({"area": ["A"], "size": 600})
    sample = sk.Sample(units, area="area", y="y", weight="w", areas=areas, cluster="c")
    assert sk.hajek(sample).standard_error == pytest.approx(np.std([1, 5, 9], ddof=1) / np.sqrt(3))


def test_an_area_in_one_cluster_has_no_variance_and_so_is_pooled():
    direct = sk.hajek(schools("plain"))
    alone = (UNITS.groupby("area").district.nunique() == 1).loc[R.index].to_numpy()
    assert ((direct.variance == 0) == alone).all()
    with pytest.warns(sk.DegenerateDataWarning, match="a pooled one stands in"):
        assert (sk.composite(direct).variance[alone & (direct.n < direct.size)] > 100).all()


@pytest.mark.parametrize("design", DESIGNS)
def test_the_bootstrap_gives_rs_variances_of_totals(design):
    replicates = sk.bootstrap(schools(design), replicates=3000, rng=1)
    totals = replicates.area_totals(replicates.weight * replicates.y)
    assert_allclose(totals.std(axis=0), R[f"total_se_{design}"], rtol=0.08)


def test_a_stratum_of_one_cluster_is_noted():
    noted = sk.hajek(schools("lonely")).flags["stratum of one cluster"]
    assert set(R.index[noted]) == set(UNITS.area[UNITS.lonely == "alone"])


def test_the_order_of_rows_changes_nothing():
    before, after = (schools("strata", units) for units in (UNITS, UNITS.sample(frac=1)))
    for method in ("pooled", "anova", "gvf"):
        one, other = (sk.smooth_variances(sk.hajek(s), method=method) for s in (before, after))
        assert_allclose(one.variance, other.variance)
    assert_allclose(*(quietly(sk.purcell_kish, s).mse for s in (before, after)))


AREAS, VILLAGES, DRAWN, HOMES = 25, 40, 4, 8
SIZES = pd.DataFrame({"area": range(AREAS), "size": VILLAGES * HOMES})
TRUE_VARIANCE = 4 / DRAWN + 1 / (DRAWN * HOMES)


def villages(seed, how="cluster"):
    """A few whole villages from each area. They vary by 4, and homes within them by 1."""
    rng, village = np.random.default_rng(seed), np.arange(AREAS * DRAWN).repeat(HOMES)
    truth, area = rng.normal(0, 1.5, AREAS), village // DRAWN
    y = truth[area] + rng.normal(0, 2, AREAS * DRAWN)[village] + rng.normal(size=len(area))
    units = pd.DataFrame({"area": area, "village": village, "y": y, "w": VILLAGES / DRAWN})
    chance, both = DRAWN / VILLAGES, DRAWN * (DRAWN - 1) / (VILLAGES * (VILLAGES - 1))
    joint = np.select(
        [village[:, None] == village, area[:, None] == area], [chance, both], chance**2
    )
    design = {
        "cluster": {"cluster": "village", "strata": "area"},
        "joint": {"joint_probabilities": joint},
        "ignored": {"strata": "area"},
    }[how]
    return sk.Sample(units, area="area", y="y", weight="w", areas=SIZES, **design), truth


@pytest.mark.parametrize("how", ["cluster", "joint"])
def test_smoothing_and_pooling_follow_the_clusters(how):
    surveys = [sk.hajek(villages(seed, how)[0]) for seed in range(10)]
    anova = [sk.smooth_variances(direct, method="anova").variance for direct in surveys]
    assert np.mean(anova) == pytest.approx(TRUE_VARIANCE, rel=0.15)
    # "pooled" counts the differences between areas too.
    pooled = [sk.smooth_variances(direct).variance for direct in surveys]
    assert np.mean(pooled) == pytest.approx(TRUE_VARIANCE + 1.5**2 / DRAWN, rel=0.15)
    classic = [sk.classic_composite(direct).variance for direct in surveys]
    assert np.mean(classic) == pytest.approx(TRUE_VARIANCE, rel=0.2)


@pytest.mark.parametrize(
    ("how", "low", "high"), [("cluster", 0.9, 1), ("joint", 0.9, 1), ("ignored", 0, 0.7)]
)
def test_the_composites_intervals_cover_only_if_the_clusters_are_known(how, low, high):
    covered = []
    for seed in range(10):
        sample, truth = villages(seed, how)
        result = quietly(sk.purcell_kish, sample, replicates=60)
        covered.append(np.abs(result.estimate - truth) < 1.96 * result.rmse)
    assert low < np.mean(covered) < high


def test_the_bootstrap_follows_joint_probabilities():
    sample = villages(0, "joint")[0]
    replicates = sk.hajek(sk.bootstrap(sample, replicates=1500)).estimate
    assert_allclose(replicates.var(axis=0), sk.hajek(sample).variance, rtol=0.2)


def test_a_design_with_nothing_to_resample_is_refused():
    with pytest.raises(sk.InputError, match="nothing to resample"):
        sk.bootstrap(schools("plain", UNITS.assign(district=1)))


def test_a_missing_cluster_names_its_row():
    with pytest.raises(sk.InputError, match="names no cluster in row 3"):
        schools("plain", UNITS.assign(district=UNITS.district.mask(UNITS.index == 3)))


def test_a_clustered_survey_can_be_rehearsed():
    rehearsal = sk.rehearse(sk.hajek(villages(0)[0]), methods=["fay-herriot"], rng=0)
    # b is about 1/3.3, less the cost of estimating it and the variances.
    assert 0.05 < rehearsal.to_frame().gain.item() < 0.4


def test_a_stratum_that_was_taken_whole_has_no_sampling_error():
    y = [1, 2, 8, 9, 11, 12, 15, 16, 6, 7, 12, 14]
    units = pd.DataFrame({"area": [*"aaaabbbbcccc"], "c": np.arange(12) // 2, "y": y})
    areas = pd.DataFrame({"area": [*"abc"], "size": [4, 100, 100]})
    options = {"area": "area", "y": "y", "weight": "w", "strata": "area", "cluster": "c"}
    direct = sk.hajek(sk.Sample(units.assign(w=[1] * 4 + [25] * 8), areas=areas, **options))
    assert_allclose(direct.standard_error, [0, 2, 3.25])
    assert sk.composite(direct).estimate[0] == 5
