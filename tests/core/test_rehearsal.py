import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom, chi2

import saekit as sk
from saekit.rehearsal.true_values import _between_variance
from saekit.rehearsal.variance_checks import too_large

from .surveys import quietly

QUICK = {"countries": 10, "replications": 50, "rng": 1}


def survey(areas, between, similarity=None, seed=0):
    truth = sk.random_country(areas, between_variance=between, similarity=similarity, rng=seed)
    noise = np.random.default_rng(seed + 100).standard_normal(len(truth))
    return sk.DirectEstimates(truth + noise, 1, names=getattr(areas, "names", None))


@pytest.mark.parametrize("quantile", [0.05, 0.5, 0.95])
def test_with_no_sampling_error_the_range_of_the_between_variance_is_a_chi_squared_one(quantile):
    y = np.random.default_rng(0).normal(50, 3, 20)
    found = _between_variance(y, np.full(20, 1e-9), np.ones((20, 1)), np.ones(20), quantile)
    assert found == pytest.approx(20 * y.var() / chi2.isf(quantile, 20 - 2), rel=0.005)


def test_among_many_areas_the_gain_is_the_textbook_one():
    rehearsal = sk.rehearse(survey(1000, 3), methods=["composite"], **QUICK)
    country = rehearsal.countries.loc["composite"]
    assert_allclose(country.gain, 1 / (1 + country.between_variance), atol=0.01)
    assert_allclose(country.reported, 1, atol=0.02)
    assert_allclose(country.coverage, 0.95, atol=0.005)


def test_the_range_usually_holds_the_true_gain():
    def rehearsed(seed):
        return sk.rehearse(
            survey(200, 3, seed=seed), methods="composite", countries=20, replications=20, rng=seed
        ).to_frame()

    found = pd.concat(map(rehearsed, range(30)))
    held = (found.gain_low < 1 / (1 + 3)) & (found.gain_high > 1 / (1 + 3))
    assert held.sum() >= binom.ppf(0.005, 30, 0.9)


def test_the_share_made_worse_is_that_beyond_the_break_even_deviation():
    # With v = σ0² = 1, b is 1/2, and (1 + Δ²)/4 exceeds 1 where Δ² > 3.
    rehearsal = sk.rehearse(
        survey(500, 1), methods="composite", countries=10, replications=400, rng=1
    )
    assert rehearsal.to_frame().worse["composite"] == pytest.approx(chi2.sf(3, 1), abs=0.02)


def test_it_finds_similarity_and_auxiliaries_where_there_are_some():
    grid, two = sk.Geography.grid(15, 15), ["composite", "rings"]
    alike, unlike = (sk.rehearse(survey(grid, 2, s), grid, methods=two, **QUICK) for s in (0.7, 0))
    assert alike.countries.similarity.median() == pytest.approx(0.7, abs=0.15)
    assert unlike.countries.similarity.median() == pytest.approx(0, abs=0.15)
    assert "largest for rings" in alike.verdict
    assert "cannot tell" not in alike.verdict
    assert "largest for composite" in unlike.verdict

    past = sk.correlated_with(
        sk.random_country(200, between_variance=4, rng=0), correlation=0.9, rng=5
    )
    informed = sk.rehearse(survey(200, 4), auxiliary=past, methods=["fay-herriot"], **QUICK)
    assert informed.to_frame().gain["fay-herriot"] == pytest.approx(1 / (1 + 4 * 0.19), abs=0.1)


def test_it_says_when_methods_cannot_be_told_apart():
    twins = ["composite", "fay-herriot"]  # with equal variances they all but coincide
    assert "cannot tell it apart" in sk.rehearse(survey(60, 1), methods=twins, **QUICK).verdict


def test_it_says_when_nothing_beats_the_direct_estimates():
    assert sk.rehearse(survey(30, 500), **QUICK).verdict.startswith("Nothing clearly beats")


def test_a_change_of_units_changes_nothing_and_the_seed_decides():
    direct = replace(survey(12, 2), n=np.arange(3, 15))
    scaled = replace(direct, estimate=1000 * direct.estimate, variance=1e6 * direct.variance)
    one, other = (sk.rehearse(given, **QUICK).to_frame() for given in (direct, scaled))
    pd.testing.assert_frame_equal(one, other, atol=1e-5)


