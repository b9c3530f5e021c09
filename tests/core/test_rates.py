"""The composite for rates, against a plain integration and its own promises."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit

import saekit as sk
from saekit.models.rates.composite import _average_composite
from saekit.models.rates.grid import Cases, Grid

CASES = np.array([0, 0, 0, 0, 1, 1, 2, 3, 5, 8])


def table(k, n, size=None, effect=1, told_n=True):
    p, left = k / n, 1 if size is None else 1 - n / size
    return sk.DirectEstimates(p, left * p * (1 - p) / (n / effect - 1), n if told_n else None, size)


def integrated(k, n, x=None, size=None):
    """The whole posterior of each rate, on a fine grid of β, √ρ and γ, with the same priors."""
    slopes, x = (
        ([0], 0 * k) if x is None else (np.linspace(-0.5, 1.5, 21), (x - x.mean()) / x.std())
    )
    relative = n / stats.gmean(n) if size is None else size / stats.gmean(size)
    axes = np.linspace(-3.5, 0, 36), slopes, (np.arange(50) + 0.5) / 80, [0, 0.5, 1]
    a, b, root, power = (axis.reshape(-1, 1) for axis in np.meshgrid(*axes))
    mu, M = expit(a + b * x), (1 / root**2 - 1) * relative**power
    logs = stats.betabinom.logpmf(k, n, M * mu, M * (1 - mu)).sum(axis=1, keepdims=True)
    weight = np.exp(logs - logs.max()) * stats.norm.pdf(a, 0, 7) * stats.norm.pdf(b, 0, 2.5)
    weight = weight * root**0.5 / np.sum(weight * root**0.5)
    yes, no = k + M * mu, n - k + M * (1 - mu)
    if size is None:
        mean, variance = stats.beta.stats(yes, no)
    else:
        unseen, variance = stats.betabinom.stats(size - n, yes, no)
        mean, variance = (k + unseen) / size, variance / size**2
    average = np.sum(weight * mean, axis=0)
    return average, np.sum(weight * (variance + (mean - average) ** 2), axis=0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("given", [(), ("x",), ("size",)])
def test_it_is_close_to_the_whole_posterior(seed, given):
    rng = np.random.default_rng(seed)
    n, x = rng.integers(4, 60, 30), rng.normal(size=30)
    k = rng.binomial(n, expit(rng.normal(-1.8 + 0.5 * x, 0.5)))
    more = {name: {"x": x, "size": n * rng.integers(2, 30, 30)}[name] for name in given}
    fit = sk.rate_composite(table(k, n, more.get("size")), more.get("x"))
    mean, variance = integrated(k, n, **more)
    # β is fitted and not integrated out, which costs up to a tenth of a standard deviation.
    assert_allclose((fit.estimate - mean) / np.sqrt(variance), 0, atol=0.1)
    assert_allclose(fit.rmse, np.sqrt(variance), rtol=0.07)
    assert_allclose(fit.effective_n, n)


def test_borrowing_is_worth_m_imaginary_interviews():
    point, n = np.ones((1, 1, 1, 1)), np.full((1, 1, 1, 1), 10.0)
    M = 20 * point
    grid = Grid(M, M, 0.1 * point, 0 * point, point, point[None], 0 * point, 0 * point)
    rate, variance, b, *_ = _average_composite(grid, Cases(np.ones((1, 1)), 0 * n, n, 0 * n, [0]))
    assert_allclose(np.ravel([b, rate, variance]), [2 / 3, 2 / 30, stats.beta.var(2, 28)])


def test_among_many_areas_it_finds_the_beta_that_made_them():
    rng = np.random.default_rng(0)
    k = rng.binomial(10, rng.beta(2, 18, 30_000))
    fit, none = sk.rate_composite(table(k, 10)), np.argmin(k)
    assert fit.grid @ fit.grid_weights == pytest.approx(20, rel=0.06)
    assert_allclose([end[none] for end in fit.interval()], [0.00846, 0.17764], atol=0.002)


@pytest.mark.parametrize("covariates", [None, np.arange(10)])
def test_limits_stay_in_range_and_lean_away_from_zero(covariates):
    fit = sk.rate_composite(table(CASES, 20), covariates)
    low, high = fit.interval()
    assert (low >= 0).all()
    assert (fit.estimate > 0).all()
    assert (high - fit.estimate > fit.estimate - low).all()


def test_the_each_kind_is_clopper_and_pearsons():
    ends = np.transpose(sk.rate_composite(table(CASES, 20)).interval(0.9, "each"))
    assert_allclose(ends, [stats.binomtest(k, 20).proportion_ci(0.9) for k in CASES], atol=1e-9)


def test_a_design_effect_or_no_n_gives_the_simple_sample_that_is_as_precise():
    k = CASES + 1
    simple = sk.rate_composite(table(k, 20))
    for same in (table(3 * k, 60, effect=3), table(k, 20, told_n=False)):
        fit = sk.rate_composite(same)
        assert_allclose([fit.estimate, fit.mse], [simple.estimate, simple.mse])


def test_with_no_n_an_area_with_no_case_takes_its_size_from_the_others():
    fit = sk.rate_composite(table(CASES, 20, told_n=False))
    assert_allclose(fit.effective_n, 20)
    assert fit.flags["sample size taken from the others"].tolist() == list(CASES == 0)


def test_percentages_counts_and_the_other_outcome_are_the_same_thing():
    size = np.arange(40, 140, 10)
    direct = table(CASES, 20, size)
    fit = sk.rate_composite(direct)
    for per in (100, size):
        scaled = sk.DirectEstimates(per * direct.estimate, per**2 * direct.variance, 20, size)
        other = sk.rate_composite(scaled, per=per)
        assert_allclose(
            [other.estimate, *other.interval()], per * np.array([fit.estimate, *fit.interval()])
        )
    turned = sk.rate_composite(table(20 - CASES, 20, size))
    assert_allclose(1 - np.array(turned.interval())[::-1], fit.interval(), atol=1e-9)


def test_a_finite_area_has_whole_cases_and_keeps_those_that_were_seen():
    size = np.array([20, 21, 25, 400, 20, 30, 30, 40, 22, 60])
    fit = sk.rate_composite(table(CASES, 20, size))
    low, high = size * np.array(fit.interval())
    assert_allclose(low, low.round(), atol=1e-9)
    assert (low >= CASES - 1e-9).all()
    assert (high <= CASES + size - 20 + 1e-9).all()
    assert_allclose([fit.estimate[[0, 4]], fit.mse[[0, 4]]], [[0, 0.05], [0, 0]])


def test_an_unsampled_area_takes_the_fitted_rate_and_changes_nothing():
    direct = table(CASES, 20)
    more = sk.DirectEstimates(
        [*direct.estimate, np.nan], [*direct.variance, np.nan], [20] * 10 + [0]
    )
    fit = sk.rate_composite(more)
    assert_allclose(fit.estimate[:-1], sk.rate_composite(direct).estimate)
    assert (fit.estimate[-1], fit.weight[-1]) == pytest.approx((fit.synthetic[-1], 1))
    assert fit.rmse[-1] > fit.rmse[:-1].max()


def test_no_case_anywhere_is_not_certainty():
    low, high = sk.rate_composite(table(np.zeros(10), 20)).interval()
    assert not low.any()
    assert (high >= stats.binomtest(0, 200).proportion_ci().high - 1e-9).all()


def test_a_batch_gives_what_each_survey_would_alone():
    rng = np.random.default_rng(0)
    n, x = rng.integers(2, 40, 25), rng.normal(size=25)
    k = rng.binomial(n, rng.beta(1, 9, (2, 3, 25)))
    together = sk.rate_composite(table(k, n, 9 * n), x)
    for row in np.ndindex(2, 3):
        alone = sk.rate_composite(table(k[row], n, 9 * n), x)
        assert_allclose([together.estimate[row], together.mse[row]], [alone.estimate, alone.mse])
        assert_allclose(np.array(together.interval())[:, *row], alone.interval())


@pytest.mark.parametrize(("shape", "n"), [((2, 18), 6), ((3, 97), 30), ((0.5, 0.5), 10)])
def test_its_intervals_hold(shape, n):
    rng = np.random.default_rng(0)
    truth = rng.beta(*shape, (200, 60))
    low, high = sk.rate_composite(table(rng.binomial(n, truth), n)).interval()
    assert 0.92 < np.mean((low <= truth) & (truth <= high)) < 0.98


@pytest.mark.parametrize(
    ("direct", "message"),
    [
        (
            sk.DirectEstimates([0.1, 0.2, 1.2, 0.3], 0.01),
            "outside 0 to 1 for the area at position 2",
        ),
        (sk.DirectEstimates([0.1, 0.2, 0.3], 0.01), "at least 4"),
        (sk.DirectEstimates([0, 0, 1, 0], 0), "Give the sample sizes"),
    ],
)
def test_bad_input_names_its_cause(direct, message):
    with pytest.raises(sk.InputError, match=message):
        sk.rate_composite(direct)
