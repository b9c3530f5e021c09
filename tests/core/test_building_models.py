"""The work around a fit: its checks, its covariates, smoothing, and regions that add up."""

import io
import pickle

import esda
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from libpysal.weights import W
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import saekit as sk
from saekit.cli import main

from .surveys import quietly

SCHOOLS, MAP = sk.datasets.california_schools(districts=True), sk.datasets.california_counties()
STATE = sk.FinitePopulation(SCHOOLS, area="area", y="api_2000", x="meals_pct")
CENSUS = SCHOOLS.groupby("area")[["meals_pct", "english_learners_pct"]].mean()
REGION = pd.Series(np.array(["North", "Middle", "South"])[np.arange(57) % 3], CENSUS.index)
N = STATE.sample_sizes(0.1, minimum=2)
DIRECT, X = STATE.draw(N, rng=1), sm.add_constant(CENSUS.to_numpy())
LOW = sk.FinitePopulation(SCHOOLS.eval("low = api_2000 < 600"), area="area", y="low")
RATES = LOW.draw(N, variances="estimated", rng=1)


def greatest(log_likelihood, start):
    options = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 9000, "maxfev": 9000}
    return -optimize.minimize(
        lambda p: -log_likelihood(p), start, method="Nelder-Mead", options=options
    ).fun


def normal_aic(variance, pattern=None):
    def height(p):
        covariance = np.diag(variance + p[0] ** 2) + (0 if pattern is None else p[1] * pattern)
        line = sm.GLS(DIRECT.estimate, X, covariance).fit().fittedvalues
        return stats.multivariate_normal(line, covariance).logpdf(DIRECT.estimate)

    start = [20.0] if pattern is None else [20.0, 1.0]
    return 2 * (3 + len(start) - greatest(height, start))


@pytest.mark.parametrize("method", ["reml", "ml", "fh"])
def test_fay_herriots_checks_are_those_of_weighted_least_squares(method):
    fit = sk.fay_herriot(DIRECT, covariates=CENSUS, method=method)
    root = (DIRECT.variance + fit.between_variance) ** -0.5
    theirs = sm.OLS(root * DIRECT.estimate, root[:, None] * X).fit(cov_type="fixed scale")
    assert_allclose(fit.coefficient_errors, theirs.bse)
    leverage = theirs.get_influence().hat_matrix_diag
    assert_allclose(fit.standardised_residuals, theirs.resid / np.sqrt(1 - leverage))
    assert fit.aic == pytest.approx(normal_aic(DIRECT.variance))


def test_the_aic_of_the_other_normal_models():
    fit = sk.estimate(DIRECT, CENSUS)
    assert fit.aic == pytest.approx(normal_aic(fit.weighting_variance))
    line = sk.regression_synthetic(DIRECT, covariates=CENSUS)
    line_variance = sk.smooth_variances(DIRECT).variance
    assert line.aic == pytest.approx(normal_aic(line_variance))
    assert_allclose(
        line.coefficient_errors,
        sm.WLS(DIRECT.estimate, X, 1 / line_variance).fit(cov_type="fixed scale").bse,
    )
    chain = sk.Geography.from_pairs(
        [*zip(CENSUS.index[::2], CENSUS.index[1::2], strict=False)], names=CENSUS.index
    )
    pattern = np.kron(np.eye(29), [[0, 1], [1, 0]])[:57, :57]
    spatial = sk.spatial_eblup(DIRECT, chain, covariates=CENSUS)
    assert spatial.aic == pytest.approx(normal_aic(DIRECT.variance, pattern), abs=1e-4)


