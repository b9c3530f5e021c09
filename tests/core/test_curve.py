import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import saekit as sk

from .surveys import SEEDS


def random_setting(seed):
    rng = np.random.default_rng(seed)
    variance, national_variance, squared_bias = rng.lognormal(size=3)
    return {
        "variance": variance,
        "squared_bias": squared_bias,
        "national_variance": national_variance,
        "covariance": rng.uniform(-1, 1) * np.sqrt(variance * national_variance),
    }


def test_a_curve_worked_by_hand():
    curve = sk.mse_curve(
        [0, 0.5, 1], variance=4, squared_bias=2, national_variance=0.5, covariance=1
    )
    assert_allclose(curve.variance, [4, 1 + 0.5 + 0.125, 0.5])
    assert_allclose(curve.squared_bias, [0, 0.5, 2])
    assert_allclose(curve, [4, 2.125, 2.5])
    assert curve.to_frame().loc[1].tolist() == [0.5, 1.625, 0.5, 2.125]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimal_weight_minimises_the_curve(seed):
    setting = random_setting(seed)
    found = minimize_scalar(lambda b: sk.mse_curve(b, **setting).mse)
    assert sk.optimal_weight(**setting) == pytest.approx(found.x, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_parts_match_simulated_composites(seed):
    setting = random_setting(seed)
    v_d, bias2, v, c = setting.values()
    draws = np.random.default_rng(seed).multivariate_normal(
        [0, np.sqrt(bias2)], [[v_d, c], [c, v]], 200_000
    )
    error = draws @ [0.3, 0.7]
    curve = sk.mse_curve(0.7, **setting)
    assert curve.variance == pytest.approx(error.var(), rel=0.02)
    assert curve.mse == pytest.approx(np.mean(error**2), rel=0.02)


def test_a_weight_above_one_is_not_clipped():
    weight = sk.optimal_weight(variance=1, squared_bias=0, national_variance=0.1, covariance=0.2)
    assert weight == pytest.approx(0.8 / 0.7)


def test_a_flat_curve_borrows_nothing():
    assert sk.optimal_weight(variance=0, squared_bias=0) == 0


def test_named_arguments_are_matched_by_name():
    weight = sk.optimal_weight(
        variance=pd.Series({"A": 1, "B": 3}), squared_bias=pd.Series({"B": 1, "A": 4})
    )
    assert_allclose(weight, [0.2, 0.75])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"variance": -1}, "variance is negative"),
        ({"squared_bias": np.nan}, "squared_bias is missing"),
        ({"covariance": 5}, "MSE would go below zero"),
        ({"variance": [1, 2], "squared_bias": [1, 2, 3]}, "do not fit together"),
        ({"variance": "big"}, "must hold numbers"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(sk.InputError, match=message):
        sk.mse_curve(0.5, **({"variance": 1, "squared_bias": 1} | changes))
