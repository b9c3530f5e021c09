"""The departures in DEPARTURES.md name real tests. Here are those with no other home."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import saekit as sk
from saekit.reproduction.longford_spatial import catalan_study

from .microdata import small
from .surveys import quietly

ROOT = Path(__file__).parents[2]
ROAD = sk.Geography.grid(1, 6)


def test_every_departure_names_a_test_that_exists():
    page = (ROOT / "saekit/reproduction/DEPARTURES.md").read_text("utf-8")
    lines = page.splitlines()
    rows = [line for line in lines if line.startswith("| ") and not line.endswith("| Test |")]
    assert rows
    for row in rows:
        named = re.findall(r"`(tests/\S+?)`", row)
        assert named, row
        for file, *names in (test.split("::") for test in named):
            scope = ast.parse((ROOT / file).read_text("utf-8"))
            for name in names:
                scope = {getattr(node, "name", None): node for node in scope.body}[name]
            assert scope.name.startswith("test_")


def test_areas_are_weighted_by_precision_unless_equal_weights_are_asked_for():
    y, v = np.array([0, 1, 3, 2, 5, 12.0]), np.array([1, 1, 1, 1, 1, 30.0])
    direct = sk.DirectEstimates(y, v)

    def by_hand(w):
        u, pairs = w / w.sum(), w[1:] * w[:-1]
        between = u @ (y - u @ y) ** 2 - (u * (1 - u)) @ v
        return between, between - np.average(np.diff(y) ** 2 - v[1:] - v[:-1], weights=pairs) / 2

    printed = by_hand(np.ones(6))
    equal = sk.estimate_similarity(direct, ROAD, variance_method="equal")
    assert_allclose(equal.to_frame().iloc[0], printed)
    ours = by_hand(1 / (v + printed[0]))
    assert_allclose(sk.estimate_similarity(direct, ROAD).to_frame().iloc[0], ours)
    assert ours[0] < 0.7 * printed[0]  # the one noisy area no longer decides


def test_a_ring_covariance_is_capped_at_the_between_area_variance():
    # Neighbours differ by 1, less than their noise explains: (10) gives σ̂0² − (1 − 2)/2.
    direct, between = sk.DirectEstimates(np.arange(6), 1), 35 / 12 - 5 / 6
    assert_allclose(sk.estimate_similarity(direct, ROAD).ring_covariances, between + 0.5)
    assert_allclose(sk.ring_composite(direct, ROAD).ring_covariances, between)


def test_fay_herriot_beats_the_composite_with_one_ring():
    studies = [catalan_study(1, seed, lambda *_: {"FH": sk.fay_herriot}) for seed in range(5)]
    # §6.3 would put this between 1.08 and 1.24.
    assert np.median([(s.rmse["FH"].mean() / s.rmse["U-Comp-1"].mean()) for s in studies]) < 1


def test_an_area_that_shows_no_variance_is_left_out_of_the_average_mse():
    # Area C has one unit. Against a constant 9, mse_u is the squared gap less the direct variance.
    sample = small()
    variance = np.nanvar(sk.hajek(sk.bootstrap(sample, rng=0)).estimate[:, :2], axis=0, ddof=1)
    mse_u = (np.array([52 / 10, 350 / 20]) - 9) ** 2 - variance
    found = quietly(sk.estimate_mse, sample, lambda s: np.full(s.n.shape, 9.0))
    assert_allclose(found.averaged, mse_u.mean())


def test_the_linear_kernels_condition_has_a_root_only_with_r_minus_one():
    def condition(z, multiple):
        return multiple * (z * norm.cdf(z) + norm.pdf(z)) - 10 * z

    assert condition(np.linspace(-20, 20, 4001), 10 + 1).min() > 0
    root = sk.Loss(threshold=0, penalty=10, kernel="linear").equilibrium
    assert condition(root, 10 - 1) == pytest.approx(0, abs=1e-9)


def test_with_the_absolute_kernel_and_no_penalty_p_decides_as_the_direct_estimate_does():
    districts = sk.datasets.sixty_districts(rng=0)
    country = sk.NormalPopulation(districts.rate, districts.variance)
    surveys = country.draw(districts.n, replications=200, rng=0)
    result = sk.policy_estimate(surveys, sk.Loss(threshold=20, penalty=1, kernel="absolute"))
    assert_array_equal(result.action, surveys.estimate > 20)
