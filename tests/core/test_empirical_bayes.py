import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import saekit as sk

from .microdata import from_r
from .surveys import altered, quietly

METHODS = ["reml", "ml", "fh"]
GRID = sk.Geography.grid(4, 5)
RING = np.array([GRID.rings_around(name, rings=9) for name in GRID.names])


def fit(inputs, method, model):
    table = from_r(inputs).set_index("area")
    direct = sk.DirectEstimates(table.direct, table.variance)
    return sk.fay_herriot(direct, covariates=table.z if model == "z" else None, method=method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("files", "model"), [("fh", "intercept"), ("fh_interior", "z")])
def test_fay_herriot_matches_r(files, model, method):
    result, expected = fit(f"{files}_input", method, model), from_r(f"{files}_expected")
    assert list(result.names) == expected.area.tolist()
    assert_allclose(result.estimate, expected[f"eblup_{method}_{model}"], rtol=1e-8)
    assert_allclose(result.mse, expected[f"mse_{method}_{model}"], rtol=1e-8)
    row = from_r(f"{files}_fit").query("method.str.lower() == @method and model == @model").iloc[0]
    terms = ["intercept", "slope_z"][: len(result.terms)]
    assert result.between_variance == pytest.approx(row.variance_component, rel=1e-8)
    assert_allclose(result.coefficients, [row[term] for term in terms], rtol=1e-8)
    assert_allclose(result.coefficient_errors, [row[f"{term}_se"] for term in terms], rtol=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_at_a_variance_of_zero_it_converges_with_positive_mses(method):
    with pytest.warns(sk.DegenerateDataWarning, match="between-area variance is zero"):
        result = fit("fh_input", method, "z")
    expected = from_r("fh_boundary_expected")
    assert result.between_variance == 0
    assert_allclose(result.estimate, expected[f"eblup_{method}_z"], rtol=1e-8)
    assert (result.mse > 0).all()

    # R subtracts this correction from a leading term that is already zero.
    w = 1 / result.direct.variance
    correction = 2 * (57 * w @ w - w.sum() ** 2) / w.sum() ** 3 if method == "fh" else 0
    assert_allclose(result.mse, expected[f"mse_{method}_z"] + correction, rtol=1e-8)


def log_likelihood(direct, gamma, x, method):
    seen = ~direct.unsampled
    y, x = direct.estimate[seen], x[seen]
    covariance = gamma[np.ix_(seen, seen)] + np.diag(direct.variance[seen])
    inverse = np.linalg.inv(covariance)
    residual = y - x @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse @ y)
    restriction = np.linalg.slogdet(x.T @ inverse @ x)[1] if method == "reml" else 0
    return -(np.linalg.slogdet(covariance)[1] + restriction + residual @ inverse @ residual) / 2


@pytest.mark.parametrize("method", ["reml", "ml"])
def test_the_highest_peak_is_found_when_variances_differ_wildly(method):
    rng = np.random.default_rng(0)
    variance = rng.lognormal(0, 3, (60, 5))
    batch = sk.DirectEstimates(rng.standard_t(2, (60, 5)) * np.sqrt(variance), variance)
    found = quietly(sk.fay_herriot, batch, method=method).between_variance
    for y, v, best in zip(batch.estimate, variance, found, strict=True):
        one = sk.DirectEstimates(y, v)
        heights = [
            log_likelihood(one, a * np.eye(5), np.ones((5, 1)), method)
            for a in [best, 0, *np.geomspace(1e-4, 1e5, 100)]
        ]
        assert heights[0] >= max(heights) - 1e-8


def test_an_unsampled_area_takes_its_fitted_value():
    direct = sk.DirectEstimates([1, 5, 2, 9, np.nan], 1)
    result = sk.fay_herriot(direct, covariates=[0, 1, 2, 3, 4])
    line = np.polyfit([0, 1, 2, 3], [1, 5, 2, 9], 1)
    assert (result.estimate[4], result.weight[4]) == pytest.approx((np.polyval(line, 4), 1))
    a = result.between_variance
    assert result.mse[4] == pytest.approx(a + (a + 1) * (1 / 4 + 2.5**2 / 5))


