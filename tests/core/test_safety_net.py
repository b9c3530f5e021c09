"""A result that makes no sense gets a note and one warning. An ordinary survey gets neither."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.methods import METHODS, method_named

from .microdata import california
from .surveys import quietly

FAR = sk.DirectEstimates({"A": 10, "B": 11, "C": 9, "D": 10, "E": 10.5, "Odd": 30}, 1)
MOVED, OUTSIDE = "moved implausibly far", "outside 0 to 1"


@pytest.mark.parametrize(
    "estimator",
    [
        lambda d: sk.composite(d, squared_bias=2),
        lambda d: sk.ring_composite(d, None, rings=1, between_variance=2),
        lambda d: sk.policy_estimate(
            d, sk.Loss(threshold=10, penalty=2), mean=10, between_variance=1
        ),
    ],
)
def test_an_area_moved_too_far_gets_a_note_and_one_warning(estimator):
    with pytest.warns(sk.DegenerateDataWarning, match="standard errors in area 'Odd'") as caught:
        result = estimator(FAR)
    assert len(caught) == 1
    assert result.to_frame().note.tolist() == [""] * 5 + [MOVED]


@pytest.mark.parametrize("method", ["composite", "rings", "fay-herriot", "classic", "policy"])
def test_a_lone_outlier_among_many_is_warned_of_by_every_method_that_overrules_it(method):
    y = np.append(np.random.default_rng(0).normal(0, 1.2, 399), 18)
    run = method_named(
        method, geography=sk.Geography.grid(20, 20), loss=sk.Loss(threshold=0, penalty=2)
    )
    with pytest.warns(sk.DegenerateDataWarning, match="area at position 399"):
        assert np.flatnonzero(run(sk.DirectEstimates(y, 1, n=30)).flags[MOVED]).tolist() == [399]


@pytest.mark.parametrize("variances", ["known", "estimated", "pooled"])
@pytest.mark.parametrize("method", METHODS)
def test_ordinary_surveys_set_off_no_safeguard_and_no_net(method, variances):
    state = california()
    surveys = state.draw(
        state.sample_sizes(0.1, minimum=2), variances=variances, replications=300, rng=0
    )
    loss = sk.Loss(threshold=600, penalty=10, act="below")
    result = quietly(
        method_named(method, geography=sk.datasets.california_counties(), loss=loss), surveys
    )
    assert set(result.flags) <= {"pooled variance", "between-area variance zero"}


def test_the_classic_composite_says_when_it_cannot_tell_areas_apart():
    with pytest.warns(sk.DegenerateDataWarning, match="same weight b") as caught:
        result = sk.classic_composite(sk.DirectEstimates([10, 20, 30, 40, 50], [1, 4, 16, 64, 100]))
    assert len(caught) == 1
    assert result.to_frame().note.str.contains("one weight for all").all()
    assert not sk.classic_composite(sk.DirectEstimates([10, 20, 30], 4)).flags


SHARES = sk.DirectEstimates([np.nan, 0.1, 0.42, 0.5, 0.9, np.nan], 0.002, size=100)


@pytest.mark.parametrize(
    "estimator",
    [
        lambda d, x: sk.fay_herriot(d, covariates=x),
        lambda d, x: sk.ring_composite(d, None, rings=1, auxiliary=x),
        lambda d, x: sk.plain_mean_composite(d, auxiliary=x),
        lambda d, x: sk.regression_synthetic(d, covariates=x),
    ],
)
def test_a_proportion_outside_0_to_1_gets_a_note_and_one_warning(estimator):
    with pytest.warns(sk.DegenerateDataWarning, match="0 to 1 in .* positions 0 and 5") as caught:
        result = estimator(SHARES, [-1, 1, 2, 3, 4, 6])
    assert len(caught) == 1
    assert result.flags[OUTSIDE].tolist() == [True, False, False, False, False, True]
    percent = sk.DirectEstimates(100 * SHARES.estimate, 20, size=100)
    assert estimator(percent, [-1, 1, 2, 3, 4, 6]).to_frame().note[5].endswith("outside 0 to 100")


def test_a_regression_estimate_of_a_proportion_is_checked_too():
    units = pd.DataFrame(
        {"area": [*"AAABBB"], "y": [0, 1, 1, 0, 0, 1], "x": [1, 3, 4, 1, 2, 3], "w": 9}
    )
    areas = pd.DataFrame({"area": [*"AB"], "size": 27, "x": [5, 2]})
    sample = sk.Sample(units, area="area", y="y", x="x", weight="w", areas=areas)
    for estimator in (sk.greg, sk.modified_greg, sk.greg_synthetic):
        with pytest.warns(sk.DegenerateDataWarning, match="0 to 1 in area 'A'") as caught:
            estimator(sample)
        assert len(caught) == 1


def test_benchmarking_notes_a_proportion_that_it_takes_past_1():
    with pytest.warns(sk.DegenerateDataWarning, match="outside 0 to 1"):
        result = sk.benchmark(sk.DirectEstimates([0.5, 0.98], 0.01, size=100), national=0.8)
    assert result.to_frame().note.tolist() == ["", OUTSIDE]


def test_estimates_of_both_signs_are_benchmarked_by_a_shift():
    y = [-2, 2.1, -0.8, 1.9, 0.3]
    result = sk.composite(sk.DirectEstimates(y, [0.1, 2, 0.3, 1, 0.2], n=50, size=1000))
    shifted = sk.benchmark(result)
    assert_allclose(shifted.estimate, result.estimate + np.mean(y) - result.estimate.mean())
    assert shifted.estimate[0] == pytest.approx(-1.68, abs=0.005)
    assert "Shifted by +0.2" in repr(shifted)
    with pytest.warns(sk.DegenerateDataWarning, match="factor far from 1"):
        assert sk.benchmark(result, method="ratio").factor == pytest.approx(4.6, abs=0.05)


def test_a_shift_can_be_asked_for_and_a_wrong_unit_is_warned_of():
    direct = sk.DirectEstimates([20, 60], 100, size=[3, 1])
    assert_allclose(sk.benchmark(direct, national=33, method="shift").estimate, [23, 63])
    with pytest.warns(sk.DegenerateDataWarning, match="same units"):
        sk.benchmark(direct, national=0.3)


def test_a_dearer_miss_is_still_acted_on_and_paid():
    direct = sk.DirectEstimates([30], [16])
    for penalty in (50, 100, 1e6):
        loss = sk.Loss(threshold=20, penalty=penalty)
        result = sk.policy_estimate(direct, loss, mean=16, between_variance=4)
        assert sk.awards(result, amounts=7, budget=10).granted == 7
    assert (result.weight[0], result.estimate[0]) == pytest.approx((1, 20))
    assert sk.decide(direct, loss, penalties=(2, 500), mean=16, between_variance=4).act.all()


def test_no_plan_takes_more_from_an_area_than_it_has():
    country = sk.NormalPopulation([1, 2, 3, 4], [4] * 4, size=[10, 20, 30, 80])
    options = {"national_mse": 1, "summary": "max", "most": 2000}
    with pytest.raises(sk.InputError, match=r"up to 140 .* replace=True"):
        sk.smallest_sample(country, area_mse=0.05, **options)
    assert sk.smallest_sample(country, area_mse=0.05, replace=True, **options).n.min() == 80
    options["summary"] = "mean"
    assert (sk.smallest_sample(country, area_mse=0.21, **options).n <= country.size).all()
    # Equal shares of 100 are cut to 10 and 20, and the other two make up for it.
    found = sk.frontier(country, total=100, k=0, summary="mean", estimators={"d": sk.direct_only})
    assert found.area_mse["d"] == pytest.approx(np.mean(4 / np.array([10, 20, 30, 40])))
