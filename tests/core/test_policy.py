from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

import saekit as sk
from saekit.reproduction.longford_policy import total_losses

from .surveys import altered, quietly, random_survey

LOSS = sk.Loss(threshold=20, penalty=10)
KNOWN = {"mean": 16, "between_variance": 6.25}


def random_settings(kernel, act, count=500):
    """One area for each setting, all exactly at their thresholds. θ is 0 and σ0² is 1."""
    rng = np.random.default_rng(0)
    threshold, variance = rng.normal(0, 2, count), rng.lognormal(0, 2, count)
    loss = sk.Loss(threshold=threshold, penalty=rng.lognormal(1, 2, count), kernel=kernel, act=act)
    direct = sk.DirectEstimates(threshold, variance)
    return loss, variance, quietly(sk.policy_estimate, direct, loss, mean=0, between_variance=1)


@pytest.mark.parametrize("act", ["above", "below"])
@pytest.mark.parametrize("kernel", ["absolute", "linear", "quadratic"])
class TestRandomSettings:
    def test_the_coefficient_is_a_brute_force_minimum(self, kernel, act):
        loss, variance, result = random_settings(kernel, act)
        z = loss.equilibrium * (1 if act == "above" else -1)

        def averaged_mse(b):  # as the source writes it out, before equation (5)
            smooth = (1 - b) ** 2 * (1 + z**2) * variance + b**2 * (1 + loss.threshold**2)
            return smooth + 2 * b * abs(1 - b) * loss.threshold * z * np.sqrt(variance)

        grid = np.arange(-3000, 4001)[:, None] / 1000
        assert_allclose(result.weight, grid[averaged_mse(grid).argmin(axis=0), 0], atol=0.0006)
        assert_allclose(result.mse, averaged_mse(result.weight))
        kink = result.weight == 1
        assert min((result.weight < 0).sum(), kink.sum()) >= 5
        # Some settings have a second, local minimum above 1, which the grid never prefers.
        assert (averaged_mse(1.001) < averaged_mse(1)).any()
        assert_allclose(result.estimate[kink], loss.threshold[kink], rtol=3e-16)
        assert_array_equal(result.action, loss.penalty > 1)  # the side that the lean is on
        assert_array_equal(result.action, loss.acts(result.estimate))
        assert_allclose(
            result.estimate, (1 - result.weight) * loss.threshold + result.weight * result.focus
        )

    def test_at_the_threshold_the_two_expected_losses_balance(self, kernel, act):
        loss, variance, result = random_settings(kernel, act)
        sd = abs(1 - result.weight) * np.sqrt(variance)
        expected = loss.expected(loss.threshold, mean=result.estimate, sd=sd)
        varies = sd > 0
        assert_allclose(expected.false_positive[varies], expected.false_negative[varies], rtol=1e-8)
        assert (expected.total[varies] > 0).all()


def test_the_sources_special_cases():
    z = LOSS.equilibrium
    no_shrinkage = (4 * z / (1 + z**2)) ** 2
    direct = sk.DirectEstimates(
        [19, 19, 19, np.nan, 21],
        [no_shrinkage, 1, 1e12, 1, 0],
        n=[9, 9, 9, 0, 9],
        size=[99, 99, 99, 99, 9],
    )
    result = sk.policy_estimate(direct, LOSS, **KNOWN)
    assert_allclose(result.weight[[0, 2, 3, 4]], [0, 1, 1, 0], atol=1e-5)
    assert result.weight[1] < 0
    assert result.focus[1] < 16
    assert_allclose(result.estimate[[0, 3, 4]], [19 + z * np.sqrt(no_shrinkage), 20, 21])
    assert result.to_frame().note[3] == "no sample; undecided by the data"
    # A huge variance puts the minimum on the kink, since (T − θ)(z*√v_d − T + θ) then exceeds σ0².
    # There the lean still decides, and only the area with no sample is left undecided.
    assert result.undecided.tolist() == [False, False, False, True, False]
    assert result.to_frame().action.tolist() == [True, False, True, False, True]


def test_the_defaults_are_the_plain_mean_and_its_moment_estimate():
    y, v = np.array([12, 19.5, 25, 17]), np.array([4, 1, 2, 3])
    result = sk.policy_estimate(sk.DirectEstimates(y, v, n=[1, 9, 5, 2]), LOSS)
    assert (result.mean, result.between_variance) == pytest.approx(
        (y.mean(), y.var() - v.mean() * 3 / 4)
    )