def test_the_checks_of_rates_are_a_beta_binomials():
    rng, x, n = np.random.default_rng(1), np.linspace(-1, 1, 80), 30
    mu = special.expit(x - 1)
    p = (k := rng.binomial(n, rng.beta(10 * mu, 10 - 10 * mu))) / n
    fit = sk.rate_composite(sk.DirectEstimates(100 * p, 1e4 * p * (1 - p) / (n - 1), n), x, 100)

    def model(M, mu):
        return stats.betabinom(n, M * mu, M * (1 - mu))

    height = greatest(
        lambda t: model(t[2], special.expit(t[0] + t[1] * x)).logpmf(k).sum(), [-1, 1, 9]
    )
    assert fit.aic == pytest.approx(2 * (3 - height), abs=0.2)  # a grid, and weak priors
    fitted = model(fit.grid @ fit.grid_weights, fit.synthetic / 100)
    assert_allclose(fit.standardised_residuals, (k - fitted.mean()) / fitted.std(), rtol=0.04)


@pytest.mark.parametrize("design", [{}, {"cluster": "district"}, {"strata": "school_type"}])
def test_a_regression_on_units_has_the_errors_of_its_design(design):
    rows = SCHOOLS.sample(500, random_state=1).assign(w=lambda f: 10 + f.index % 5)
    areas = CENSUS.assign(size=STATE.size)
    sample = sk.Sample(
        rows,
        area="area",
        y="api_2000",
        weight="w",
        x="meals_pct",
        areas=areas,
        replace=True,
        **design,
    )
    line = sm.WLS(rows["api_2000"], sm.add_constant(rows["meals_pct"]), rows["w"])
    if "strata" in design:
        fit = line.fit()
        pulls = pd.DataFrame(
            line.wexog * fit.wresid.to_numpy()[:, None] @ fit.normalized_cov_params.to_numpy()
        )
        by_stratum = pulls.groupby(rows["school_type"].to_numpy())
        expected = np.sqrt((by_stratum.var() * by_stratum.count()).sum())
    elif design:
        G, how = rows["district"].nunique(), {"groups": rows["district"], "use_correction": False}
        expected = line.fit(cov_type="cluster", cov_kwds=how).bse * np.sqrt(G / (G - 1))
    else:
        expected = line.fit(cov_type="HC0").bse
    assert_allclose(sk.greg_synthetic(sample).coefficient_errors, expected)


MODELS = {
    "default": lambda d, x: sk.estimate(d, x),
    "fay-herriot": lambda d, x: sk.fay_herriot(d, covariates=x),
    "synthetic": lambda d, x: sk.regression_synthetic(d, covariates=x),
    "spatial": lambda d, x: sk.spatial_eblup(d, MAP, covariates=x),
}


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
@pytest.mark.parametrize("name", MODELS)
def test_residuals_are_standard_where_the_model_holds_and_a_batch_is_its_surveys(name):
    x, v, rng = CENSUS["meals_pct"], 9000 / N.to_numpy(), np.random.default_rng(1)
    y = rng.normal(3 * x, np.sqrt(v + 900), (20, 57))
    fit = MODELS[name](sk.DirectEstimates(y, v, N, names=x.index), x)
    assert fit.standardised_residuals.std() == pytest.approx(1, abs=0.12)
    alone = MODELS[name](sk.DirectEstimates(y[3], v, N, names=x.index), x)
    assert_allclose(fit.standardised_residuals[3], alone.standardised_residuals, rtol=1e-4)
    assert pickle.loads(pickle.dumps(alone)).aic == pytest.approx(fit.aic[3])


@pytest.mark.filterwarnings("ignore:.*(island|not fully connected|no neighbors)")
@pytest.mark.parametrize("missed", [[], ["Siskiyou", "Humboldt", "Kern"]])
def test_morans_i_is_esdas(missed):
    fit = sk.estimate(STATE.draw(N.mask(N.index.isin(missed), 0), rng=1))
    z = pd.Series(fit.standardised_residuals, fit.names).dropna()
    near = {
        name: [*MAP.rings_around(name).loc[z.index][lambda r: r == 1].index] for name in z.index
    }
    theirs, ours = esda.Moran(z, W(near, id_order=[*z.index]), permutations=0), sk.moran(fit, MAP)
    assert_allclose([*vars(ours).values()], [theirs.I, theirs.EI, theirs.p_rand])
    assert ("neighbours are alike" in str(ours)) == (theirs.p_rand < 0.05)


