"""The unit-level model, against R, statsmodels and its formulas in whole matrices."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import saekit as sk
from saekit.survey.sample import one_sample

R = pd.read_csv(Path(__file__).parents[1] / "reference/nested_error_expected.csv")
SEGMENTS, COUNTIES = sk.datasets.iowa_corn()
CORN, X = SEGMENTS[~SEGMENTS["outlier"]], ["corn_pixels", "soy_pixels"]
SCHOOLS = sk.datasets.california_schools()


def iowa(frame=CORN, areas=COUNTIES, x=X, **design):
    return sk.Sample(
        frame, area="area", y="corn_hectares", weight="weight", x=x, areas=areas, **design
    )


def test_it_equals_r():
    fit = sk.nested_error(iowa())
    assert_allclose(fit.estimate, R["eblup"], rtol=1e-7)
    assert_allclose(fit.coefficients, [51.0703981, 0.3287217, -0.1345684], rtol=1e-6)
    assert_allclose([fit.within_variance, fit.between_variance], [147.26863, 140.02389], rtol=1e-6)
    # The bootstrap is good to about 6%, and leaves out one g3.
    assert np.all((fit.mse / R["bootstrap_mse"]).between(0.95, 1.25))
    mix = (1 - fit.weight) * fit.survey_regression + fit.weight * fit.synthetic
    assert_allclose(fit.estimate, mix)


@pytest.mark.parametrize("missed", [None, "Wright"])
def test_the_mse_and_the_checks_are_those_of_the_whole_matrices(missed):
    """Rao and Molina (2015), §5.2 and §7.2, with the information from traces."""
    corn = CORN[CORN["area"] != missed]
    fit = sk.nested_error(iowa(corn))
    u, e = fit.between_variance, fit.within_variance
    Z = (corn["area"].to_numpy()[:, None] == COUNTIES["area"].to_numpy()).astype(float)
    x, X_bar = (np.insert(frame[X].to_numpy(float), 0, 1, axis=1) for frame in (corn, COUNTIES))
    inverse = np.linalg.inv(u * Z @ Z.T + e * np.eye(len(x)))
    covariance = np.linalg.inv(x.T @ inverse @ x)
    parts = inverse @ Z @ Z.T, inverse
    V = np.linalg.inv([[np.trace(a @ b) / 2 for b in parts] for a in parts])
    n, N = Z.sum(axis=0), COUNTIES["size"].to_numpy()
    gamma, x_bar = u * n / (u * n + e), Z.T @ x / n.clip(1)[:, None]
    gap = (N[:, None] * X_bar - Z.T @ x) / (N - n)[:, None] - gamma[:, None] * x_bar
    g3 = n * (e**2 * V[0, 0] + u**2 * V[1, 1] - 2 * e * u * V[0, 1]) / (n * u + e) ** 3
    g = (1 - gamma) * u + np.sum(gap @ covariance * gap, axis=1) + 2 * g3
    assert_allclose(fit.mse, (1 - n / N) ** 2 * g + (N - n) * e / N**2)
    assert_allclose(fit.coefficient_errors, np.sqrt(np.diag(covariance)))

    means = Z.T / n.clip(1)[:, None]
    spread = np.diag(means @ (np.linalg.inv(inverse) - x @ covariance @ x.T) @ means.T)
    residual = means @ (corn["corn_hectares"] - x @ fit.coefficients)
    assert_allclose(fit.standardised_residuals[n > 0], residual[n > 0] / spread[n > 0] ** 0.5)
    assert_allclose(fit.estimate[n == 0], (X_bar @ fit.coefficients)[n == 0])
    assert np.all(fit.weight[n == 0] == 1)


@pytest.mark.parametrize("x", [X, X[:1]])
def test_the_aic_is_that_of_statsmodels(x):
    theirs = smf.mixedlm(f"corn_hectares ~ {'+'.join(x)}", CORN, groups="area").fit(reml=False)
    assert sk.nested_error(iowa(x=x)).aic == pytest.approx(theirs.aic, abs=1e-5)


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
def test_a_batch_is_its_surveys_one_by_one_and_units_do_not_matter():
    def batch(frame):
        state = sk.FinitePopulation(frame, area="area", y="api_2000", x="meals_pct")
        return state.draw_sample(300, design="poisson", replications=6, rng=1)

    whole = sk.nested_error(sample := batch(SCHOOLS))
    for at in range(6):
        alone = sk.nested_error(one_sample(sample, (at,)))
        for name in ("estimate", "mse", "coefficients", "aic", "standardised_residuals"):
            assert_allclose(getattr(whole, name)[at], getattr(alone, name), rtol=1e-7)
    moved = SCHOOLS.eval("api_2000 = 1e9 + 1e4 * api_2000").eval("meals_pct = meals_pct / 1e6")
    other = sk.nested_error(batch(moved))
    assert_allclose((other.estimate - 1e9) / 1e4, whole.estimate, rtol=1e-7)
    assert_allclose(other.mse / 1e8, whole.mse, rtol=1e-6)


def test_on_the_schools_it_covers_and_beats_the_area_level_composite():
    state = sk.FinitePopulation(SCHOOLS, area="area", y="api_2000", x="meals_pct")
    meals = SCHOOLS.groupby("area")["meals_pct"].mean()
    methods = {"area": lambda d: sk.estimate(d, meals), "unit": sk.nested_error}
    n = state.sample_sizes(0.05, minimum=2)
    study = sk.simulate(state, n, estimators=methods, replications=60, variances="estimated", rng=1)
    assert study.mse["unit"].mean() < study.mse["area"].mean()
    assert study.coverage["unit"].mean() > 0.92


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
def test_small_areas_that_differ_more_report_more_error():
    rng, size = np.random.default_rng(1), np.repeat([30, 3000], 40)
    y = rng.normal(np.repeat(rng.normal(0, (300 / size) ** 0.5), size), 3)
    units = pd.DataFrame({"area": np.repeat(np.arange(100, 180), size), "y": y})
    country = sk.FinitePopulation(units, area="area", y="y")
    sample = country.draw_sample(np.repeat([2, 40], 40), replications=40, rng=1)
    plain, fit = sk.nested_error(sample, safeguards=False), sk.nested_error(sample)
    true = np.mean((fit.estimate - country.truth)[:, :40] ** 2)
    assert np.all(plain.estimate == fit.estimate)
    assert plain.mse[:, :40].mean() / true < 0.6 < 0.8 < fit.mse[:, :40].mean() / true < 1.25


def test_weights_that_follow_y_are_named_and_others_are_not():
    for measure, expected in ((np.exp(SCHOOLS["api_2000"] / 150), 1), (SCHOOLS.index % 7 + 1, 0)):
        state = sk.FinitePopulation(
            SCHOOLS.assign(m=measure), area="area", y="api_2000", x="meals_pct", proportional_to="m"
        )
        methods = {"unit": sk.nested_error}
        study = sk.simulate(
            state, 600, design="poisson", estimators=methods, replications=20, rng=1
        )
        assert study.events["unit"].get("weights related to y", 0) / 20 == pytest.approx(
            expected, abs=0.25 * expected
        )


def test_a_full_count_keeps_its_mean_and_a_row_of_no_weight_counts_for_nothing():
    corn = CORN.assign(weight=CORN["weight"].mask(CORN["area"] == "Kossuth", 1))
    fit = sk.nested_error(iowa(corn, COUNTIES.replace({"size": {965: 5}})))
    assert fit.estimate[10] == pytest.approx(
        CORN.query("area == 'Kossuth'")["corn_hectares"].mean()
    )
    assert fit.mse[10] == fit.weight[10] == 0
    outside = SEGMENTS.assign(weight=SEGMENTS["weight"] * ~SEGMENTS["outlier"])
    assert_allclose(sk.nested_error(iowa(outside)).estimate, R["eblup"], rtol=1e-7)


@pytest.mark.filterwarnings("ignore:The estimated between-area variance is zero")
@pytest.mark.parametrize("y", [7.0, CORN["corn_pixels"] / 3])
def test_a_perfect_fit_is_exact(y):
    fit = sk.nested_error(iowa(CORN.assign(corn_hectares=y)))
    assert_allclose(fit.estimate, 7 if np.ndim(y) == 0 else COUNTIES["corn_pixels"] / 3)
    assert np.all(fit.rmse < 1e-5)


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (lambda: iowa(CORN.drop_duplicates("area")), "two units or more"),
        (lambda: iowa(CORN[CORN["area"] == "Kossuth"]), "several sampled areas"),
        (lambda: iowa(CORN.assign(soy_pixels=2 * CORN["corn_pixels"])), "'soy_pixels'"),
        (lambda: iowa(model_variance="corn_pixels"), "model_variance"),
        (lambda: sk.hajek(iowa()), "Expected a Sample"),
    ],
)
def test_bad_input_is_named(sample, words):
    with pytest.raises(sk.InputError, match=words):
        sk.nested_error(sample())


def test_clusters_are_not_ignored_in_silence():
    with pytest.warns(sk.DegenerateDataWarning, match="clusters"):
        sk.nested_error(iowa(CORN.assign(farm=CORN.index // 2), cluster="farm"))
