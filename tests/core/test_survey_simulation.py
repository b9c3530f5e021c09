"""Designs that leave areas empty, and what the survey estimators do on California."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import hypergeom

import saekit as sk
from benchmarks.designs import bias_of_direct_estimators, bias_of_mse_u, composite_table

from .microdata import california

STATE = california()


def test_poisson_chances_follow_their_measure_and_stop_at_one():
    units = pd.DataFrame({"area": list("AABBB"), "y": range(5), "m": [1, 2, 3, 4, 90]})
    town = sk.FinitePopulation(units, area="area", y="y", proportional_to="m")
    sample = town.draw_sample(3, design="poisson", replications=20_000, rng=0)
    for unit, chance in enumerate([0.2, 0.4, 0.6, 0.8, 1]):
        weights = sample.weight[(sample.y == unit) & (sample.weight > 0)]
        assert_allclose(weights, 1 / chance)
        assert len(weights) / 20_000 == pytest.approx(chance, abs=0.012)
    assert (sample.n[:, 0] == 0).mean() == pytest.approx(0.8 * 0.6, abs=0.012)


def test_a_simple_random_sample_has_a_fixed_total_and_hypergeometric_areas():
    sample = STATE.draw_sample(300, design="simple", replications=4000, rng=0)
    assert_array_equal(sample.n.sum(axis=1), 300)
    assert_allclose(sample.weight, 6194 / 300)
    for count in (0, 1):
        assert_allclose(
            (sample.n == count).mean(axis=0), hypergeom.pmf(count, 6194, STATE.size, 300), atol=0.03
        )


@pytest.mark.parametrize(
    "options",
    [
        {"n": 2},
        {"n": 9, "replace": True},
        {"n": 2, "sample_sizes": "binomial"},
        {"n": 200, "design": "simple"},
        {"n": 200, "design": "poisson"},
    ],
)
def test_both_kinds_of_estimator_see_the_same_surveys(options):
    options = options | {"replications": 400, "rng": 3}
    estimators = {"direct": sk.direct_only, "hajek": sk.hajek}
    with ThreadPoolExecutor(2) as executor:
        study = sk.simulate(
            STATE, estimators=estimators, variances="estimated", executor=executor, **options
        )
    means = sk.hajek(STATE.draw_sample(**options))
    assert_allclose(study.estimates["hajek"], study.estimates["direct"])
    assert_array_equal(study.estimates["hajek"], means.estimate)
    own = STATE.draw(variances="estimated", **options)
    assert_allclose(means.variance[means.n > 1], own.variance[means.n > 1], atol=1e-9)


@pytest.mark.parametrize("variances", ["known", "estimated"])
@pytest.mark.parametrize(
    ("design", "measure"), [("simple", None), ("poisson", None), ("poisson", "oversample")]
)
def test_variances_are_about_right_for_large_areas(design, measure, variances):
    state = california(proportional_to=measure)
    options = {"design": design, "variances": variances, "replications": 2000, "rng": 0}
    study = sk.simulate(state, 900, estimators={"direct": sk.direct_only}, **options)
    large = state.size > 250
    assert_allclose(study.reported_mse[large], study.mse[large], rtol=0.15)


def test_the_direct_estimators_are_about_unbiased():
    for name, (mean, largest) in bias_of_direct_estimators().items():
        # A regression fitted to ten schools has a bias of order 1/n_d. The others have almost none.
        allowed = 0.25 if name == "greg" else 4 / np.sqrt(2000)  # in standard deviations
        assert largest < allowed, name
        assert abs(mean) < allowed / 2, name


def test_mse_u_is_about_unbiased():
    for name, (ratio, negative) in bias_of_mse_u().items():
        assert ratio == pytest.approx(1, abs=0.1), name
        assert negative > 0.1


def test_every_composite_is_scored_beside_the_direct_estimator():
    table = composite_table(replications=60)
    assert table.notna().all(axis=None)
    assert (table.loc["direct"] == 1).all()
    assert (table.loc["sample-size-dependent, δ = 1"] < 1).all()


def test_the_best_weight_is_the_formulas():
    country = sk.NormalPopulation([0, 1, 3], 4)
    estimators = {"own": sk.direct_only, "zero": lambda direct: 0 * direct.estimate}
    study = sk.simulate(country, 1, estimators=estimators, replications=10_000, rng=0)
    assert_allclose(study.best_weight("own", "zero"), [1, 4 / 5, 4 / 13], atol=0.02)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: STATE.draw([3] * 57, design="simple"), "n is one number"),
        (lambda: STATE.draw(7000, design="poisson"), "from 1 to 6194"),
        (lambda: STATE.draw(70, design="poisson", replace=True), "not with replacement"),
        (lambda: STATE.draw(70, design="srs"), "design must be one of"),
        (
            lambda: sk.NormalPopulation([1, 2], 1).draw(9, design="simple"),
            "needs a FinitePopulation",
        ),
        (
            lambda: sk.simulate(sk.NormalPopulation([1, 2], 1), 9, estimators={"h": sk.hajek}),
            "needs a Finite",
        ),
        (
            lambda: sk.simulate(STATE, 2, estimators={"h": lambda s: sk.hajek(s)}),
            "first parameter `sample`",
        ),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()
