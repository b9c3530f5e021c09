"""What real survey files do to a design: rescaled weights, lonely strata, missing answers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .microdata import AREAS, UNITS, california, small
from .surveys import quietly


@pytest.mark.parametrize("strata", [None, "stratum"])
@pytest.mark.parametrize(
    "weights",
    [UNITS.w / UNITS.w.mean(), UNITS.w / UNITS.w.sum(), UNITS.w / 3, 1 + 0 * UNITS.w],
    ids=["mean 1", "sum 1", "a third", "all 1"],
)
def test_rescaled_weights_give_the_errors_of_sampling_with_replacement(weights, strata):
    units = UNITS.assign(w=weights)
    with pytest.warns(sk.DegenerateDataWarning, match="those of replace=True") as caught:
        sample = small(units, strata=strata)
    assert len(caught) == 1
    proper = small(units.assign(w=weights * 50 / weights.sum()), strata=strata, replace=True)
    for estimator in (sk.hajek, sk.horvitz_thompson):
        assert_allclose(estimator(sample).to_frame(), estimator(proper).to_frame())
    if strata is None:
        a = units[:3]
        squares = np.sum((a.w * (a.y - np.average(a.y, weights=a.w))) ** 2)
        assert sk.hajek(sample).variance[0] == pytest.approx(squares / a.w.sum() ** 2)


def test_a_census_of_some_areas_is_not_taken_for_rescaled_weights():
    direct = sk.hajek(small(UNITS.assign(w=1), areas=AREAS.assign(size=[3, 2, 1, 4])))
    assert_allclose(direct.variance[:3], 0)


def test_a_stratum_of_one_unit_is_noted_and_has_one_rule_in_formula_and_bootstrap():
    sample = small(UNITS.assign(stratum=list("ssusst")), strata="stratum")
    direct = quietly(sk.horvitz_thompson, sample)
    assert direct.flags["stratum of one unit"].tolist() == [True, False, True, False]
    assert direct.variance[2] == pytest.approx((1 - 1 / 3) * (3 * 7 / 6) ** 2)
    replicates = sk.horvitz_thompson(sk.bootstrap(sample, replicates=4000)).estimate
    assert_allclose(replicates.var(axis=0)[:3], direct.variance[:3], rtol=0.08)
    assert "stratum of one unit" in quietly(sk.composite, sk.hajek(sample)).to_frame().note["A"]


def test_a_unit_that_was_certain_to_be_drawn_is_no_lonely_stratum():
    units = UNITS.assign(stratum=list("ssssst"), w=[2, 4, 4, 5, 15, 1])
    assert not sk.hajek(small(units, strata="stratum")).flags


@pytest.mark.parametrize("strata", [None, "area"])
@pytest.mark.parametrize("rows", [10, 200])
def test_missing_answers_get_advice_to_reweight_and_a_warning_if_it_is_not_taken(rows, strata):
    y = np.where(np.arange(rows) % 5 < 2, np.nan, 50)
    units = pd.DataFrame({"area": np.repeat(["A", "B"], rows // 2), "y": y, "w": 10})
    options = {"areas": pd.DataFrame({"area": ["A", "B"], "size": 5 * rows}), "strata": strata}
    with pytest.raises(sk.InputError, match="reweight"):
        small(units, **options)
    with pytest.warns(sk.DegenerateDataWarning, match="areas 'A' and 'B'.* reweight"):
        sk.horvitz_thompson(small(units.dropna(), **options))
    reweighted = small(units.dropna().assign(w=10 / 0.6), **options)
    assert_allclose(sk.horvitz_thompson(reweighted).estimate, 50)


def test_a_function_that_has_changed_is_bootstrapped_afresh():
    sample, factor = california().draw_sample(600, design="simple", rng=0), [1]

    def scaled(sample):
        return factor[0] * sk.overall_mean(sample).estimate

    before = quietly(sk.estimate_mse, sample, scaled).variance
    factor[0] = 3
    assert_allclose(quietly(sk.estimate_mse, sample, scaled).variance, 9 * before)


@pytest.mark.parametrize("seed", range(3))
def test_a_rule_that_borrows_nearly_all_warns_when_the_sample_shows_its_bias(seed):
    state = california()
    sample = state.draw_sample(state.sample_sizes(0.1, minimum=2), rng=seed)
    for rule in (sk.self_adapting, lambda s: sk.sample_size_dependent(s, delta=40)):
        with pytest.warns(sk.DegenerateDataWarning, match="bias far above the reported error"):
            result = rule(sample)
        assert np.mean((result.estimate - state.truth) ** 2) > 5 * result.mse.mean()


@pytest.mark.parametrize("seed", range(10))
def test_it_does_not_warn_where_the_areas_are_alike(seed):
    rng = np.random.default_rng(seed)
    units = pd.DataFrame({"area": np.arange(600) % 30, "y": rng.normal(size=600), "w": 50})
    areas = pd.DataFrame({"area": range(30), "size": 1000})
    assert not sk.self_adapting(small(units, areas=areas, strata="area")).flags


def test_estimates_from_a_sample_can_be_rehearsed():
    state = california()
    direct = sk.hajek(state.draw_sample(state.sample_sizes(0.1, minimum=2), rng=0))
    plain = sk.DirectEstimates(direct.estimate, direct.variance, direct.n, direct.size)
    ours, theirs = (sk.rehearse(d, countries=5, rng=0).to_frame() for d in (direct, plain))
    assert_allclose(ours, theirs)


def test_rows_lost_from_some_areas_are_not_taken_for_rescaled_weights():
    units = pd.DataFrame({"area": ["a"] * 20 + [*"bbccddee"], "y": 50, "w": 10})
    areas = pd.DataFrame({"area": [*"abcde"], "size": [200, 400, 400, 400, 400]})
    sample = quietly(small, units, areas=areas, strata="area")
    with pytest.warns(sk.DegenerateDataWarning, match="areas 'b', 'c', 'd' and 'e'"):
        assert sk.horvitz_thompson(sample).estimate[0] == pytest.approx(50)
