import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import saekit as sk

# Powers of two, so that a sample's total says exactly which units were drawn.
UNITS = pd.DataFrame({"area": list("BABABABABB"), "y": [1, 1, 2, 2, 4, 4, 8, 8, 16, 32]})
FINITE = sk.FinitePopulation(UNITS, area="area", y="y")
MANY = 40_000

POPULATIONS = {
    "finite": (FINITE, {}),
    "finite, with replacement": (FINITE, {"replace": True}),
    "normal": (sk.NormalPopulation([1, 5], [4, 9], size=[4, 6]), {}),
    "skewed": (sk.SkewedPopulation([2, 5], [2, 9], size=[4, 6]), {}),
    "binary": (sk.BinaryPopulation([0.2, 0.6], size=[4, 6]), {}),
}


def test_a_finite_population_knows_its_truth():
    by_area = UNITS.groupby("area").y
    assert FINITE.names == ("A", "B")
    assert_allclose(FINITE.truth, by_area.mean())
    assert_allclose(FINITE.variance, by_area.var(ddof=0))
    assert_array_equal(FINITE.size, [4, 6])


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_every_sample_without_replacement_is_equally_likely(n):
    totals = Counter(np.round(FINITE.draw([3, n], replications=MANY, rng=n).estimate[:, 1] * n))
    assert set(totals) == {sum(s) for s in itertools.combinations([1, 2, 4, 8, 16, 32], n)}
    assert stats.chisquare(list(totals.values())).pvalue > 0.001


@pytest.mark.parametrize("kind", POPULATIONS)
def test_means_are_unbiased_and_both_kinds_of_variance_are_right(kind):
    population, options = POPULATIONS[kind]
    known, estimated = (
        population.draw([2, 5], replications=MANY, variances=variances, rng=1, **options)
        for variances in ("known", "estimated")
    )
    assert_array_equal(known.estimate, estimated.estimate)
    assert (
        abs(known.estimate.mean(0) - population.truth) < 4 * known.standard_error[0] / 200
    ).all()
    assert_allclose(known.variance[0], known.estimate.var(0), rtol=0.05)
    assert_allclose(estimated.variance.mean(0), known.estimate.var(0), rtol=0.05)


@pytest.mark.parametrize("kind", POPULATIONS)
def test_binomial_sample_sizes_leave_some_areas_empty(kind):
    population, options = POPULATIONS[kind]
    direct = population.draw([1, 1.5], replications=MANY, sample_sizes="binomial", rng=2, **options)
    assert_array_equal(direct.unsampled, direct.n == 0)
    assert_allclose(direct.unsampled.mean(0), [0.75**4, 0.75**6], atol=0.01)
    assert_allclose(direct.n.mean(0), [1, 1.5], atol=0.02)
    squared_error = (direct.estimate - population.truth) ** 2
    assert_allclose(np.nanmean(direct.variance, 0), np.nanmean(squared_error, 0), rtol=0.08)


def test_pooled_variances_weight_by_degrees_of_freedom():
    population, n = sk.NormalPopulation([0, 0, 0], [1, 9, 4]), np.array([2, 5, 1])
    own = population.draw(n, variances="estimated", rng=3).variance
    pooled = population.draw(n, variances="pooled", rng=3).variance
    assert np.isnan(own[2])
    assert_allclose(pooled, (1 * 2 * own[0] + 4 * 5 * own[1]) / 5 / n)


def test_skewed_units_are_lognormal():
    units = sk.SkewedPopulation([2], 12).draw(1, replications=5000, rng=4).estimate[:, 0]
    assert stats.kstest(units, stats.lognorm(s=np.sqrt(np.log(4)), scale=1).cdf).pvalue > 0.001


def test_a_full_count_has_no_error_and_identical_units_no_variance():
    census = FINITE.draw([4, 6], variances="estimated", rng=0)
    assert_allclose(census.estimate, FINITE.truth)
    assert_array_equal(census.variance, 0)
    alike = sk.FinitePopulation(pd.DataFrame({"a": "A", "y": [0.1] * 9}), area="a", y="y")
    assert alike.draw(3, variances="estimated", rng=0).variance[0] == 0


def test_with_replacement_a_sample_may_outnumber_its_area():
    assert_allclose(FINITE.draw(50, replace=True, rng=0).variance, FINITE.variance / 50)


def test_a_seed_gives_a_normal_population_the_same_luck_at_every_setting():
    small = sk.NormalPopulation([0, 0], 4).draw(4, replications=9, rng=5)
    large = sk.NormalPopulation([7, 7], 9).draw(100, replications=9, rng=5)
    assert_allclose((large.estimate - 7) / 0.3, small.estimate)


def test_sample_sizes_from_a_fraction():
    assert FINITE.sample_sizes(0.3).to_dict() == {"A": 1, "B": 2}
    assert FINITE.sample_sizes(0.3, minimum=5).to_dict() == {"A": 4, "B": 5}


def test_a_population_cannot_be_changed():
    with pytest.raises(AttributeError, match="Make a new one"):
        FINITE.truth = [0, 0]


def test_a_random_country_has_exactly_its_mean_and_spread():
    truth = sk.random_country(30, between_variance=2.5, mean=7, rng=0)
    assert (truth.mean(), truth.var()) == pytest.approx((7, 2.5))


def finite(**columns):
    return sk.FinitePopulation(UNITS.assign(**columns), area="area", y="y")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sk.FinitePopulation(UNITS, area="Area", y="y"), "did you mean 'area'"),
        (lambda: sk.FinitePopulation(UNITS[:0], area="area", y="y"), "one row for each unit"),
        (lambda: finite(y=[1, None, "x", *range(7)]), "not a number in rows 1 and 2"),
        (lambda: finite(area=[*"AAAAABBBB", None]), "names no area in row 9"),
        (lambda: FINITE.draw(5), "n exceeds the number of units for area 'A'"),
        (lambda: FINITE.draw(0.05), "sampling fraction"),
        (lambda: FINITE.draw(0), "no survey to draw"),
        (lambda: FINITE.draw({"A": 1, "C": 1}), "lacks 'B'"),
        (lambda: FINITE.draw(2, variances="exact"), "variances must be one of"),
        (lambda: FINITE.draw(2, rng="seed"), "rng must be"),
        (lambda: FINITE.sample_sizes(5), "from 0 to 1"),
        (lambda: sk.NormalPopulation([1, 2], 1).draw(2, sample_sizes="binomial"), "size="),
        (lambda: sk.NormalPopulation([1, 2], [1, -1]), "variance is negative"),
        (lambda: sk.NormalPopulation([1, 2], 1, size=2.5), "not a whole number"),
        (lambda: sk.NormalPopulation(1, 1), "one value for each area"),
        (lambda: sk.SkewedPopulation({"A": 0, "B": 1}, 1), "zero or negative for area 'A'"),
        (lambda: sk.BinaryPopulation([35, 0.2]), "Write 35% as 0.35"),
        (lambda: sk.random_country(1, between_variance=1), "2 or more"),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()