def test_awkward_areas_and_a_loss():
    direct = sk.DirectEstimates(
        [1, 2, np.nan, 4, 2.5, 3, 1.5],
        [1, 0, 1, 0, 2, 1, 1],
        n=[5, 1, 0, 9, 4, 6, 8],
        size=[50, 9, 9, 9, 40, 40, 40],
    )
    with pytest.warns(sk.DegenerateDataWarning, match="pooled"):
        found = sk.rehearse(direct, loss=sk.Loss(threshold=2.5, penalty=10), **QUICK).to_frame()
    assert np.isfinite(found).all(axis=None)
    assert found.loss["policy"] < 1


@pytest.mark.parametrize(
    ("areas", "options", "words"),
    [
        (3, {}, "needs 4 sampled areas"),
        (9, {"methods": ["rings"]}, "needs a map"),
        (9, {"methods": ["fay_herriot"]}, "did you mean 'fay-herriot'"),
        (9, {"variances": "estimated"}, "needs the sample sizes"),
    ],
)
def test_refusals(areas, options, words):
    with pytest.raises(sk.InputError, match=words):
        sk.rehearse(survey(areas, 1), **options)


def test_small_areas_that_are_more_uniform_do_not_inflate_the_gain():
    n = np.repeat([2, 5, 40], 200)
    country = sk.NormalPopulation(sk.random_country(600, between_variance=2, rng=0), np.sqrt(n))
    options = {"variances": "estimated", "rng": 1}
    true = sk.simulate(country, n, replications=300, **options).mse.sum()
    found = sk.rehearse(country.draw(n, **options), methods="composite", **QUICK).to_frame()
    assert found.gain["composite"] == pytest.approx(1 - true.composite / true.direct, abs=0.06)


def test_the_verdict_gives_the_range_for_one_survey_first():
    rehearsal = sk.rehearse(sk.read_estimates(sk.datasets.example_file("california")), rng=0)
    best = rehearsal.to_frame().loc["default"]
    first = re.search(r"(−?\d+)% to (−?\d+)%", rehearsal.verdict).groups()
    quoted = [int(number.replace("−", "-")) / 100 for number in first]
    assert quoted == pytest.approx([best.survey_low, best.survey_high], abs=0.005)


def test_the_default_comes_first_and_no_method_changes_another():
    direct, loss = replace(survey(12, 2), n=np.arange(3, 15)), sk.Loss(threshold=0, penalty=5)
    named = ["hierarchical", "composite", "fay-herriot", "classic", "alternative", "policy"]
    found = sk.rehearse(direct, loss=loss, **QUICK).to_frame()
    assert list(found.index) == ["default", *named]
    alone = sk.rehearse(direct, loss=loss, methods=named, **QUICK).to_frame()
    pd.testing.assert_frame_equal(found.iloc[1:], alone)


def test_a_function_is_run_under_any_name():
    mine = {"composite": lambda direct: direct.estimate}
    assert sk.rehearse(survey(12, 2), methods=mine, **QUICK).to_frame().gain["composite"] == 0


def as_promised(population, n, methods, surveys=12):
    """Each method's mean rehearsed gain, its true one, and how often the 90% range held."""
    batch = population.draw(n, variances="estimated", replications=400, rng=0)
    errors = {
        name: np.sum((quietly(f, batch).estimate - population.truth) ** 2, axis=1)
        for name, f in {"direct": sk.direct_only, **methods}.items()
    }
    frames = []
    for r in range(surveys):
        direct = sk.DirectEstimates(batch.estimate[r], batch.variance[r], n)
        options = {"methods": list(methods), "countries": 10, "replications": 20, "rng": r}
        rehearsal = quietly(sk.rehearse, direct, **options)
        assert "variances look" not in rehearsal.verdict
        gain = pd.Series({name: 1 - errors[name][r] / errors["direct"][r] for name in methods})
        frame = rehearsal.to_frame()
        frames.append(frame.assign(held=gain.between(frame.survey_low, frame.survey_high)))
    true = {name: 1 - errors[name].sum() / errors["direct"].sum() for name in methods}
    return pd.concat(frames).groupby("method").mean().assign(true=pd.Series(true))