def two_years(seed):
    districts = sk.datasets.sixty_districts(rng=seed)
    now = sk.NormalPopulation(districts.rate, districts.variance).draw(districts.n, rng=1)
    past = sk.NormalPopulation(districts.rate_last_year, districts.variance_last_year).draw(
        districts.n, rng=2
    )
    values, noise = np.array([now.estimate, past.estimate]), np.array([now.variance, past.variance])
    between = np.cov(values, ddof=0) - np.diag(noise.mean(axis=1)) * 59 / 60
    spread = values.var(axis=1) + noise.mean(axis=1)
    units = np.sqrt(np.outer(spread, spread))
    eigenvalues, axes = np.linalg.eigh(between / units)
    assert (eigenvalues[0] < 0) == (seed == 0)  # one case needs the floor at zero, and one does not
    between = axes * eigenvalues.clip(min=0) @ axes.T * units
    token = 0.004 * spread[1]
    return now, past, values, noise, between, token


@pytest.mark.parametrize("seed", [0, 1])
def test_p2_is_p_on_a_generalised_least_squares_pool(seed):
    now, past, values, noise, between, token = two_years(seed)
    beta, (theta, xi) = between[0, 1] / between[0, 0], values.mean(axis=1)
    omega = between[1, 1] - beta**2 * between[0, 0] + noise[1] + token
    variance = 1 / (1 / noise[0] + beta**2 / omega)
    pooled = variance * (values[0] / noise[0] + beta / omega * (values[1] - xi + beta * theta))
    expected = sk.policy_estimate(
        sk.DirectEstimates(pooled, variance), LOSS, mean=theta, between_variance=between[0, 0]
    )
    assert_allclose(sk.policy_estimate(now, LOSS, auxiliary=past).estimate, expected.estimate)


@pytest.mark.parametrize("seed", [0, 1])
def test_c2_minimises_its_averaged_mse(seed):
    now, past, values, noise, between, token = two_years(seed)
    result, area = sk.plain_mean_composite(now, auxiliary=past), 7

    def mse(b):
        own = np.eye(2)[0] - b
        shares = np.outer(b, np.full(60, 1 / 60)) + np.outer(own, np.eye(60)[area])
        return np.sum(shares**2 * noise) + b @ between @ b + token * b[1] ** 2

    b = minimize(mse, [0, 0], jac="3-point", tol=1e-12).x
    assert result.estimate[area] == pytest.approx(
        values[0, area] + b @ (values.mean(axis=1) - values[:, area])
    )
    assert result.mse[area] == pytest.approx(mse(b) - token * b[1] ** 2)


@pytest.mark.parametrize("seed", range(10))
def test_c_is_the_composite_with_equal_shares(seed):
    direct = random_survey(seed)
    ours, theirs = quietly(sk.plain_mean_composite, direct), quietly(sk.composite, direct, shares=1)
    assert_allclose(
        [ours.estimate, ours.mse, ours.weight],
        [theirs.estimate, theirs.mse, theirs.weight],
        rtol=1e-8,
    )


