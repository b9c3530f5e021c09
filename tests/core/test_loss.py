import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.stats import norm

import saekit as sk

KERNELS = {"absolute": 0, "linear": 1, "quadratic": 2}


@pytest.mark.parametrize(
    ("kernel", "z"), [("absolute", 1.335178), ("linear", 0.901462), ("quadratic", 0.715812)]
)
def test_the_equilibrium(kernel, z):
    found = sk.Loss(threshold=0, penalty=[10, 1, 0.1], kernel=kernel).equilibrium
    assert_allclose(found, [z, 0, -z], atol=5e-7)


@pytest.mark.parametrize("act", ["above", "below"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_expected_losses_equal_numerical_integration(kernel, act):
    rng = np.random.default_rng(0)
    for _ in range(15):
        (threshold, truth, mean), (sd, penalty) = rng.normal(20, 2, 3), rng.lognormal(0.3, 0.8, 2)
        due = truth > threshold if act == "above" else truth < threshold
        wrong_side = (-np.inf, threshold) if truth > threshold else (threshold, np.inf)

        def cost(y, truth=truth, mean=mean, sd=sd):
            return abs(y - truth) ** KERNELS[kernel] * norm.pdf(y, mean, sd)

        area = quad(cost, *np.clip(wrong_side, mean - 12 * sd, mean + 12 * sd), epsabs=1e-12)[0]
        found = sk.Loss(threshold=threshold, penalty=penalty, kernel=kernel, act=act).expected(
            truth, mean=mean, sd=sd
        )
        expected = [0, penalty * area, penalty * area] if due else [area, 0, area]
        assert_allclose(found.to_frame().iloc[0], expected, atol=1e-9)


def test_realised_losses_worked_by_hand():
    estimate, truth = [23, 18, 21, 20, 22, np.nan], [19, 21, 25, 22, 20, 25]
    loss = sk.Loss(threshold=20, penalty=10)
    assert_array_equal(loss.acts(estimate), [True, False, True, False, True, False])
    assert_array_equal(loss.realised(estimate, truth), [16, 90, 0, 40, 4, np.nan])
    assert_array_equal(loss.expected(truth[:5], mean=estimate[:5], sd=0).total, [16, 90, 0, 40, 4])
    below = sk.Loss(threshold=20, penalty=10, kernel="absolute", act="below")
    assert_array_equal(below.realised(estimate, truth), [10, 1, 0, 0, 0, np.nan])


def test_thresholds_and_penalties_are_matched_by_name():
    loss = sk.Loss(
        threshold={"A": 10, "B": 30}, penalty=pd.Series({"B": 5, "A": 2}), kernel="linear"
    )
    assert_array_equal(loss.realised({"B": 28, "A": 9}, {"A": 12, "B": 32}), [20, 6])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": 0}, "penalty is out of range"),
        ({"penalty": {"A": 1, "B": -1}}, "for area 'B'"),
        ({"threshold": np.nan}, "threshold is missing"),
        ({"threshold": [1, 2], "penalty": [1, 2, 3]}, "one for each area"),
        ({"kernel": "squared"}, "kernel must be one of"),
        ({"act": "over"}, "act must be one of"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.Loss(**({"threshold": 20, "penalty": 10} | options))
