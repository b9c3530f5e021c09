"""The two kinds of interval: check values, a plain search, and coverage by simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.stats import norm, t

import saekit as sk
from saekit.models.hierarchical.each_area_interval import reach

from .surveys import quietly
from .test_hierarchical import country, integrated


def searched(y, s, mu, tau2, alpha=0.05, error=norm):
    """The FAB interval from its definition, with one search inside another."""

    def w(theta):
        def g(w):
            return norm.ppf(alpha * w) - norm.ppf(alpha * (1 - w)) - 2 * s * (theta - mu) / tau2

        low, high = 1e-14, 1 - 1e-14
        return low if g(low) > 0 else high if g(high) < 0 else brentq(g, low, high, xtol=1e-15)

    def end(kept, side):
        furthest = y + side * s * error.isf(1e-10)  # where the kit stops
        return furthest if kept(furthest) > 0 else brentq(kept, y, furthest)

    return (
        end(lambda theta: error.cdf((theta - y) / s) - alpha * (1 - w(theta)), -1),
        end(lambda theta: error.cdf((y - theta) / s) - alpha * w(theta), 1),
    )


@pytest.mark.parametrize(
    ("y", "expected"), [(0, (-1.6449, 1.6449)), (1, (-0.6591, 2.6449)), (3, (0.4343, 4.6449))]
)
def test_the_check_values_for_a_standard_normal_guess(y, expected):
    below, above = reach(np.array([-y, y], float), np.ones(2), np.full(2, np.inf), 0.05)
    assert_allclose([y - below, y + above], expected, atol=5e-5)


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("outlier", [0, 6, 3000])
def test_each_interval_rests_on_a_fit_without_its_own_area(level, outlier):
    y, v, x, size = country(5)
    y[0] += outlier
    fit = sk.hierarchical_composite(sk.DirectEstimates(y, v, size=size), x, variances="known")
    ends = np.array(fit.interval(level, "each"))
    for d in (0, 4):
        mu, tau2, _ = integrated(y, v, x, size, left_out=d)
        assert_allclose(ends[:, d], searched(y[d], v[d] ** 0.5, mu[d], tau2[d], 1 - level), 1e-4)


def test_estimated_variances_bring_in_students_t():
    y = np.array([1, 4, 2, 6, 3, 5, 2, 9.0])
    fit = sk.hierarchical_composite(sk.DirectEstimates(y, 2, n=3))
    mu, tau2, _ = integrated(y, 2, left_out=0)
    expected = searched(y[0], 2**0.5, mu[0], tau2[0], error=t(12))
    assert_allclose(np.array(fit.interval(coverage="each"))[:, 0], expected, atol=2e-3)


def test_the_average_kind_is_the_estimate_and_so_many_errors():
    y = [-1, 0, 1] * 10 + [5]
    mean, variance, _ = integrated(y, 1)
    fit, half = sk.hierarchical_composite(sk.DirectEstimates(y, 1)), 1.6449 * variance**0.5
    assert_allclose(fit.interval(0.9), [mean - half, mean + half], atol=1e-3)
    mu, tau2, _ = integrated(y, 1, left_out=30)
    own = np.array(fit.interval(coverage="each"))[:, -1]
    assert_allclose(own, searched(5, 1, mu[-1], tau2[-1]), atol=1e-3)


@pytest.mark.parametrize(("areas", "outlier"), [(20, 4), (20, 60), (4, 3)])
def test_the_each_kind_holds_for_every_area(areas, outlier):
    rng, surveys = np.random.default_rng(0), 3000
    truth, v = np.append(rng.normal(0, 0.7, areas - 1), outlier), rng.uniform(0.5, 3, areas)
    direct = sk.DirectEstimates(rng.normal(truth, v**0.5, (surveys, areas)), v)
    low, high = quietly(sk.hierarchical_composite, direct).interval(coverage="each")
    held = ((low <= truth) & (truth <= high)).mean(axis=0)
    assert_allclose(held, 0.95, atol=4 * np.sqrt(0.95 * 0.05 / surveys))


def test_the_average_kind_fails_the_unusual_area_and_is_the_narrowest():
    rng = np.random.default_rng(0)
    truth = np.append(rng.normal(0, 0.7, 39), 3)
    fit = quietly(sk.hierarchical_composite, sk.DirectEstimates(rng.normal(truth, 1, (500, 40)), 1))
    (low, high), each = fit.interval(), fit.interval(coverage="each")
    held = ((low <= truth) & (truth <= high)).mean(axis=0)
    assert held[-1] < 0.7 < 0.92 < held.mean()
    assert np.mean(high - low) < np.mean(each[1] - each[0]) < 2 * 1.96


def test_an_area_alone_in_its_category_gets_the_direct_interval():
    y, v, *_ = country(0)
    region = pd.Series(pd.Categorical(["island"] + ["mainland"] * 14))
    low, high = sk.hierarchical_composite(sk.DirectEstimates(y, v), region).interval(
        coverage="each"
    )
    assert_allclose([low[0], high[0]], y[0] + 1.959964 * v[0] ** 0.5 * np.array([-1, 1]), 1e-6)


def test_an_unsampled_area_has_only_the_average_kind_and_says_so():
    direct = sk.DirectEstimates([1, 2, 3, 5, 2, 4, 3, np.nan], 1, names=[*"abcdefgh"])
    fit = sk.hierarchical_composite(direct)
    assert np.isfinite(fit.interval()).all()
    with pytest.warns(sk.DegenerateDataWarning, match="none for area 'h'"):
        ends = fit.interval(coverage="each")
    assert np.isnan(ends).tolist() == [[False] * 7 + [True]] * 2
    frame = fit.to_frame()
    assert list(frame)[-5:] == ["low", "high", "each_low", "each_high", "note"]
    assert_allclose(frame[["each_low", "each_high"]].T, ends)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "such as 0.95"),
        ({"level": 1}, "below 1"),
        ({"level": "high"}, "level must be a number"),
        ({"coverage": "all"}, "'average', 'each'"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    fit = sk.hierarchical_composite(sk.DirectEstimates([1, 2, 3, 5], 1))
    with pytest.raises(sk.InputError, match=message):
        fit.interval(**options)
