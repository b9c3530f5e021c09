"""What a table gets with no option set."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import saekit as sk

from .surveys import quietly

COUNTS = Path(__file__).parents[1] / "files" / "counts.csv"
SCHOOLS = sk.datasets.california_schools().eval("low = 1.0 * (api_2000 < 600)")
NO_POPULATIONS = (
    "area,estimate,se,n\nA,120,30,5\nB,300,70,8\nC,450,100,10\nD,900,180,12\nE,2500,400,20\n"
    "F,8000,900,40\nG,30000,2200,100\nH,150000,6000,400\n"
)


def surveyed(y, per=1, columns=("n", "size"), replications=None):
    """Direct estimates from the real schools, and the truth."""
    state = sk.FinitePopulation(SCHOOLS, area="area", y=y)
    n = state.sample_sizes(0.1, minimum=2)
    drawn = state.draw(n, variances="estimated", replications=replications, rng=0)
    per, more = state.size if per == "size" else per, {c: getattr(drawn, c) for c in columns}
    return sk.DirectEstimates(
        per * drawn.estimate, per**2 * drawn.variance, **more
    ), per * state.truth


def marks(fit, truth):
    low, high = fit.interval()
    error = np.mean((fit.estimate - truth) ** 2) / np.mean((fit.direct.estimate - truth) ** 2)
    return error, np.mean((low <= truth + 1e-9) & (truth - 1e-9 <= high))


@pytest.mark.parametrize(
    ("y", "per", "columns", "kind", "method"),
    [
        ("api_2000", 1, ("n", "size"), "mean", "hierarchical"),
        ("api_2000", 0.1, ("n", "size"), "mean", "hierarchical"),  # within 0 to 100, like an age
        ("api_2000", 0.001, ("n",), "mean", "hierarchical"),
        ("api_2000", 1, ("size",), "mean", "hierarchical"),
        ("english_learners_pct", 1, ("n", "size"), "mean", "hierarchical"),
        ("api_2000", "size", ("n", "size"), "total", "hierarchical"),
        ("low", 1, ("n", "size"), "rate", "rate"),
        ("low", 1, ("size",), "rate", "rate"),
        ("low", 100, ("n", "size"), "percent", "rate"),
        ("low", "size", ("n", "size"), "total", "rate"),
        ("low", "size", ("size",), "total", "rate"),
    ],
)
def test_on_real_schools_it_tells_the_kind_and_its_intervals_hold(y, per, columns, kind, method):
    direct, truth = surveyed(y, per, columns, replications=100)
    fit = quietly(sk.estimate, direct)
    assert (fit.kind, fit.method) == (kind, method)
    error, coverage = marks(fit, truth)
    assert error < 1.05
    assert 0.91 < coverage < 0.99


@pytest.mark.parametrize("method", [sk.estimate, sk.hierarchical_composite])
def test_a_ward_of_67_people_gets_a_few_cases(method):
    direct = sk.read_estimates(COUNTS)
    table = quietly(method, direct).to_frame()
    assert 3 < table.estimate["Ward 3"] < 9
    limits = table[["low", "high", "each_low", "each_high"]].to_numpy()
    assert ((limits >= 0) & (limits <= direct.size[:, None])).all()


@pytest.mark.parametrize("method", [sk.estimate, sk.hierarchical_composite])
@pytest.mark.parametrize("first", ["120,30,5", "120,0,2"])
def test_totals_with_no_populations_are_left_as_they_are(method, first):
    direct = sk.read_estimates(io.StringIO(NO_POPULATIONS.replace("120,30,5", first)))
    fit = quietly(method, direct)
    assert_allclose(fit.estimate, direct.estimate)
    low, high = fit.interval()
    assert 0 <= low[0] < 100 < 140 < high[0] < 500


def test_it_says_what_it_chose_and_a_kind_overrules_it():
    direct = sk.read_estimates(io.StringIO(NO_POPULATIONS))
    assert "borrowing takes the areas' populations" in repr(sk.estimate(direct))
    told = sk.estimate(direct, kind="mean")
    assert told.reason == "Taken as means, as you said; the hierarchical composite is used."
    assert told.estimate[0] == pytest.approx(120, abs=5)
    with pytest.raises(sk.InputError, match="did you mean 'percent'"):
        sk.estimate(direct, kind="percentage")


def test_totals_are_their_means_multiplied_back_and_so_are_their_covariates():
    (means, _), (totals, _) = surveyed("api_2000"), surveyed("api_2000", "size")
    past = SCHOOLS.groupby("area")["api_1999"].mean().to_numpy()
    expected = sk.estimate(means, past).to_frame()[["estimate", "rmse", "low", "each_high"]]
    for covariate in (past, past * means.size):
        found = sk.estimate(totals, covariate).to_frame()[list(expected)]
        assert_allclose(found, expected.mul(means.size, axis=0), rtol=1e-6)


@pytest.mark.parametrize(
    ("header", "cell", "kind"),
    [
        ("value", "{}", "mean"),
        ("value", "{}%", "percent"),
        ("Percent in poverty", "{}", "percent"),
        ("poverty_rate", "{}", "percent"),
        ("Deaths per 1,000", "{}", "mean"),
        ("cases", "{}", "total"),
        ("Median total income", "{}", "mean"),
    ],
)
def test_with_no_n_a_header_or_a_sign_tells(header, cell, kind):
    rows = "".join(f"a{d},{cell.format(8 + d)},{cell.format(2)}\n" for d in range(8))
    direct = sk.read_estimates(io.StringIO(f'area,"{header}",se\n{rows}'), estimate=header)
    assert sk.estimate(direct).kind == kind


def test_a_batch_of_rates_with_one_impossible_survey_is_taken_as_means():
    y = np.random.default_rng(0).uniform(0.1, 0.3, (5, 8))
    assert sk.estimate(sk.DirectEstimates(y, 0.01)).kind == "rate"
    y[0, 0] = -0.1
    assert sk.estimate(sk.DirectEstimates(y, 0.01)).kind == "mean"


def test_too_few_areas_get_their_direct_estimates_and_textbook_intervals():
    means = sk.estimate(sk.DirectEstimates([300, 500, np.nan], [4, 9, 1], n=[5, 8, 0]))
    assert "borrowing takes 4 sampled areas" in means.reason
    assert_allclose(
        means.interval(), stats.t.interval(0.95, [4, 7, 1], [300, 500, np.nan], [2, 3, 1])
    )
    rates = sk.estimate(sk.DirectEstimates([0, 0.2], [0, 0.16 / 9], n=10))
    exact = [stats.binomtest(k, 10).proportion_ci() for k in (0, 2)]
    assert_allclose(np.transpose(rates.interval()), exact, atol=1e-9)


@pytest.mark.parametrize("sizes", [False, True])
def test_skewed_amounts_with_no_n_gain_and_are_not_pulled_down(sizes):
    rng = np.random.default_rng(0)
    means, size = rng.lognormal(3, 0.5, 150), rng.integers(80, 250, 150)
    drawn = sk.SkewedPopulation(means, (0.7 * means) ** 2, size=size).draw(
        size // 25, variances="estimated", replications=60, rng=0
    )
    direct = sk.DirectEstimates(drawn.estimate, drawn.variance, size=size if sizes else None)
    fit = sk.hierarchical_composite(direct)
    error, coverage = marks(fit, means)
    assert error < 0.9
    assert coverage > (0.92 if sizes else 0.86)
    assert fit.estimate.mean() == pytest.approx(means.mean(), rel=0.03)
    assert quietly(sk.fay_herriot, direct).estimate.mean() < 0.92 * means.mean()


def test_an_area_that_is_nothing_like_the_rest_keeps_its_own_estimate():
    fit = sk.estimate(sk.DirectEstimates([98, 100, 102] * 100 + [130], 4, n=30))
    assert (fit.estimate[-1], fit.weight[-1], fit.rmse[-1]) == pytest.approx((130, 0, 2))
    assert fit.to_frame().note.tolist() == [""] * 300 + ["unlike the rest, so borrows nothing"]


def test_one_far_area_among_precise_ones_is_no_misfit():
    incomes = np.append(np.random.default_rng(0).normal(29_000, 3_000, 50), 43_000)
    assert not sk.estimate(sk.DirectEstimates(incomes, [100**2] * 50 + [400**2])).flags


def test_precise_areas_that_agree_do_not_drag_all_the_noisy_ones_to_them():
    rng = np.random.default_rng(0)
    truth, se = np.repeat([0, 24], [70, 30]), np.repeat([0.1, 12], [70, 30])
    fit = sk.estimate(sk.DirectEstimates(rng.normal(truth, se), se**2), kind="mean")
    assert marks(fit, truth)[0] <= 1.001
    assert "do not fit" in fit.reason


@pytest.mark.parametrize(("shape", "n"), [((2, 18), 6), ((3, 97), 30)])
@pytest.mark.parametrize("told_n", [True, False])
def test_zero_variances_do_not_flatten_the_textbook_methods(shape, n, told_n):
    rng = np.random.default_rng(0)
    truth = rng.beta(*shape, (1000, 60))
    p = rng.binomial(n, truth) / n
    direct = sk.DirectEstimates(p, p * (1 - p) / (n - 1), n if told_n else None)
    plain, model = quietly(sk.composite, direct), quietly(sk.fay_herriot, direct)
    assert plain.between_variance.mean() == pytest.approx(stats.beta.var(*shape), rel=0.12)
    assert np.mean((model.estimate - truth) ** 2 < 1.96**2 * model.mse) > 0.87


def test_a_clustered_survey_gives_the_same_by_its_records_and_by_its_table(tmp_path):
    rng = np.random.default_rng(0)
    area, cluster = np.repeat(range(40), 60), np.repeat(range(80), 30)
    y = rng.normal(500, 1, 40)[area] + rng.normal(size=80)[cluster] + rng.normal(size=2400)
    units = pd.DataFrame({"area": area, "cluster": cluster, "y": y, "w": 50})
    areas = pd.DataFrame({"area": range(40), "size": rng.integers(2000, 4000, 40)})
    design = {"strata": "area", "cluster": "cluster"}
    direct = sk.hajek(sk.Sample(units, area="area", y="y", weight="w", areas=areas, **design))
    table, expected = direct.to_frame(), sk.estimate(direct).interval()
    assert (table.freedom == 1).all()
    for stated in (table, table.drop(columns="freedom").assign(clusters=2)):
        stated.to_csv(tmp_path / "table.csv")
        assert_allclose(
            sk.estimate(sk.read_estimates(tmp_path / "table.csv")).interval(), expected, atol=0.002
        )


@pytest.mark.parametrize("seed", range(60))
def test_any_table_of_cases_gets_ordered_limits_within_its_range(seed):
    rng = np.random.default_rng(seed)
    areas = rng.choice([2, 4, 9, 40])
    size = np.ceil(rng.lognormal(rng.choice([3, 8]), 1.5, areas)) + 2
    n = np.minimum(size - 1, np.ceil(rng.lognormal(rng.choice([1, 4]), 1, areas)) + 1)
    p = rng.binomial(n.astype(int), rng.beta(*rng.choice([0.2, 2, 200], 2), areas)) / n
    kind, per = [("rate", 1), ("percent", 100), ("total", size)][seed % 3]
    variance = per**2 * p * (1 - p) / (n - 1) * (1 - n / size)
    fit = sk.estimate(sk.DirectEstimates(per * p, variance, n, size), kind=kind)
    for middle, ends in ((fit.estimate, fit.interval()), (per * p, fit.interval(coverage="each"))):
        steps = np.diff([0 * p, ends[0], middle, ends[1], per + 0 * p], axis=0)
        assert (steps >= -1e-9).all()
