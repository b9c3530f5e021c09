import numpy as np
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .surveys import SEEDS, altered, quietly, random_survey

# Shares .5, .25, .25; θ̂ = 11; v = .5; c = (.5, .5, .5); noise = (.5, 1.5, 1.5); naive = (1, 9, 25).
SURVEY = sk.DirectEstimates([10, 8, 16], [1, 2, 2], n=[20, 10, 10], names=["A", "B", "C"])
OPTIONS = [
    {"squared_bias": method, "on_negative": fallback}
    for method in ("moments", "naive", "unbiased")
    for fallback in ("zero", "naive")
]


@pytest.mark.parametrize(
    ("squared_bias", "weight"),
    [
        ("moments", [0.5 / 8.5, 1.5 / 9.5, 1.5 / 9.5]),
        ("naive", [0.5 / 1.5, 1.5 / 10.5, 1.5 / 26.5]),
        ("unbiased", [0.5 / 1, 1.5 / 9, 1.5 / 25]),
        (1.5, [0.25, 0.5, 0.5]),
        ({"C": 0, "A": 0.5, "B": 4.5}, [0.5, 0.25, 1]),
    ],
)
def test_a_survey_worked_by_hand(squared_bias, weight):
    result = sk.composite(SURVEY, squared_bias=squared_bias)
    assert (result.national, result.national_variance, result.between_variance) == (11, 0.5, 8)
    assert_allclose(result.weight, weight)
    assert_allclose(result.estimate, SURVEY.estimate + np.multiply(weight, [1, 3, -5]))
    assert_allclose(result.mse, [1, 2, 2] - np.multiply(weight, [0.5, 1.5, 1.5]))


def test_the_ideal_composite_measures_bias_from_the_true_national_mean():
    result = sk.ideal_composite(SURVEY, {"B": 9, "A": 10, "C": 15})
    assert_allclose(result.squared_bias, [1, 4, 16])
    assert_allclose(result.weight, [0.5 / 1.5, 1.5 / 5.5, 1.5 / 17.5])


def test_shares_come_from_the_argument_then_n_then_precision():
    assert_allclose(sk.composite(SURVEY, shares=[1, 1, 2]).national, 12.5)
    assert_allclose(sk.composite(altered(SURVEY, n=[1, 2, 1])).national, 10.5)
    assert_allclose(sk.composite(altered(SURVEY, n=None, variance=[2, 2, 1])).national, 12.5)


def test_an_exact_national_value_covaries_with_nothing():
    result = sk.composite(SURVEY, squared_bias=2, national=12, national_variance=0)
    assert_allclose(result.weight, [1 / 3, 0.5, 0.5])


def test_a_national_estimate_from_another_survey():
    result = sk.composite(SURVEY, squared_bias=1, national=12, national_variance=1, covariance=0)
    assert_allclose(result.weight, [1 / 3, 0.5, 0.5])


@pytest.mark.parametrize(
    ("squared_bias", "expected"), [("moments", 8), ("naive", 8), ("unbiased", 8), (3, 3)]
)
def test_an_unsampled_area_borrows_everything_and_lends_nothing(squared_bias, expected):
    wider = sk.DirectEstimates([10, 8, 16, np.nan], [1, 2, 2, np.nan], n=[20, 10, 10, 0])
    result = sk.composite(wider, squared_bias=squared_bias)
    assert (result.estimate[3], result.weight[3], result.mse[3]) == (11, 1, 0.5 + expected)
    assert result.to_frame().note.tolist() == ["", "", "", "no sample"]
    assert_allclose(result.estimate[:3], sk.composite(SURVEY, squared_bias=squared_bias).estimate)


@pytest.mark.parametrize("variance", [0, np.nan])
@pytest.mark.parametrize(
    ("sizes", "squares"),
    [
        ({}, None),
        ({"n": [5, 3, 2]}, (4 * 10 + 2 * 12) / 2),
        ({"n": [5, 3, 2], "size": [10, 12, 4]}, (4 * 20 + 2 * 16) / 4),
        ({"n": [5, 3, 2], "size": [5, 3, 2], "replace": True}, (4 * 10 + 2 * 12) / 2),
    ],
)
def test_a_zero_or_missing_variance_is_pooled(variance, sizes, squares):
    # Two units that tie are one more degree of freedom in the pool. A missing variance is none.
    pooled = 3 if squares is None else squares / (7 if variance == 0 else 6)
    direct = sk.DirectEstimates([0, 10, 30], [2, 4, variance], names=["A", "B", "C"], **sizes)
    with pytest.warns(sk.DegenerateDataWarning, match="area 'C', so a pooled one"):
        result = sk.composite(direct)
    assert_allclose(result.variance, [2, 4, pooled])
    assert result.to_frame().note["C"] == "pooled variance"


def test_a_full_count_is_certain():
    result = sk.composite(altered(SURVEY, variance=[1, 2, 0], size=[99, 99, 10]))
    assert (result.estimate[2], result.weight[2], result.mse[2]) == (16, 0, 0)


def test_a_negative_between_variance_is_truncated_or_replaced():
    alike = altered(SURVEY, estimate=[10, 9.8, 10.2])
    with pytest.warns(sk.DegenerateDataWarning, match="between-area variance is negative"):
        truncated = sk.composite(alike)
    assert truncated.between_variance == sk.between_variance(alike) == pytest.approx(-0.98)
    assert_allclose(truncated.estimate, 10)
    assert_allclose(sk.composite(alike, on_negative="naive").squared_bias, [0, 0.04, 0.04])


