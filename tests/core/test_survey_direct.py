import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .microdata import AREAS, UNITS, from_r, r_sample, small
from .surveys import quietly

R = from_r("expected")
NAN = np.nan


def test_agreement_with_r():
    sample = r_sample()
    ours = {
        "n": sample.n,
        "hajek": sk.hajek(sample).estimate,
        "hajek_var": sk.hajek(sample).variance,
        "hajek_var_survey_poisson": sk.hajek(sample).variance,
        "hajek_var_stratified": sk.hajek(r_sample(strata="area")).variance,
        "ht": sk.horvitz_thompson(sample).estimate,
        "ht_var": sk.horvitz_thompson(sample).variance,
        "greg_modified": sk.modified_greg(sample).estimate,
        "greg_synthetic": sk.greg_synthetic(sample).estimate,
        "greg_within": np.where(R.greg_within.isna(), NAN, quietly(sk.greg, sample).estimate),
        "overall_hajek": sk.overall_mean(sample).estimate,
    }
    for suffix, delta in {"1": 1, "1_5": 1.5}.items():
        result = sk.sample_size_dependent(sample, delta=delta)
        ours |= {f"ssd_{suffix}": result.estimate, f"ssd_weight_{suffix}": 1 - result.weight}
    assert set(ours) == set(R.columns[1:])
    for column, values in ours.items():
        assert_allclose(values, R[column], rtol=1e-9, err_msg=column)
    assert_allclose(
        sk.modified_greg(sample).coefficients, from_r("greg_fit").coefficient, rtol=1e-9
    )


def test_unequal_weights_worked_by_hand():
    hajek, ht = sk.hajek(small()), sk.horvitz_thompson(small())
    assert_allclose(hajek.estimate, [52 / 10, 350 / 20, 7, NAN])
    assert_allclose(ht.estimate, [52 / 8, 350 / 25, 21 / 6, NAN])
    in_a = 2 * 3.2**2 + 12 * 1.2**2 + 12 * 2.8**2
    assert_allclose(hajek.variance, [in_a / 100, (20 * 7.5**2 + 210 * 2.5**2) / 400, 0, NAN])
    assert_allclose(ht.variance, [(8 + 192 + 768) / 64, (2000 + 84000) / 625, 6 * 49 / 36, NAN])
    assert (hajek.national, ht.national) == pytest.approx((423 / 33, 423 / 50))

    composite = sk.sample_size_dependent(small())
    assert_allclose(composite.weight, [0, 0.2, 0.5, 1])
    assert_allclose(composite.estimate, [5.2, 14 + 0.2 * 423 / 33, 3.5 + 0.5 * 423 / 33, 423 / 33])
    assert composite.to_frame().note.tolist() == ["", "", "smoothed variance", "no sample"]


@pytest.mark.parametrize("spread", [None, "x"])
def test_the_regression_estimators_against_polyfit(spread):
    sample = small(x="x", model_variance=spread)

    def line(units):
        return np.polyfit(units.x, units.y, 1, w=np.sqrt(units.w / (units.x if spread else 1)))

    def corrected(area, fit):
        units, row = UNITS[UNITS.area == area], AREAS.set_index("area").loc[area]
        miss = units.y - np.polyval(fit, units.x)
        variance = np.sum(units.w * (units.w - 1) * miss**2) / units.w.sum() ** 2
        return np.polyval(fit, row.x) + units.w @ miss / row["size"], variance

    modified = sk.modified_greg(sample).to_frame()[["estimate", "variance"]]
    assert_allclose(modified, [*(corrected(area, line(UNITS)) for area in "ABC"), (NAN, NAN)])
    assert_allclose(sk.greg_synthetic(sample).estimate, np.polyval(line(UNITS), AREAS.x))

    with pytest.warns(sk.DegenerateDataWarning, match="within areas 'B' and 'C'"):
        own = sk.greg(sample)
    assert_allclose([own.estimate[0], own.variance[0]], corrected("A", line(UNITS[:3])), atol=1e-12)
    assert own.unsampled.tolist() == [False, True, True, True]
    assert own.flags["too small for its own regression"].tolist() == [False, True, True, False]
    assert repr(own).count("no sample") == 1


def test_an_area_in_which_x_does_not_vary_is_flagged():
    flat = small(UNITS.assign(x=[2, 2, 2, 3, 6, 1]), x="x")
    assert quietly(sk.greg, flat).flags["too small for its own regression"][0]


def test_without_x_greg_is_hajek():
    assert_allclose(sk.greg(small()).to_frame(), sk.hajek(small()).to_frame())


