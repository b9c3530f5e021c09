from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import saekit as sk

from .microdata import AREAS, UNITS, california, from_r, r_sample, small
from .surveys import quietly

RULES = {
    "plug-in": sk.plug_in,
    "Purcell–Kish": sk.purcell_kish,
    "fixed δ": partial(sk.sample_size_dependent, delta=1.5),
    "chosen δ": partial(sk.sample_size_dependent, delta="auto"),
    "self-adapting": sk.self_adapting,
}
EVERYTHING = {
    **{name: partial(rule, replicates=20) for name, rule in RULES.items()},
    "composite of regressions": partial(
        sk.self_adapting, direct=sk.modified_greg, synthetic=sk.greg_synthetic, replicates=20
    ),
    **{f.__name__: f for f in (sk.hajek, sk.greg, sk.modified_greg, sk.overall_mean)},
    **{f.__name__: f for f in (sk.regression_synthetic, sk.greg_synthetic)},
    "classic": lambda sample: sk.classic_composite(sk.hajek(sample)),
    "alternative": lambda sample: sk.alternative_composite(sk.hajek(sample)),
}


@pytest.mark.parametrize("options", [{"strata": "area"}, {"strata": "area", "replace": True}])
def test_the_bootstrap_variance_of_a_stratified_mean_is_the_textbook_one(options):
    shuffled = from_r("sample").sample(frac=1, random_state=0)
    sample = small(shuffled, weight="weight", areas=from_r("areas"), **options)
    expected = from_r("expected").hajek_var_stratified
    if options.get("replace"):
        expected /= 1 - sample.n / sample.size
    replicates = sk.bootstrap(sample, replicates=4000, rng=1)
    assert_allclose(replicates.estimated_size, np.tile(sample.size, (4000, 1)))
    assert_allclose(sk.hajek(replicates).estimate.var(axis=0), expected, rtol=0.1)


def test_the_bootstrap_without_strata_gives_poisson_variances_for_large_areas():
    sample, expected = r_sample(), from_r("expected")
    found = sk.hajek(sk.bootstrap(sample, replicates=2000, rng=1)).estimate.var(axis=0)
    assert_allclose(found[sample.n >= 20], expected.hajek_var[sample.n >= 20], rtol=0.15)


class TestAgainstTheSlidesFormulas:
    """In the source's notation, with every σ̂² taken directly from the bootstrap's replicates."""

    sample = r_sample()
    direct, synthetic = sk.hajek(sample).estimate, sk.overall_mean(sample).estimate
    smooth = sk.smooth_variances(sk.hajek(sample)).variance
    replicates = sk.bootstrap(sample)
    direct_again, synthetic_again = (
        sk.hajek(replicates).estimate,
        sk.overall_mean(replicates).estimate,
    )

    def mix(self, lam):
        return lam * self.direct + (1 - lam) * self.synthetic

    def variance(self, lam, minus_direct=False):
        again = (lam - minus_direct) * self.direct_again + (1 - lam) * self.synthetic_again
        return again.var(axis=0, ddof=1)

    def mse_u(self, lam):
        return (self.mix(lam) - self.direct) ** 2 - self.variance(lam, True) + self.variance(lam)

    def agrees(self, result, lam, mse_b=None):
        assert_allclose(result.weight, 1 - lam, atol=1e-12)
        assert_allclose(result.estimate, self.mix(lam))
        assert_allclose(
            result.mse,
            lam * (1 - lam) * self.smooth + self.variance(lam) if mse_b is None else mse_b,
        )
        assert_allclose(result.mse_estimates.unbiased, self.mse_u(lam))

    def test_mse_estimators(self):
        found, mse_u, variance = (
            sk.estimate_mse(self.sample, sk.overall_mean),
            self.mse_u(0),
            self.variance(0),
        )
        assert (found.unbiased < 0).any()
        assert_allclose(found.unbiased, mse_u)
        assert_allclose(
            found.approximate, (self.synthetic - self.direct) ** 2 - from_r("expected").hajek_var
        )
        assert_allclose(found.averaged, mse_u.mean())
        assert_allclose(found.marker, mse_u.mean() + variance - variance.mean())

    def test_plug_in(self):
        truncated = self.mse_u(0).clip(min=0)
        self.agrees(sk.plug_in(self.sample), truncated / (self.smooth + truncated))

    def test_purcell_kish(self):
        self.agrees(
            sk.purcell_kish(self.sample), self.mse_u(0).sum() / (self.smooth + self.mse_u(0)).sum()
        )

    def test_delta_from_the_data(self):
        result = sk.sample_size_dependent(self.sample, delta="auto")
        self.agrees(result, min(1, 1 / result.delta))
        finely = [self.mse_u(1 / delta).mean() for delta in np.linspace(1, 4, 300)]
        assert result.mse_estimates.averaged[0] == pytest.approx(min(finely), rel=0.005)

    def test_self_adapting(self):
        first = self.variance(0) / (self.smooth + self.variance(0))
        m = first * (1 - first) * self.smooth + self.variance(first)
        second = m / (self.smooth + m)
        lam = second + (1 - second) * first
        with pytest.warns(sk.DegenerateDataWarning, match="bias far above the reported error"):
            result = sk.self_adapting(self.sample)
        self.agrees(
            result,
            lam,
            second * (1 - second) * self.smooth + self.variance(lam),
        )


