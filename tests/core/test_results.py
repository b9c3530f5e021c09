"""Every estimator's result has one shape, and every method's name comes from one table."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import saekit as sk
from saekit.cli import main
from saekit.methods import METHODS, Method, method_named

from .surveys import quietly

SCHOOLS = sk.datasets.california_schools().eval("low = 1.0 * (api_2000 < 600)")
STATE = sk.FinitePopulation(SCHOOLS, area="area", y="api_2000", x="api_1999")
PAST, N = SCHOOLS.groupby("area")["api_1999"].mean(), STATE.sample_sizes(0.1, minimum=3)
MEANS, SAMPLE = STATE.draw(N, rng=1), STATE.draw_sample(N, rng=1)
RATES = sk.FinitePopulation(SCHOOLS, area="area", y="low").draw(N, variances="estimated", rng=1)
COUNTS = sk.DirectEstimates(
    RATES.size * RATES.estimate, RATES.size**2 * RATES.variance, RATES.n, RATES.size, RATES.names
)
SETTINGS = {
    "geography": sk.datasets.california_counties(),
    "loss": sk.Loss(threshold=600, penalty=3),
}
MODELS = {
    "fay_herriot": partial(sk.fay_herriot, MEANS, covariates=PAST),
    "spatial_eblup": partial(sk.spatial_eblup, MEANS, SETTINGS["geography"], covariates=PAST),
    "hierarchical": partial(sk.hierarchical_composite, MEANS, PAST),
    "rate": partial(sk.rate_composite, RATES, PAST),
    "regression_synthetic": partial(sk.regression_synthetic, MEANS, covariates=PAST),
    "greg_synthetic": partial(sk.greg_synthetic, SAMPLE),
    "modified_greg": partial(sk.modified_greg, SAMPLE),
    "greg": partial(sk.greg, SAMPLE),
}
RESULTS = {
    **MODELS,
    **{name: partial(method_named(name, **SETTINGS), MEANS) for name in METHODS},
    **{f.__name__: partial(f, SAMPLE) for f in (sk.hajek, sk.overall_mean, sk.purcell_kish)},
    **{f.__name__: partial(f, MEANS) for f in (sk.direct_only, sk.plain_mean_composite)},
    "national_mean": partial(sk.national_mean, MEANS),
    "unborrowed": lambda: sk.estimate(sk.DirectEstimates([3, 5], 1, n=8)),
    "benchmark": lambda: sk.benchmark(sk.estimate(RATES)),
    "batch": lambda: sk.estimate(STATE.draw(N, replications=3, rng=1), PAST),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_one_shape(name):
    result = quietly(RESULTS[name])
    (low, high), (inner_low, inner_high) = result.interval(), result.interval(0.8)
    assert np.shape(low) == np.shape(result.estimate) == np.shape(result.rmse)
    assert not np.any(np.diff([low, inner_low, result.estimate, inner_high, high], axis=0) < -1e-9)
    assert np.nanmean(high - low) > np.nanmean(inner_high - inner_low)
    assert_allclose(
        result.cv * result.estimate, np.where(result.estimate == 0, np.nan, result.rmse)
    )
    assert_allclose(result.to_frame()["estimate"], np.ravel(result.estimate))


def test_a_direct_interval_is_students_and_a_zero_variance_is_not_certainty():
    direct = sk.DirectEstimates(
        [10, 0, 7, np.nan], [4, 0, 0, 1], n=[5, 5, 9, 0], size=[99, 99, 9, 9]
    )
    expected = [stats.t.interval(0.9, 4, 10, 2), [np.nan] * 2, [7, 7], [np.nan] * 2]
    assert_allclose(np.transpose(direct.interval(0.9)), expected)
    assert_allclose(sk.DirectEstimates([-10], 4).interval(), stats.norm.interval(0.95, [-10], 2))
    assert_allclose(sk.DirectEstimates([-10, 0], 4).cv, [0.2, np.nan])


def test_an_interval_that_runs_narrow_says_so():
    fit = sk.composite(MEANS)
    assert_allclose(fit.interval(), stats.norm.interval(0.95, fit.estimate, fit.rmse + 1e-12))
    assert fit.interval_kind == sk.benchmark(fit).interval_kind == "runs narrow"
    assert "low" not in fit.to_frame()
    assert "low" in sk.benchmark(sk.estimate(MEANS)).to_frame()
    with pytest.raises(sk.InputError, match="no interval for each area"):
        fit.interval(coverage="each")


@pytest.mark.parametrize("name", MODELS)
def test_a_model_has_residuals_and_prints_its_coefficients(name):
    fit = quietly(MODELS[name])
    assert np.shape(fit.coefficients)[-1] == 2
    assert np.isfinite(fit.residuals).any()
    assert "intercept" in repr(fit)
    assert "api_1999" in repr(fit)


def test_with_many_areas_the_hierarchical_line_is_that_of_least_squares():
    rng = np.random.default_rng(1)
    x = rng.uniform(10, 30, 500)
    y = 5 - 0.4 * x + rng.normal(0, 2, 500)
    fit, line = sk.hierarchical_composite(sk.DirectEstimates(y, 1), x), stats.linregress(x, y)
    assert_allclose(fit.coefficients, [line.intercept, line.slope])
    assert_allclose(fit.coefficient_errors, [line.intercept_stderr, line.stderr], rtol=0.01)
    assert_allclose(fit.residuals, y - line.intercept - line.slope * x, atol=1e-9)


def test_the_coefficients_of_rates_are_those_of_the_log_odds():
    rng = np.random.default_rng(1)
    x, n = np.repeat([0, 10], 300), 200
    mean = 1 / (1 + np.exp(2 - 0.1 * x))
    p = rng.binomial(n, rng.beta(40 * mean, 40 * (1 - mean))) / n
    fit = sk.rate_composite(sk.DirectEstimates(p, p * (1 - p) / (n - 1), n=n), x)
    means = p.reshape(2, -1).mean(axis=1)
    logits, errors = (
        np.log(means / (1 - means)),
        stats.sem(p.reshape(2, -1), 1) / means / (1 - means),
    )
    assert_allclose(fit.coefficients, [logits[0], np.diff(logits)[0] / 10], atol=1e-3)
    assert_allclose(fit.coefficient_errors, [errors[0], np.hypot(*errors) / 10], rtol=0.1)
    assert fit.between_variance == pytest.approx(np.mean(mean * (1 - mean)) / 41, rel=0.15)


def test_benchmarking_keeps_both_kinds_of_interval_and_widens_one():
    fit = sk.estimate(MEANS)
    national = np.average(fit.estimate, weights=MEANS.size)
    assert_allclose(sk.benchmark(fit, national=national).interval(), fit.interval())
    moved = sk.benchmark(fit, national=national + 3, method="shift")
    assert_allclose(moved.interval(coverage="each"), fit.interval(coverage="each"))
    below, above = (fit.estimate + 3 + z * np.hypot(fit.rmse, 3) for z in (-1.959964, 1.959964))
    assert_allclose(moved.interval(), [np.minimum(below, fit.interval()[0]), above])


@pytest.mark.parametrize("method", ["ratio", "shift"])
def test_benchmarked_totals_add_up(method):
    fit = sk.estimate(COUNTS)
    assert sk.benchmark(fit, method=method).estimate.sum() == pytest.approx(COUNTS.estimate.sum())
    found = sk.benchmark(fit, national=2300, method=method)
    assert found.estimate.sum() == pytest.approx(2300)
    assert "add up to 2,300" in repr(found)
    by = COUNTS.size if method == "shift" else fit.estimate
    assert_allclose(found.estimate - fit.estimate, by / by.sum() * (2300 - fit.estimate.sum()))


@pytest.mark.parametrize("name", list(METHODS)[1:])
def test_a_methods_row_has_the_title_of_its_results(name):
    assert quietly(RESULTS[name]).title == METHODS[name].title


def test_one_row_adds_a_method_to_the_command_and_the_rehearsal(monkeypatch, tmp_path):
    row = Method(sk.plain_mean_composite, "plain-mean composite", "#000000", "o")
    monkeypatch.setitem(METHODS, "plain", row)
    (table := tmp_path / "in.csv").write_text("area,mean,variance\nA,2,2\nB,6,2\n")
    assert main(["estimate", str(table), "--method", "plain", "-o", str(tmp_path / "out.csv")]) == 0
    assert_allclose(pd.read_csv(tmp_path / "out.csv")["estimate"], [2.5, 5.5])
    assert "plain" in sk.rehearse(MEANS, countries=5, replications=10, rng=1).to_frame().index
