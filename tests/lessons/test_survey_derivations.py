"""The steps that lessons 10 to 13 derive, each checked by another route."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import norm

import saekit as sk
from tests.core.surveys import quietly


def test_lesson_10_weighted_sums_over_every_possible_sample():
    units = pd.DataFrame(
        {"area": "A", "y": [3.0, 8, 4, 11], "w": 1 / np.array([0.6, 0.5, 0.7, 0.4])}
    )
    areas, found = pd.DataFrame({"area": ["A"], "size": 4}), [(0.0, 0.0)]  # for the empty sample
    drawn = np.array(list(product([False, True], repeat=4)))
    for rows in drawn[1:]:
        sample = quietly(sk.Sample, units[rows], area="area", y="y", weight="w", areas=areas)
        direct = quietly(sk.horvitz_thompson, sample)
        found.append((direct.estimate[0], direct.variance[0]))
    probability = np.where(drawn, 1 / units.w, 1 - 1 / units.w).prod(axis=1)
    estimate, variance = np.transpose(found)
    assert probability @ estimate == pytest.approx(6.5)
    assert probability @ variance == pytest.approx(probability @ (estimate - 6.5) ** 2)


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

    known = {"variance": v_d, "squared_bias": bias**2, "national_variance": synthetic_variance}
    b = sk.optimal_weight(**known)
    best = sk.mse_curve(b, **known).mse
    assert b * (1 - b) * v_d + variance(b) == pytest.approx(best + b**2 * synthetic_variance)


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
    # For the nation, a is N_d times the spread of the units, so with equal spreads k = 1 is best.
    assert sk.allocate(100 * a, total=10, k=1).tolist() == pytest.approx(best.x, abs=1e-3)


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
    loss = sk.Loss(threshold=20, penalty=10)
    truth, T, lean = np.array([12, 15, 16.5, 22]), 20, loss.equilibrium * v_d**0.5
    y = truth + np.array([[-1], [1]]) * v_d**0.5  # errors with mean 0 and variance v_d
    best = minimize_scalar(lambda b: np.mean(((1 - b) * (y + lean) + b * T - truth) ** 2))
    known = {"mean": truth.mean(), "between_variance": truth.var()}
    found = quietly(sk.policy_estimate, sk.DirectEstimates(truth, v_d), loss, **known)
    assert found.weight == pytest.approx([best.x] * 4, abs=1e-6)
