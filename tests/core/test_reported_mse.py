import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import saekit as sk
from saekit.two_way.squared_bias import composed_squared_bias

from .test_composite import SURVEY


def test_a_survey_worked_by_hand():
    # σ̂0² = 8, the noise is (.5, 1.5, 1.5), and the unbiased squared biases are (.5, 7.5, 23.5).
    own = (8 / np.array([8.5, 9.5, 9.5])) ** 2
    composed = own * [0.5, 7.5, 23.5] + (1 - own) * 8
    assert_allclose(sk.composite(SURVEY, squared_bias="composed").squared_bias, composed)

    result = sk.composite(SURVEY)
    report = sk.reported_mse(result)
    setting = {"variance": [1, 2, 2], "national_variance": 0.5, "covariance": 0.5}
    for ours, squared_bias in [
        (report.averaged, 8),
        (report.composed, composed),
        (report.at(2), 32),
    ]:
        assert_allclose(ours, sk.mse_curve(result.weight, squared_bias=squared_bias, **setting).mse)
    assert report.at({"C": 0, "B": 0, "A": 2})[0] == report.at(2)[0]
    assert_allclose(report.to_frame().at_0, report.variance)


def test_the_composed_weight_is_the_best_one_for_normal_deviations():
    deviation, noise = np.random.default_rng(0).normal(0, [np.sqrt(2), 1], (1_000_000, 2)).T
    unbiased = (deviation + noise) ** 2 - 1
    best = minimize_scalar(lambda w: np.mean((w * unbiased + (1 - w) * 2 - deviation**2) ** 2)).x
    ours = composed_squared_bias(np.array([3.0]), noise=np.ones(1), typical=np.full(1, 2))
    assert ours == pytest.approx([best * 3 + (1 - best) * 2], abs=0.005)


def test_with_equal_areas_one_ring_reports_what_the_two_way_composite_does():
    direct = sk.DirectEstimates([1, 4, 2, 9, 6], 2, n=5)
    two_way = sk.reported_mse(sk.composite(direct, squared_bias=4 * 4 / 5))
    rings = sk.reported_mse(sk.ring_composite(direct, None, rings=1, between_variance=4))
    assert_allclose(rings.to_frame(), two_way.to_frame())


def test_an_unsampled_area_has_only_the_average_to_go_on():
    result = sk.composite(sk.DirectEstimates([1, 4, 9, np.nan], 1))
    report = sk.reported_mse(result)
    assert_allclose(report.averaged, result.mse)
    assert report.composed[3] == report.averaged[3]


def test_fixed_areas_show_what_redrawn_areas_hide():
    truth = np.sort(sk.random_country(200, between_variance=1, rng=0))
    estimators = {
        "known": lambda d: sk.composite(d, squared_bias=1, national=0, national_variance=0)
    }
    fixed, redrawn = (
        sk.simulate(
            sk.NormalPopulation(truth, 1),
            1,
            estimators=estimators,
            replications=8000,
            redraw_areas=r,
            rng=1,
        )
        for r in (False, True)
    )
    reach = 1.96 * np.sqrt(0.5)  # the error is normal, with mean −θ/2 and standard deviation ½
    coverage = norm.cdf(reach, -truth / 2, 0.5) - norm.cdf(-reach, -truth / 2, 0.5)
    assert_allclose(fixed.mse.known, (1 + truth**2) / 4, rtol=0.07)
    assert_allclose(fixed.coverage.known, coverage, atol=0.025)
    assert_allclose(redrawn.mse.known, 0.5, rtol=0.07)
    assert_allclose(redrawn.coverage.known, 0.95, atol=0.012)


def test_other_results_are_refused():
    with pytest.raises(sk.InputError, match="not DirectEstimates"):
        sk.reported_mse(SURVEY)