@pytest.mark.parametrize("with_auxiliary", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_batches_units_mirrors_and_order(seed, with_auxiliary):
    batch = random_survey(seed, replications=3)
    x = (
        pd.Series(np.nanmean(batch.estimate, axis=0), batch.names).fillna(10)
        if with_auxiliary
        else None
    )
    threshold = pd.Series(np.linspace(9, 11, len(batch.names)), batch.names)
    run = partial(quietly, sk.policy_estimate, auxiliary=x)
    together = run(batch, sk.Loss(threshold=threshold, penalty=4))
    assert np.isfinite(together.estimate).all()
    for row in range(3):
        one = altered(
            batch,
            estimate=5 - 100 * batch.estimate[row],
            variance=1e4 * batch.variance[row],
            n=batch.n[row],
        )
        alone = run(one, sk.Loss(threshold=(5 - 100 * threshold)[::-1], penalty=4, act="below"))
        assert_allclose(alone.estimate, 5 - 100 * together.estimate[row])
        assert_array_equal(alone.action, together.action[row])


def test_an_impasse_is_where_the_penalty_matters():
    # With v_d = 1, action starts z* below the threshold: 0.50 for R = 5, and 0.93 for R = 20.
    direct = sk.DirectEstimates([19.6, 19.3, 19.0, np.nan], 1, names=list("ABCD"))
    found = sk.decide(direct, LOSS, penalties=(5, 20), **KNOWN)
    assert found.to_frame().decision.tolist() == ["act", "impasse", "leave", "impasse"]
    assert found.to_frame().acts_from_penalty["B"] == pytest.approx(10)
    assert "act in 1, leave 1, impasse in 2" in repr(found)
    assert_allclose(sk.awards(found, amounts=5, budget=9).granted, [5, 0, 0, 0])


def test_a_short_budget_cuts_every_award_by_the_same_share():
    result = sk.policy_estimate(sk.DirectEstimates({"A": 25, "B": 10, "C": 30}, 1), LOSS)
    amounts = {"C": 60, "B": 500, "A": 20}
    short, ample = (sk.awards(result, amounts=amounts, budget=budget) for budget in (60, 1000))
    assert (short.share, ample.share) == (0.75, 1)
    assert_allclose([short.granted, ample.granted], [[15, 0, 45], [20, 0, 60]])


def test_a_studys_losses_agree_with_the_closed_form():
    truth, weights = np.array([17, 19.5, 21, 23]), [1, 2, 3, 4]
    country = sk.NormalPopulation(truth, 4)
    study = sk.simulate(country, 1, replications=100_000, keep=100_000, rng=0)
    found, exact = (
        sk.expected_losses(study, LOSS, weights=weights),
        LOSS.expected(truth, mean=truth, sd=2),
    )
    assert_allclose(found.expected.direct, exact.total, rtol=0.04)
    totals = [
        exact.false_positive @ weights,
        exact.false_negative @ weights,
        exact.total @ weights,
        40,
    ]
    assert_allclose(found.totals.loc["direct"], totals, rtol=0.03)
    assert_allclose(found.acted.direct, [0.0668, 0.4013, 0.6915, 0.9332], atol=0.005)
    with pytest.raises(sk.InputError, match="redraw_areas"):
        sk.expected_losses(sk.simulate(country, 1, redraw_areas=True), LOSS)


@pytest.mark.parametrize("seed", range(30))
def test_a_stand_in_has_the_printed_summaries(seed):
    districts = sk.datasets.sixty_districts(rng=seed)
    rate, force, n = districts.rate, districts.labour_force, districts.n
    assert [
        rate.min(),
        rate.max(),
        rate.mean(),
        rate.var(ddof=0),
        (rate > 20).sum(),
    ] == pytest.approx([7.9, 26.3, 16.8, 27.05, 22])
    assert [
        force.min(),
        force.max(),
        force.sum(),
        force[rate > 20].sum(),
        force @ rate / 58.9,
    ] == pytest.approx([0.3, 2.3, 58.9, 23.23, 17.3])
    assert [n.min(), n.max(), n.sum()] == [113, 567, 17_500]
    assert rate[force.idxmax()] < 16.8
    assert districts.labour_force_last_year.sum() == pytest.approx(57.4, abs=0.25)


@pytest.mark.parametrize("seed", range(5))
def test_the_policy_estimator_makes_the_best_decisions(seed):
    loss = total_losses(seed, last_year=True)["total"]
    assert loss["P"] < 0.45 * loss["S"]
    assert loss["C"] > loss["S"]
    assert loss["P2"] < loss["P"]


DIRECT = sk.DirectEstimates([12, 19.5, 25], 4, names=list("ABC"))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: sk.policy_estimate(DIRECT, 20), "Expected a Loss"),
        (
            lambda: sk.policy_estimate(DIRECT, sk.Loss(threshold=[1, 2], penalty=1)),
            "2 values, but there are 3",
        ),
        (
            lambda: sk.policy_estimate(DIRECT, sk.Loss(threshold={"A": 1}, penalty=1)),
            "lacks 'B' and 'C'",
        ),
        (lambda: sk.policy_estimate(DIRECT, LOSS, between_variance=-1), "is negative"),
        (lambda: sk.policy_estimate(sk.DirectEstimates([19], 1), LOSS), "Too few areas"),
        (lambda: sk.decide(DIRECT, LOSS, penalties=(20, 5)), "a lowest and a highest"),
        (lambda: sk.awards(DIRECT, amounts=1, budget=1), "not DirectEstimates"),
        (
            lambda: sk.awards(sk.policy_estimate(DIRECT, LOSS), amounts=1, budget=-1),
            "budget must be",
        ),
    ],
)
def test_bad_input_names_its_cause(attempt, message):
    with pytest.raises(sk.InputError, match=message):
        attempt()