@pytest.mark.parametrize("rule", ["plug-in", "Purcell–Kish", "chosen δ", "self-adapting"])
def test_one_unit_is_not_certainty_and_no_sample_borrows_everything(rule):
    with pytest.warns(sk.DegenerateDataWarning, match="no variance for area 'C'") as caught:
        result = RULES[rule](small())
    assert len(caught) == 1
    assert (result.mse > 0).all()
    assert (result.weight[3], result.estimate[3]) == pytest.approx((1, 423 / 33))
    assert result.weight[2] > 0 or rule == "chosen δ"


@pytest.mark.parametrize("rule", RULES)
def test_a_full_count_is_kept(rule):
    counted = small(UNITS.assign(w=[1, 1, 1, 5, 15, 3]), areas=AREAS.assign(size=[3, 25, 6, 11]))
    result = quietly(RULES[rule], counted)
    assert (result.estimate[0], result.mse[0]) == pytest.approx((14 / 3, 0))


def test_strata_of_one_unit_do_not_make_the_synthetic_estimate_look_exact():
    lone = small(
        from_r("sample").drop_duplicates("area").assign(w=100), areas=from_r("areas"), strata="area"
    )
    variance = quietly(sk.estimate_mse, lone, sk.overall_mean, replicates=2000).variance
    assert_allclose(variance, 0.99 * lone.y.var(ddof=1) / 57, rtol=0.1)


def test_an_estimator_with_gaps_still_has_an_average_mse():
    found = quietly(sk.estimate_mse, r_sample(), sk.greg)
    assert np.isnan(found.unbiased).any()
    assert found.averaged[0] == pytest.approx(np.nanmean(found.unbiased))


def test_any_function_can_be_the_synthetic_estimator():
    result = quietly(
        sk.purcell_kish, small(), synthetic=lambda sample: np.full(sample.n.shape, 9.0)
    )
    assert_array_equal(result.synthetic, 9)
    for_one_survey = quietly(sk.purcell_kish, small(), synthetic=lambda sample: np.full(4, 9.0))
    assert_array_equal(for_one_survey.estimate, result.estimate)
    with pytest.raises(sk.InputError, match="one estimate for each area"):
        sk.plug_in(small(), synthetic=lambda sample: np.full(3, 9.0))
    with pytest.raises(sk.InputError, match="not their results"):
        sk.plug_in(small(), direct=sk.hajek(small()))
    with pytest.raises(sk.InputError, match="delta"):
        sk.sample_size_dependent(small(), delta=0)