def test_a_full_count_is_kept():
    direct = sk.DirectEstimates([1, 5, 2, 9], [0, 1, 1, 1], n=5, size=[5, 9, 9, 9])
    result = sk.fay_herriot(direct)
    assert (result.estimate[0], result.mse[0]) == pytest.approx((1, 0))


def spatial_survey(seed):
    truth = sk.random_country(GRID, between_variance=2, similarity=seed % 4 * 0.2 - 0.1, rng=seed)
    return sk.NormalPopulation(truth, 6).draw([0, *range(2, 21)], rng=seed + 50)


@pytest.mark.parametrize("method", ["reml", "ml"])
@pytest.mark.parametrize("rings", [2, 3])
def test_the_spatial_eblup_against_a_general_optimiser_and_dense_formulas(rings, method):
    patterns, x = np.array([h == RING for h in range(rings)]), np.vander(np.sin(range(20)), 2, True)
    for seed in range(6):
        direct = spatial_survey(seed)
        result = sk.spatial_eblup(direct, GRID, rings=rings, covariates=x[:, 1], method=method)
        ours = np.append(result.between_variance, result.ring_covariances)

        def gamma(parameters):
            return np.tensordot(parameters, patterns, 1)

        def misfit(parameters, direct=direct):
            return -log_likelihood(direct, gamma(parameters), x, method)

        valid = {"type": "ineq", "fun": lambda p: np.linalg.eigvalsh(gamma(p))}
        best = minimize(misfit, np.eye(rings)[0], constraints=valid, options={"ftol": 1e-12})
        assert valid["fun"](ours).min() > -1e-9
        assert misfit(ours) <= best.fun + 1e-6

        # The best linear unbiased predictor, from its Lagrangian equations.
        g = gamma(ours)
        system = np.block(
            [[g[1:, 1:] + np.diag(direct.variance[1:]), x[1:]], [x[1:].T, np.zeros((2, 2))]]
        )
        right = np.vstack([g[1:], x.T])
        solution = np.linalg.solve(system, right)
        assert_allclose(result.estimate, direct.estimate[1:] @ solution[:19], atol=1e-8)
        assert_allclose(result.mse, np.diag(g - solution.T @ right), atol=1e-8)


def test_with_one_ring_the_spatial_eblup_is_rs_fay_herriot():
    table = from_r("fh_input").set_index("area")
    result = sk.spatial_eblup(sk.DirectEstimates(table.direct, table.variance), None, rings=1)
    assert_allclose(result.estimate, from_r("fh_expected").eblup_reml_intercept, rtol=1e-6)


def test_the_spatial_eblup_reaches_zero_and_has_a_limit():
    with pytest.warns(sk.DegenerateDataWarning, match="variance is zero"):
        result = sk.spatial_eblup(sk.DirectEstimates(np.sin(range(20)), 50), GRID)
    assert_allclose(result.estimate, np.sin(range(20)).mean())
    with pytest.raises(sk.InputError, match="8 or more rings apart"):
        sk.spatial_eblup(spatial_survey(0), GRID, rings=8)
    with pytest.raises(sk.InputError, match="at most 500 areas, not 501"):
        sk.spatial_eblup(sk.DirectEstimates(np.arange(501), 1), sk.Geography.grid(1, 501))


SURVEY = sk.DirectEstimates([1, 5, 2, 9], 1, names=list("ABCD"))


@pytest.mark.parametrize(
    ("direct", "options", "message"),
    [
        (SURVEY, {"method": "REML"}, "did you mean 'reml'"),
        (SURVEY, {"covariates": np.ones(4)}, "same in every area"),
        (SURVEY, {"covariates": pd.DataFrame({"a": range(4), "b": range(1, 5)})}, "'b' is a.* 'a'"),
        (SURVEY, {"covariates": [pd.Series(range(4)), -pd.Series(range(4))]}, "combination"),
        (SURVEY, {"covariates": np.vander(range(4))[:, :3]}, "at least 5"),
        (SURVEY, {"covariates": {"A": 1, "B": 2, "C": None, "D": 4}}, "for area 'C'"),
        (altered(SURVEY, estimate=[1, 2, 3, np.nan]), {"covariates": [0, 0, 0, 1]}, "is constant"),
        (altered(SURVEY, estimate=[1, *[np.nan] * 3]), {}, "Too few areas"),
    ],
)
def test_bad_input_names_its_cause(direct, options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.fay_herriot(direct, **options)