def test_low_rates_are_rehearsed_as_binomial():
    rates = sk.BinaryPopulation(np.random.default_rng(0).beta(2, 18, 100))
    found = as_promised(rates, 8, {"default": sk.estimate, "fay-herriot": sk.fay_herriot})
    assert_allclose(found.gain, found.true, atol=0.1)
    assert (found.held >= 0.7).all()


def test_skewed_amounts_show_the_harm_that_fay_herriot_does():
    means = np.random.default_rng(0).lognormal(3, 0.7, 100)
    incomes = sk.SkewedPopulation(means, (0.7 * means) ** 2)
    found = as_promised(incomes, 6, {"default": sk.estimate, "fay-herriot": sk.fay_herriot})
    assert found.true["fay-herriot"] < -0.3 < 0 < found.true["default"]
    assert found.gain["fay-herriot"] < -0.3 < 0 < found.gain["default"]
    assert (found.held >= 0.7).all()


def test_known_variances_are_not_shrunk():
    # Areas lie too far apart to borrow, so both methods report v_d, unless it is shrunk.
    direct = sk.DirectEstimates(1000 * np.arange(20), [100, 1e-4] * 10, n=[2, 200] * 10)
    found = sk.rehearse(direct, methods="hierarchical", variances="known", **QUICK)
    plain = sk.rehearse(direct, methods="fay-herriot", variances="known", **QUICK)
    assert_allclose(found.countries.reported, plain.countries.reported, rtol=0.005)
    assert found.verdict.endswith("the estimates alone can seldom show it.")


def test_the_verdict_points_to_intervals_that_hold():
    def verdict(**methods):
        index = pd.MultiIndex.from_product([methods, range(5)], names=["method", "country"])
        rows = np.repeat(list(methods.values()), 5, axis=0)
        countries = pd.DataFrame(rows, index, ["gain", "coverage"]).assign(
            between_variance=1, similarity=0, worse=0, worst=1, reported=1
        )
        return sk.Rehearsal(countries=countries, surveys=countries.gain.unstack("method")).verdict

    said = verdict(composite=(0.5, 0.8), classic=(0.49, 0.99), hierarchical=(0.48, 0.94))
    assert "prefer hierarchical: it saves 48%, and they cover 94%" in said
    assert "prefer" not in verdict(composite=(0.5, 0.8), hierarchical=(0.3, 0.94))
    assert "prefer" not in verdict(composite=(0.5, 0.93), hierarchical=(0.48, 0.95))
    assert "With default," in verdict(default=(0.49, 0.95), composite=(0.5, 0.8))


def test_variances_too_large_for_the_spread_lead_the_verdict():
    direct = replace(survey(60, 0.5), variance=8)
    with pytest.warns(sk.DegenerateDataWarning, match="look too large"):
        found = sk.rehearse(direct, methods="composite", **QUICK)
    assert found.verdict.startswith("The variances look too large")


@pytest.mark.parametrize("estimated", [False, True])
def test_right_variances_seldom_raise_the_alarm_even_if_all_areas_are_equal(estimated):
    rng, n = np.random.default_rng(0), np.tile([2, 3, 4, 5], 500)
    alarms = 0
    for _ in range(200):
        v = (rng.chisquare(n - 1) / (n - 1) if estimated else 1) / n
        direct = sk.DirectEstimates(rng.normal(0, n**-0.5), v, n=n)
        alarms += too_large(direct, np.ones((len(n), 1)), estimated)
    assert alarms <= binom.ppf(0.995, 200, 0.02)


@pytest.mark.parametrize("variances", ["known", "estimated"])
def test_pooled_variances_are_recognised(variances):
    raw = sk.read_estimates(sk.datasets.example_file("california"))
    options = {"methods": "composite", "variances": variances, **QUICK}
    with warnings.catch_warnings(action="error"):
        assert "pooled" not in sk.rehearse(raw, **options).verdict
    pooled = sk.rehearse(sk.smooth_variances(raw, method="anova"), **options)
    assert pooled.verdict.startswith("The variances look pooled")