def test_one_warning_a_call_and_it_points_at_the_caller():
    direct = sk.DirectEstimates(np.full((50, 3), 10.0), [1, 0, 2])
    with pytest.warns(sk.DegenerateDataWarning) as caught:
        sk.composite(direct)
    assert [warning.filename for warning in caught] == [__file__]
    assert str(caught[0].message).count("In 50 of 50 replications") == 2


@pytest.mark.parametrize(
    ("direct", "options", "message"),
    [
        ([1, 2, 3], {}, "Expected DirectEstimates, not list"),
        (SURVEY, {"squared_bias": "moment"}, "did you mean 'moments'"),
        (SURVEY, {"squared_bias": [1, -1, 1]}, "squared_bias is negative for area 'B'"),
        (SURVEY, {"squared_bias": {"A": 1, "B": 1}}, "lacks 'C'"),
        (SURVEY, {"on_negative": "drop"}, "on_negative must be one of"),
        (SURVEY, {"national": [1, 2, 3]}, "one number for the whole survey"),
        (SURVEY, {"national": np.nan}, "national is missing"),
        (SURVEY, {"national_variance": -1}, "national_variance is negative"),
        (SURVEY, {"covariance": 5}, "covariance is too large"),
        (SURVEY, {"shares": 0}, "shares are zero"),
        (altered(SURVEY, variance=0), {}, "no other area has one to pool"),
        (altered(SURVEY, estimate=[1, np.nan, np.nan]), {}, "Too few areas"),
        (sk.DirectEstimates([10], 1), {"national": 12}, "national_variance="),
        (altered(SURVEY, estimate=[np.nan] * 3), {}, "Too few areas"),
    ],
)
def test_bad_input_names_its_cause(direct, options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.composite(direct, **options)


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(options.values()))
class TestProperties:
    def test_results_follow_a_shift_and_a_change_of_units(self, options):
        for seed in SEEDS:
            direct = random_survey(seed)
            shift, scale = 1000 - 100 * seed, (-10.0) ** (seed % 9 - 4)
            moved = altered(
                direct,
                estimate=(direct.estimate + shift) * scale,
                variance=direct.variance * scale**2,
            )
            before, after = (quietly(sk.composite, d, **options) for d in (direct, moved))
            assert_allclose(after.estimate, (before.estimate + shift) * scale)
            assert_allclose(after.mse, before.mse * scale**2)
            assert_allclose(after.weight, before.weight)

    def test_results_follow_a_shuffle_of_the_areas(self, options):
        for seed in SEEDS:
            direct = random_survey(seed)
            rows = direct.to_frame().sample(frac=1, random_state=seed)
            shuffled = sk.DirectEstimates(rows.estimate, rows.variance, rows.n, rows["size"])
            before, after = (
                quietly(sk.composite, d, **options).to_frame().sort_index()
                for d in (direct, shuffled)
            )
            assert_allclose(after.drop(columns="note"), before.drop(columns="note"))
            assert after.note.equals(before.note)

    def test_a_batch_equals_its_rows_one_by_one(self, options):
        for seed in SEEDS:
            batch = random_survey(seed, replications=5)
            together = quietly(sk.composite, batch, **options)
            for row in range(5):
                one = {name: getattr(batch, name)[row] for name in ("estimate", "variance", "n")}
                alone = quietly(sk.composite, altered(batch, **one), **options)
                for name in ("estimate", "mse", "weight", "national", "between_variance"):
                    assert_allclose(getattr(together, name)[row], getattr(alone, name), rtol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_reported_mse_is_the_lowest_point_of_the_curve(seed):
    result = quietly(sk.composite, random_survey(seed, awkward=False))
    parts = ("variance", "squared_bias", "national_variance", "covariance")
    setting = {name: getattr(result, name) for name in parts}
    assert_allclose(result.weight, sk.optimal_weight(**setting))
    assert_allclose(result.mse, sk.mse_curve(result.weight, **setting).mse)


def test_moment_matching_is_unbiased_for_the_weighted_spread():
    truth, n = np.array([0.0, 1, 3, -2, 0.5]), np.array([40, 20, 10, 5, 5])
    noise = np.random.default_rng(0).normal(0, np.sqrt(30 / n), (200_000, 5))
    estimates = sk.between_variance(sk.DirectEstimates(truth + noise, 30 / n, n))
    target = np.average((truth - np.average(truth, weights=n)) ** 2, weights=n)
    assert estimates.mean() == pytest.approx(target, abs=4 * estimates.std() / np.sqrt(200_000))


@pytest.mark.parametrize(
    "estimator",
    [
        sk.composite,
        sk.fay_herriot,
        sk.plain_mean_composite,
        lambda direct: sk.ring_composite(direct, None, rings=1),
        lambda direct: sk.policy_estimate(direct, sk.Loss(threshold=10, penalty=2)),
    ],
)
def test_no_spread_between_areas_has_one_note(estimator):
    with pytest.warns(sk.DegenerateDataWarning):
        flags = estimator(sk.DirectEstimates([9.9, 10, 10.1, 10], variance=1)).flags
    assert list(flags) == ["between-area variance zero"]
    assert not estimator(sk.DirectEstimates([7, 10, 13, 11], variance=1)).flags
