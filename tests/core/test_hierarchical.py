"""The hierarchical composite, against adaptive integration with whole matrices."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec

import saekit as sk

from .microdata import california
from .surveys import quietly


def integrated(y, v, x=None, size=None, left_out=None):
    """The posterior mean, variance and average b, with a flat prior on σ0²."""
    y, v = np.asarray(y, float), np.broadcast_to(v, len(y)).astype(float)
    design = np.column_stack([np.ones(len(y)), *([] if x is None else [x])])
    seen = ~np.isnan(y)
    relative = np.ones(len(y)) if size is None else size / np.exp(np.log(size[seen]).mean())
    seen &= np.arange(len(y)) != left_out

    def at(log_between, power):
        between = np.diag(np.exp(log_between) * relative**-power)
        inverse = np.linalg.inv((between + np.diag(v))[np.ix_(seen, seen)])
        information = design[seen].T @ inverse @ design[seen]
        beta = np.linalg.solve(information, design[seen].T @ inverse @ y[seen])
        residual, gain = y[seen] - design[seen] @ beta, between[:, seen] @ inverse
        unknown = design - gain @ design[seen]
        covariance = (
            between - gain @ between[seen] + unknown @ np.linalg.solve(information, unknown.T)
        )
        twice = np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(information)[1]
        height = (twice - residual @ inverse @ residual) / 2 + log_between
        mean, b = design @ beta + gain @ residual, np.where(seen, v / (v + np.diag(between)), 1)
        return height, mean, np.diag(covariance), b

    powers = [0] if size is None else [0, 0.25, 0.5, 0.75, 1]
    logs = np.log(np.nanmedian(v)) + np.linspace(-16, 42, 59)
    top, peak, best = max((at(t, a)[0], t, a) for t in logs for a in powers)
    centre = at(peak, best)[1]

    def integrand(t):
        parts = (at(t, a) for a in powers)
        return sum(
            np.exp(h - top) * np.array([b * 0 + 1, m - centre, (m - centre) ** 2 + c, b])
            for h, m, c, b in parts
        )

    mass, *sums = quad_vec(integrand, logs[0], peak + 20, points=[peak], epsrel=1e-5)[0]
    shift, square, b = sums / mass
    return centre + shift, square - shift**2, b


def country(seed, areas=15):
    rng = np.random.default_rng(seed)
    size, x = rng.integers(50, 20_000, areas), rng.normal(size=areas)
    v = rng.lognormal(0, 1, areas)
    return rng.normal(50 + x, np.sqrt(v + rng.choice([0, 0.5, 8]))), v, x, size


def assert_matches(fit, y, v, **more):
    mean, variance, b = integrated(y, v, **more)
    assert_allclose((fit.estimate - mean) / np.sqrt(variance), 0, atol=1e-3)
    assert_allclose(fit.mse, variance, rtol=2e-3)
    assert_allclose(fit.weight, b, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("given", [(), ("x",), ("size",), ("x", "size")])
def test_it_is_the_integral_over_the_between_variance(seed, given):
    y, v, x, size = country(seed)
    y[3] = np.nan if seed % 2 else y[3]
    more = {name: {"x": x, "size": size}[name] for name in given}
    direct = sk.DirectEstimates(y, v, size=more.get("size"))
    assert_matches(
        sk.hierarchical_composite(direct, more.get("x"), variances="known"), y, v, **more
    )


@pytest.mark.parametrize(
    "y",
    [
        [9, 10, 10, 11] * 2,
        [-1, 0, 1] * 10 + [5],
        [7] * 9,
        [1, 3, 2, 6],
        [0, 1, 2, 1, 0, 3, 5000],
        np.random.default_rng(0).normal(0, 3, 120),
    ],
    ids=["alike", "one unusual", "all equal", "fewest", "one wild", "narrow peak"],
)
def test_the_grid_finds_the_peak(y):
    assert_matches(sk.hierarchical_composite(sk.DirectEstimates(y, 1)), y, 1)


def test_with_very_many_areas_it_finds_the_variance_and_the_power_that_made_them():
    rng = np.random.default_rng(0)
    size = rng.lognormal(8, 1.5, 20_000)
    between = 3 * (size / np.exp(np.log(size).mean())) ** -0.25
    direct = sk.DirectEstimates(rng.normal(0, np.sqrt(between + 1)), 1, size=size)
    fit = sk.hierarchical_composite(direct)
    assert fit.power_weights[fit.powers == 0.25] == pytest.approx(1)
    assert fit.grid @ fit.grid_weights == pytest.approx(3, abs=0.15)
    assert fit.grid_weights.max() < 0.4  # the peak is spread over several points
    assert_allclose(fit.weight, 1 / (1 + between), atol=0.02)


def test_variances_are_shrunk_as_if_by_ten_more_units():
    # By hand: s² averages 4, so it becomes (10 × 4 + 5 s²) / 15. It does not follow the estimates.
    direct = sk.DirectEstimates([1, 1, 3, 3], np.array([1, 7, 1, 7]) / 6, n=6)
    fit = sk.hierarchical_composite(direct)
    assert_allclose(fit.variance, np.array([3, 5, 3, 5]) / 6)
    assert_allclose(fit.freedom, 15)
    assert_matches(fit, direct.estimate, fit.variance)


def test_variances_that_follow_the_estimates_are_pooled_further_in_the_weights_alone():
    # s²/4 rises by 1.5 as θ̂/2 rises by 1, so k = 10 (1 + 2 × 1.5²) = 55.
    fit = sk.hierarchical_composite(sk.DirectEstimates([1, 1, 3, 3], np.repeat([1, 7], 2) / 6, n=6))
    assert_allclose(fit.weighting_variance * 6, np.repeat([55 * 4 + 5, 55 * 4 + 35], 2) / 60)
    assert_allclose(fit.variance * 6, [3, 3, 5, 5])


def test_known_variances_are_left_alone_and_n_stands_in_for_size():
    y, v, _, n = country(1)
    fit = sk.hierarchical_composite(sk.DirectEstimates(y, v, n=n), variances="known")
    assert_allclose(fit.variance, v)
    assert_matches(fit, y, v, size=n)


def test_a_batch_gives_what_each_survey_would_alone():
    state = california()
    batch = state.draw(300, design="simple", variances="estimated", replications=12, rng=0)
    together = quietly(sk.hierarchical_composite, batch)
    ends = np.array(quietly(together.interval, coverage="each"))
    for r in (0, 7, 11):
        one = sk.DirectEstimates(batch.estimate[r], batch.variance[r], batch.n[r], batch.size)
        alone = quietly(sk.hierarchical_composite, one)
        assert_allclose([together.estimate[r], together.mse[r]], [alone.estimate, alone.mse])
        assert_allclose(ends[:, r], quietly(alone.interval, coverage="each"))
    assert together.grid_weights.shape == together.grid.shape == (12, 24)
    assert_allclose(together.grid_weights.sum(axis=-1), 1)


def test_full_counts_are_kept_and_those_that_agree_do_not_silence_the_rest():
    rng = np.random.default_rng(0)
    y = np.append(np.zeros(12), rng.normal(0.3, 0.2, 30))
    n = np.append(np.full(12, 2), np.full(30, 20))
    direct = sk.DirectEstimates(y, (n > 2) * 0.01, n=n, size=np.where(n > 2, 400, 2))
    fit = sk.hierarchical_composite(direct)
    assert not np.any([fit.estimate[:12], fit.mse[:12], fit.weight[:12]])
    assert not np.any(np.array(fit.interval(coverage="each"))[:, :12])
    assert np.median(fit.weight[12:]) < 0.6


def test_a_census_is_left_as_it_is():
    fit = sk.hierarchical_composite(sk.DirectEstimates([1, 5, 2, 8, 3], 0, n=9, size=9))
    assert fit.estimate.tolist() == [1, 5, 2, 8, 3]
    assert not fit.mse.any()


def test_a_zero_or_missing_variance_is_not_certainty():
    direct = sk.DirectEstimates([4, 5, 7, 3, 6, 5], [0, np.nan, 1, 1, 1, 1], n=5)
    with pytest.warns(sk.DegenerateDataWarning, match="zero or missing") as caught:
        fit = sk.hierarchical_composite(direct)
    assert len(caught) == 1
    assert_allclose(fit.variance[:2], 0.8)  # the zero counts in the pool; the missing one cannot


def test_covariates_are_matched_by_name():
    y, v, x, _ = country(2)
    direct = sk.DirectEstimates(y, v, names=list("abcdefghijklmno"))
    fit = sk.hierarchical_composite(direct, covariates=pd.Series(x, direct.names)[::-1])
    assert_matches(fit, y, v, x=x)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([1, 2, 3], {}, "at least 4"),
        ([1, 2, 3, np.nan, np.nan], {}, "at least 4"),
        ([1, 2, 3, 5], {"covariates": [1, 0, 2, 7]}, "at least 5"),
        ([1, 2, 3, 5], {"variances": "estimated"}, "needs the sample sizes"),
        ([1, 2, 3, 5], {"variances": "pooled"}, "variances must be one of"),
    ],
)
def test_bad_input_names_its_cause(y, options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.hierarchical_composite(sk.DirectEstimates(y, 1), **options)


def test_an_unsampled_area_among_very_few_is_said_to_be_unknown():
    with pytest.warns(sk.DegenerateDataWarning, match="next to nothing is known of area 'e'"):
        fit = sk.hierarchical_composite(
            sk.DirectEstimates([1, 2, 3, 5, np.nan], 1, names=[*"abcde"])
        )
    assert fit.rmse[-1] > 10


def test_a_simulation_counts_surveys_with_too_few_areas_and_goes_on():
    study = sk.simulate(
        sk.NormalPopulation(np.arange(6), 4, size=100),
        1,
        sample_sizes="binomial",
        estimators={"it": sk.hierarchical_composite},
        replications=50,
        rng=0,
    )
    assert 0 < study.events.loc["too few sampled areas", "it"] < 50
    assert np.isfinite(study.mse["it"]).all()


@pytest.mark.parametrize("variable", ["api_2000", "meals_pct"])
def test_its_errors_hold_on_real_schools_where_the_composites_do_not(variable):
    state = sk.FinitePopulation(sk.datasets.california_schools(), area="area", y=variable)
    study = sk.simulate(
        state,
        state.sample_sizes(0.1, minimum=2),
        variances="estimated",
        estimators={"plain": sk.composite, "it": sk.hierarchical_composite},
        replications=200,
        rng=0,
    )
    assert study.coverage["plain"].mean() < 0.88
    assert 0.92 < study.coverage["it"].mean() < 0.98
    assert study.mse["it"].sum() < study.mse["plain"].sum()


def test_its_errors_hold_for_rare_counts():
    rng = np.random.default_rng(0)
    truth = rng.gamma(2, 0.25, 60)
    units = rng.negative_binomial(0.2, 0.2 / (0.2 + truth[:, None]), (200, 60, 15))
    direct = sk.DirectEstimates(units.mean(axis=-1), units.var(axis=-1, ddof=1) / 15, n=15)
    fit, plain = (quietly(f, direct) for f in (sk.hierarchical_composite, sk.fay_herriot))
    error, plain_error = (fit.estimate - truth) ** 2, (plain.estimate - truth) ** 2
    assert error.mean() < plain_error.mean()
    assert error.mean() < np.mean((direct.estimate - truth) ** 2) / 2
    assert np.mean(error < 1.96**2 * fit.mse) > 0.9


@pytest.mark.parametrize("areas", [6, 30])
def test_one_wild_variance_is_named_and_leaves_the_others_weights_alone(areas):
    y = np.random.default_rng(0).normal(0, 3, areas)
    usual = sk.hierarchical_composite(sk.DirectEstimates(y[1:], 1, n=10))
    with pytest.warns(
        sk.DegenerateDataWarning, match="far more in the area at position 0"
    ) as caught:
        fit = sk.hierarchical_composite(sk.DirectEstimates(y, [900] + [1] * (areas - 1), n=10))
    assert len(caught) == 1
    assert_allclose(fit.weight[1:], usual.weight, atol=0.02)
    assert (fit.mse[1:] > usual.mse).all()