def test_variances_are_exactly_unbiased_over_every_stratified_sample():
    # Strata cut across the areas: 2 of 4 units from one, and 2 of 3 from the other.
    units = pd.DataFrame(
        {"area": list("ABABAAB"), "y": [3.0, 1, 4, 1, 5, 9, 2], "h": list("ssssttt")}
    )
    units["w"] = np.where(units.h == "s", 2, 1.5)
    areas = pd.DataFrame({"area": ["A", "B"], "size": [4, 3]})
    joint = np.array([[1 / 6, 1 / 6, 1 / 3, 1 / 3]] * 2 + [[1 / 3] * 4] * 2)
    np.fill_diagonal(joint, [1 / 2, 1 / 2, 2 / 3, 2 / 3])

    found = []
    for s, t in itertools.product(
        itertools.combinations(range(4), 2), itertools.combinations(range(4, 7), 2)
    ):
        rows = units.iloc[[*s, *t]]
        by_strata = sk.horvitz_thompson(small(rows, areas=areas, strata="h"))
        by_joint = sk.horvitz_thompson(small(rows, areas=areas, joint_probabilities=joint))
        assert_allclose(by_joint.variance, by_strata.variance, atol=1e-12)
        found.append(np.nan_to_num([by_strata.estimate, by_strata.variance]))
    estimates, variances = np.moveaxis(found, 1, 0)
    assert_allclose(estimates.mean(axis=0), units.groupby("area").y.mean())
    assert_allclose(variances.mean(axis=0), estimates.var(axis=0))


def test_smoothing_against_r_and_by_hand():
    n, size = R.n, from_r("areas")["size"]
    anova = sk.smooth_variances(sk.hajek(r_sample()), method="anova").variance
    assert_allclose(anova, from_r("fh_input").variance * (1 - n / size), rtol=1e-9)

    overall = UNITS.w @ (UNITS.y - 423 / 33) ** 2 / 32
    pooled = sk.smooth_variances(sk.hajek(small()))
    assert_allclose(
        pooled.variance, overall * np.array([1 / 3 - 1 / 8, 1 / 2 - 1 / 25, 1 - 1 / 6, NAN])
    )
    assert_allclose(pooled.estimate, sk.hajek(small()).estimate)

    direct = sk.hajek(r_sample())
    fitted = np.exp(np.polyval(np.polyfit(np.log(size), np.log(R.hajek_var), 1), np.log(size)))
    assert_allclose(
        sk.smooth_variances(direct, method="gvf", bias_correction=False).variance, fitted
    )
    corrected = fitted * R.hajek_var.sum() / fitted.sum()
    assert_allclose(sk.smooth_variances(direct, method="gvf").variance, corrected)


@pytest.mark.parametrize("estimator", [sk.greg, sk.modified_greg])
def test_anova_smoothing_averages_residual_variances(estimator):
    units, sample = from_r("sample"), r_sample()
    direct = quietly(estimator, sample)
    squares = freedom = 0
    for _, rows in units.groupby("area"):
        x = np.column_stack([np.ones(len(rows)), rows.x1, rows.x2])
        if estimator is sk.modified_greg:
            miss, terms = rows.y - x @ from_r("greg_fit").coefficient, 1
        else:
            miss, terms = rows.y - x @ np.linalg.lstsq(x, rows.y)[0], 3
        if len(rows) > terms:
            squares, freedom = squares + np.var(miss) * len(rows), freedom + len(rows) - terms
    expected = np.where(direct.unsampled, NAN, squares / freedom * (1 / sample.n - 1 / sample.size))
    assert_allclose(sk.smooth_variances(direct).variance, expected)


def test_regression_synthetic_is_weighted_least_squares():
    sample, z = r_sample(), from_r("areas").set_index("area").x2
    precision = 1 / (1 / sample.n - 1 / sample.size)
    line = np.polyfit(z, R.hajek, 1, w=np.sqrt(precision))
    result = sk.regression_synthetic(sample, covariates=z[::-1])
    assert_allclose(result.estimate, np.polyval(line, z))
    assert_allclose(result.coefficients, line[::-1])
    assert_allclose(result.mse, max(np.mean((result.estimate - R.hajek) ** 2 - R.hajek_var), 0))
    assert sk.regression_synthetic(sample).coefficients.shape == (3,)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: sk.smooth_variances(sk.DirectEstimates([1, 2], 1), method="pooled"),
            "from a Sample",
        ),
        (
            lambda: sk.smooth_variances(sk.DirectEstimates([1, 2], 1), method="gvf"),
            "population size",
        ),
        (lambda: sk.smooth_variances(sk.hajek(small()), method="dick"), "must be one of"),
        (
            lambda: sk.smooth_variances(sk.hajek(small(UNITS.assign(y=1.1)))),
            "Too few areas have a variance",
        ),
        (lambda: sk.regression_synthetic(small()), "needs covariates"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()