def without_two(direct):
    """As a table that leaves the last two areas out, and as one that lists them with no sample."""
    frame = direct.to_frame().drop(columns="standard_error")
    blank = frame.mask((np.arange(57) > 54)[:, None] & (frame.columns != "size"))
    blank.iloc[-2:, -1] = frame["size"][:-2].min()
    return sk.DirectEstimates(**frame[:-2]), sk.DirectEstimates(**blank)


@pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")
@pytest.mark.parametrize("direct", [DIRECT, RATES], ids=["means", "rates"])
@pytest.mark.parametrize(
    "method",
    [
        *MODELS.values(),
        lambda d, x: sk.hierarchical_composite(d, x["meals_pct"].to_dict()),
        lambda d, x: sk.ring_composite(d, MAP, auxiliary=x),
        lambda d, x: sk.plain_mean_composite(d, auxiliary=[x["meals_pct"]]),
        lambda d, x: sk.policy_estimate(d, sk.Loss(threshold=0.3, penalty=5), auxiliary=x),
    ],
)
def test_an_area_that_only_the_covariates_list_is_one_with_no_sample(direct, method):
    short, listed = (method(table, CENSUS) for table in without_two(direct))
    assert short.names == listed.names
    assert_allclose([short.estimate, short.mse], [listed.estimate, listed.mse])
    table = short.to_frame()
    assert table["note"]["Yuba"].startswith("no sample")
    assert np.isfinite(short.interval()).all()
    assert np.isnan(short.direct.size[-1])


@pytest.mark.parametrize("per", [1, STATE.size], ids=["rates", "counts"])
def test_a_census_of_sizes_adds_the_areas_that_a_table_lacks(per):
    y, v, sizes = per * RATES.estimate, per**2 * RATES.variance, pd.Series(STATE.size, N.index)
    kept = np.arange(57) < 55
    short = sk.DirectEstimates(y[kept], v[kept], N[kept])
    listed = sk.DirectEstimates(np.where(kept, y, np.nan), v, N * kept, sizes)
    ours, theirs = (
        sk.benchmark(sk.estimate(direct, CENSUS), by=REGION).to_frame()
        for direct in (short.with_sizes(sizes[::-1]), listed)
    )
    pd.testing.assert_frame_equal(ours.sort_index(), theirs)
    with pytest.raises(sk.InputError, match="n exceeds size for area 'Kern'"):
        short.with_sizes(sizes.mask(sizes.index == "Kern", 1))


def test_benchmarking_moves_no_interval_off_a_true_rate():
    fit = sk.estimate(LOW.draw(N, variances="estimated", replications=10, rng=1), CENSUS)
    before, after = (
        (low <= LOW.truth) & (LOW.truth <= high)
        for low, high in (fit.interval(), quietly(sk.benchmark, fit, by=REGION).interval())
    )
    assert np.all(after >= before)


def test_a_saved_workbook_says_what_was_done_and_names_the_regions(tmp_path):
    done = sk.benchmark(sk.estimate(DIRECT, CENSUS), by=REGION)
    sk.write_estimates(done, tmp_path / "out.xlsx")
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="openpyxl", index_col=0)
    assert sheets["Estimates"]["region"].to_dict() == REGION.to_dict()
    for words in ("3 regions", "hierarchical composite", "meals_pct"):
        assert words in sheets["Remarks"].index.name


def test_a_rehearsal_takes_such_covariates_too():
    options = {"auxiliary": CENSUS, "countries": 5, "replications": 10, "rng": 1}
    short, listed = (sk.rehearse(d, methods=["composite"], **options) for d in without_two(DIRECT))
    assert short.to_frame().equals(listed.to_frame())