def as_frame(batch, row):
    real = batch.weight[row] > 0
    columns = {
        "area": np.take(batch.names, batch.area[row]),
        "y": batch.y[row],
        "w": batch.weight[row],
    }
    units = pd.DataFrame({**columns, "x": batch.x[row, :, 0]})[real]
    return units, pd.DataFrame({"area": batch.names, "size": batch.size, "x": batch.x_means[:, 0]})


@pytest.mark.parametrize("name", EVERYTHING)
class TestProperties:
    batch = california(proportional_to="oversample").draw_sample(
        300, design="poisson", replications=3, rng=0
    )

    def test_a_batch_equals_its_rows_one_by_one(self, name):
        together = quietly(EVERYTHING[name], self.batch)
        for row in range(3):
            units, areas = as_frame(self.batch, row)
            alone = quietly(EVERYTHING[name], small(units, areas=areas, x="x"))
            assert_allclose(together.estimate[row], alone.estimate, rtol=1e-9)
            assert_allclose(together.mse[row], alone.mse, rtol=1e-7)

    def test_results_follow_units_and_the_order_of_the_areas(self, name):
        units, areas = as_frame(self.batch, 0)
        before = quietly(EVERYTHING[name], small(units, areas=areas, x="x"))
        moved = small(
            units.assign(y=5e4 - 3 * units.y, x=units.x * 1e6),
            areas=areas.assign(x=areas.x * 1e6)[::-1],
            x="x",
        )
        after = quietly(EVERYTHING[name], moved)
        assert_allclose(after.estimate[::-1], 5e4 - 3 * before.estimate, rtol=1e-9)
        assert_allclose(after.mse[::-1], 9 * before.mse, rtol=1e-6)

    def test_benchmarked_estimates_add_up(self, name):
        result = quietly(EVERYTHING[name], self.batch)
        if np.isnan(result.estimate).any():
            with pytest.raises(sk.InputError, match="no estimate for areas"):
                sk.benchmark(result)
            return
        scaled = sk.benchmark(result)
        assert_allclose(
            scaled.estimate @ self.batch.size / 6194, result.direct.national, rtol=1e-13
        )
        assert_allclose(scaled.estimate, result.estimate * scaled.factor[:, None])


def test_benchmarking_worked_by_hand():
    direct = sk.DirectEstimates([2, 6], 1, size=[3, 1])
    scaled = sk.benchmark(direct, national=4.5)
    assert_allclose([scaled.estimate, scaled.mse], [[3, 9], [2, 10]])
    assert sk.benchmark(sk.composite(direct)).estimate @ [0.75, 0.25] == pytest.approx(3)
    with pytest.raises(sk.InputError, match="differ in sign"):
        sk.benchmark(direct, national=-1)
    with pytest.raises(sk.InputError, match="population size"):
        sk.benchmark(sk.DirectEstimates([2, 6], 1))


def test_costas_composites_worked_by_hand():
    # s² is 8, 0 and 36, so s̄² = (8 + 0 + 108)/6. The nation is 5, with squared gaps 1, 9 and 25.
    direct = sk.DirectEstimates(
        [4, 2, 10, np.nan], [4, 0, 9, 0], n=[2, 3, 4, 0], size=[20, 10, 10, 7], replace=True
    )
    variance = 116 / 6 / np.array([2, 3, 4])
    b = np.append(variance / (variance + 35 / 3), 1)
    classic = sk.classic_composite(direct)
    assert_allclose(classic.weight, b)
    assert_allclose(classic.estimate, (1 - b) * [4, 2, 10, 0] + 5 * b)

    with pytest.warns(sk.DegenerateDataWarning, match="pooled"):
        alternative = sk.alternative_composite(direct)
    assert_allclose(alternative.weight, [1, variance[1] / 9, 9 / 25, 1])
    assert_allclose(alternative.estimate, [5, 2 + variance[1] / 3, 8.2, 5])
