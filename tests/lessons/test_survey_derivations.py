"""The steps that lessons 10 to 13 derive, each checked by another route."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import norm

import saekit as sk


def test_lesson_10_weighted_sums_over_every_possible_sample():
    y, chance = np.array([3.0, 8, 4, 11]), np.array([0.2, 0.5, 0.7, 0.4])
    drawn = np.array(list(product([0, 1], repeat=len(y))))
    probability = np.where(drawn, chance, 1 - chance).prod(axis=1)
    w, gap = drawn / chance, y - y.mean()

    assert probability @ (w @ y) == pytest.approx(y.sum())
    variance = probability @ (w @ gap) ** 2
    assert variance == pytest.approx((1 / chance - 1) @ gap**2)
    assert probability @ ((w * (w - 1)) @ gap**2) == pytest.approx(variance)


def test_lesson_10_the_derived_variance_is_the_kits():
    y, w = np.array([3.0, 8, 4]), np.array([5, 2, 10])
    units = pd.DataFrame({"area": "A", "y": y, "w": w})
    areas = pd.DataFrame({"area": ["A"], "size": 20})
    found = sk.hajek(sk.Sample(units, area="area", y="y", weight="w", areas=areas))
    derived = (w * (w - 1)) @ (y - np.average(y, weights=w)) ** 2 / w.sum() ** 2
    assert found.variance == pytest.approx([derived])


@pytest.mark.parametrize("synthetic_variance", [0, 0.3])
def test_lesson_11_mse_b_at_the_best_weight_overstates_only_by_the_synthetic_variance(
    synthetic_variance,
):
    v_d, bias = 2, 1.5

    def variance(b):
        return (1 - b) ** 2 * v_d + b**2 * synthetic_variance

    best = minimize_scalar(lambda b: variance(b) + (b * bias) ** 2)
    b = best.x
    assert b == pytest.approx(v_d / (v_d + bias**2 + synthetic_variance))
    assert b * (1 - b) * v_d + variance(b) == pytest.approx(best.fun + b**2 * synthetic_variance)


def test_lesson_11_the_second_step_of_the_self_adapting_rule():
    # Each area borrows the next one's estimate, which is independent of its own.
    def next_area(sample):
        return np.roll(sk.hajek(sample).estimate, -1, axis=-1)

    n = np.array([20, 20, 180])
    units = pd.DataFrame({"area": np.repeat(list("ABC"), n), "w": np.repeat(9000 / n, n)})
    units["y"] = np.resize([-1.0, 1], n.sum())
    areas = pd.DataFrame({"area": list("ABC"), "size": 9000})
    sample = sk.Sample(units, area="area", y="y", weight="w", areas=areas, strata="area")

    found = sk.self_adapting(sample, synthetic=next_area, replicates=2000)
    first = np.array([0.5, 0.9, 0.1])  # v_d is in proportion to 1 / n_d
    assert found.weight == pytest.approx(first / (2 - first**2), abs=0.02)


def test_lesson_12_the_best_allocation_is_in_proportion_to_a():
    a = np.array([1.0, 2, 7])
    whole = {"type": "eq", "fun": lambda n: n.sum() - 10}
    best = minimize(
        lambda n: np.sum(a**2 / n), [3, 3, 4], bounds=[(0.1, 10)] * 3, constraints=whole, tol=1e-12
    )
    assert best.x == pytest.approx(a, abs=1e-3)


def test_lesson_12_a_little_k_lowers_the_counties_average_mse():
    counties = sk.datasets.catalonia_enterprises()
    equal, blended = (
        sk.allocate(counties["size"], total=8200, k=k, replace=True) for k in (0, 0.1)
    )
    variance = counties["variance"].to_numpy()
    assert np.mean(variance / blended) < np.mean(variance / equal)


@pytest.mark.parametrize(
    ("kernel", "power", "printed", "closed_form"),
    [
        ("absolute", 0, 1.335, norm.cdf),
        ("linear", 1, 0.901, lambda z: z * norm.cdf(z) + norm.pdf(z)),
        ("quadratic", 2, 0.716, lambda z: (1 + z**2) * norm.cdf(z) + z * norm.pdf(z)),
    ],
)
def test_lesson_13_the_lean_balances_the_two_integrals(kernel, power, printed, closed_form):
    z = float(sk.Loss(threshold=20, penalty=10, kernel=kernel).equilibrium)

    def cost(low, high):
        return quad(lambda x: abs(z + x) ** power * norm.pdf(x), low, high)[0]

    needless, missed = cost(-z, 10), cost(-10, -z)
    assert needless == pytest.approx(10 * missed)
    assert [closed_form(z), closed_form(-z)] == pytest.approx([needless, missed])
    assert round(z, 3) == printed


@pytest.mark.parametrize("v_d", [0.5, 4, 25])
def test_lesson_13_the_weight_minimises_the_averaged_mse(v_d):
    truth, T, lean = np.array([12, 15, 16.5, 22]), 20, 0.7 * v_d**0.5
    y = truth + np.array([[-1], [1]]) * v_d**0.5  # errors with mean 0 and variance v_d
    best = minimize_scalar(lambda b: np.mean(((1 - b) * (y + lean) + b * T - truth) ** 2))
    g = lean + truth.mean() - T
    assert best.x == pytest.approx((v_d + lean * g) / (v_d + truth.var() + g**2), abs=1e-6)