SHORT = without_two(DIRECT)[0]
TOTALS = sk.DirectEstimates(
    SHORT.estimate * SHORT.size, SHORT.variance * SHORT.size**2, SHORT.n, SHORT.size, SHORT.names
)
TWINS = REGION.mask(REGION.index == "Kern", "NORTH.")
WIDE = pd.DataFrame(np.random.default_rng(1).normal(size=(57, 30)), CENSUS.index).add_prefix("x")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sk.estimate(SHORT, CENSUS.rename({"Kern": "Kren"})), "lacks 'Kern'.*'Kren'"),
        (lambda: sk.estimate(SHORT, CENSUS.rename({"Yuba": "KERN"})), "'KERN' .did you mean 'Kern"),
        (lambda: sk.estimate(TOTALS, CENSUS), "no population for areas 'Yolo' and 'Yuba'"),
        (lambda: sk.benchmark(sk.estimate(SHORT, CENSUS), by=REGION), "size is missing.*'Yuba'"),
        (lambda: sk.estimate(SHORT, REGION.mask(REGION.index == "Yuba", "Far")), "'Far'.*'Yuba'"),
        (lambda: sk.estimate(DIRECT, WIDE.eval("x20 = x3 - x7")), "'x20' is a comb.* 'x3', 'x7' a"),
        (lambda: sk.estimate(SHORT, WIDE.assign(x9=WIDE.index == "Yuba")), "'x9' is constant"),
        (lambda: sk.estimate(DIRECT, WIDE.join(WIDE.add_suffix("b") ** 2)), "its 60 covariates"),
        (lambda: sk.estimate(DIRECT, REGION.mask(REGION == "North", "12,5")), "must hold numbers"),
        (lambda: sk.estimate(DIRECT, TWINS), "both 'NORTH.' and 'North'"),
        (lambda: sk.benchmark(DIRECT, by=TWINS), "both 'North' and 'NORTH.'"),
        (
            lambda: sk.read_estimates(DIRECT.to_frame().assign(r=TWINS).reset_index(), regions="r"),
            "column 'r' has both",
        ),
        (lambda: sk.benchmark(DIRECT, by=REGION.drop("Kern")), "by lacks 'Kern'"),
        (lambda: sk.benchmark(DIRECT, by=REGION.mask(REGION.index == "Kern")), "area 'Kern'"),
        (lambda: sk.benchmark(SHORT, by=REGION), "unknown 'Yolo'"),
        (lambda: sk.benchmark(DIRECT, by="region"), "each area's region"),
        (lambda: sk.benchmark(DIRECT, by=REGION, national=600), "a figure a region"),
        (lambda: sk.benchmark(DIRECT, by=REGION, national={"North": 1}), "lacks 'Middle'"),
        (lambda: sk.smooth_variances(DIRECT, method="anova", predictors=N), "go with the method"),
        (lambda: sk.smooth_variances(DIRECT, predictors=N.drop("Kern")), "lacks 'Kern'"),
        (lambda: sk.moran(sk.composite(DIRECT), MAP), "regression model"),
        (lambda: sk.moran(sk.estimate(DIRECT), MAP.without("Kern")), "Kern"),
    ],
)
def test_bad_input_names_the_column_level_or_area(call, words):
    with pytest.raises(sk.InputError, match=words):
        call()


def test_smoothing_on_predictors_is_a_regression_of_the_log_variances():
    direct = STATE.draw(N.mask(N.index == "Kern", 0), variances="estimated", rng=1)
    known = direct.variance > 0
    z = CENSUS.assign(log_n=np.log(N).mask(~known))
    fitted = np.exp(
        sm.OLS(np.log(direct.variance[known]), sm.add_constant(z[known])).fit().predict()
    )
    more = pd.concat([z, z[:1].set_axis(["Alpine"])]).sample(frac=1, random_state=1)
    ours = sk.smooth_variances(direct, predictors=more).variance[known]
    assert_allclose(ours, fitted * direct.variance[known].sum() / fitted.sum())


def by_region(values, weights=STATE.size):
    return (pd.Series(values * weights, REGION.index).groupby(REGION).sum()) / pd.Series(
        weights, REGION.index
    ).groupby(REGION).sum()


@pytest.mark.parametrize("method", ["ratio", "shift"])
def test_each_region_adds_up(method):
    fit, shuffled = sk.estimate(DIRECT, CENSUS), REGION.sample(frac=1, random_state=1)
    for by in (shuffled, shuffled.to_dict(), list(REGION), shuffled.astype("category")):
        done = sk.benchmark(fit, by=by, method=method)
        assert_allclose(by_region(done.estimate), by_region(DIRECT.estimate))
    assert_allclose(done.national, by_region(DIRECT.estimate)[list(done.regions)])
    assert "each of 3 regions adds up" in str(done)
    given = {"South": 650, "North": 660, "Middle": 670}
    done = sk.benchmark(fit, by=REGION, national=given, method=method)
    assert by_region(done.estimate).to_dict() == pytest.approx(given)
    batch = STATE.draw(N, replications=3, rng=1)
    done = sk.benchmark(sk.estimate(batch), by=REGION, method=method)
    assert_allclose(by_region(done.estimate[2]), by_region(batch.estimate[2]))


def test_from_a_sample_a_region_reaches_its_weighted_mean():
    sample = STATE.draw_sample(300, design="simple", rng=1)
    done = sk.benchmark(sk.nested_error(sample), by=REGION)
    assert done.unsampled.any()
    means = pd.Series(sample.y).groupby(REGION.to_numpy()[sample.area]).mean()
    assert_allclose(by_region(done.estimate), means)


def test_counts_add_up_and_a_region_with_no_case_does_not_stop_the_others():
    p = np.where(REGION == "North", 0, RATES.estimate)
    N_d, v = STATE.size, p * (1 - p) / (RATES.n - 1) * (1 - RATES.n / STATE.size)
    fit = sk.estimate(sk.DirectEstimates(p * N_d, v * N_d**2, N, N_d), kind="total")
    with pytest.warns(sk.DegenerateDataWarning, match="factor far from 1"):
        done = sk.benchmark(fit, by=REGION)
    assert_allclose(
        by_region(done.estimate, np.ones(57)), by_region(p * N_d, np.ones(57)), atol=1e-12
    )
    assert np.all(done.estimate >= 0)


@pytest.mark.parametrize(
    "levels", [("North", "Middle", "South"), ("N", "E", "S"), ("R1", "R2", "=3a")]
)
def test_the_command_takes_a_column_of_text_as_categories_and_as_regions(levels, tmp_path, capsys):
    region = REGION.replace(dict(zip(("North", "Middle", "South"), levels, strict=True)))
    table = DIRECT.to_frame().drop(columns="variance").assign(region=region)
    table.to_csv(file := tmp_path / "survey.csv")
    fit = sk.estimate(DIRECT, region.astype("category"))
    for options, expected in (
        ([], fit),
        (["--benchmark"], sk.benchmark(fit)),
        (["--benchmark", "region"], sk.benchmark(fit, by=region)),
    ):
        assert not main(["estimate", str(file), "--auxiliary", "region", *options])
        printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
        assert_allclose(printed[["estimate", "low"]], expected.to_frame()[["estimate", "low"]])
    assert not main(
        ["estimate", str(file), "--auxiliary", "region", *options, "-o", f"{file}.html"]
    )
    page = (tmp_path / "survey.csv.html").read_text("utf-8")
    for words in (
        "Checks of the model",
        f"AIC is {fit.aic:.1f}",
        "3 regions",
        f"region = {levels[0]}",
    ):
        assert words in page
    table.assign(region=region.mask(region.index == "Butte", "NA")).to_csv(file)
    assert main(["estimate", str(file), "--auxiliary", "region"]) == 2
    assert "'region' is missing in row 4" in capsys.readouterr().err
