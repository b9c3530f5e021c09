"""One very precise or very noisy area does not decide for the others."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk

from .surveys import altered, quietly

FILES = Path(__file__).parents[1] / "files"
Y = np.array([10.0, 20, 30, 40, 50])
EIGHT = [4.1, 5.2, 4.6, 5.9, 5.0, 3.8, 5.5, 4.9]


def road(direct):
    return sk.Geography.grid(1, direct.estimate.shape[-1])


BORROWERS = {
    "composite": sk.composite,
    "composed": lambda d: sk.composite(d, squared_bias="composed"),
    "one ring": lambda d: sk.ring_composite(d, None, rings=1),
    "two rings": lambda d: sk.ring_composite(d, road(d)),
    "by (12)": lambda d: sk.ring_composite(d, None, rings=1, variance_method="composite"),
    "reml": sk.fay_herriot,
    "ml": lambda d: sk.fay_herriot(d, method="ml"),
    "fh": lambda d: sk.fay_herriot(d, method="fh"),
    "plain": sk.plain_mean_composite,
    "alternative": sk.alternative_composite,
}
PRECISE = {
    "1e-4": sk.DirectEstimates(Y, [1e-4, 4, 4, 4, 4]),
    "0.05": sk.DirectEstimates(Y, [0.05, 4, 4, 4, 4]),
    "1e-14": sk.DirectEstimates(Y, [1e-14, 4, 4, 4, 4]),
    "counted": sk.DirectEstimates(Y, [0, 4, 4, 4, 4], [1e5] + [20] * 4, [1e5] + [900] * 4),
    "huge sample": sk.DirectEstimates(Y, [0.008, 4, 4, 4, 4], [1e4] + [20] * 4),
    "two alike": sk.DirectEstimates([10, 10.1, 30, 40, 50], [1e-4, 1e-4, 4, 4, 4]),
    "most alike": sk.DirectEstimates([10, 10.1, 9.9, 10, 40, 50], [1e-4] * 4 + [4, 4]),
}


@pytest.mark.parametrize("name", BORROWERS)
@pytest.mark.parametrize("case", PRECISE)
def test_precise_areas_do_not_pull_the_others_onto_themselves(name, case):
    direct = PRECISE[case]
    result = BORROWERS[name](direct)
    # The areas differ by about 15, so b is about 4/(4 + 15²), and no move should reach 1.
    assert_allclose(result.estimate, direct.estimate, atol=1.5 if name == "two rings" else 1)
    # The alternative composite takes an area that lies at the national figure to be just like it.
    apart = (direct.estimate != 30) | (name != "alternative")
    assert (result.rmse[apart & (direct.variance == 4)] > 1.5).all()


@pytest.mark.parametrize("method", [sk.alternative_composite, sk.classic_composite])
@pytest.mark.parametrize("given", ["n", "size", "neither"])
def test_one_very_precise_area_does_not_spoil_costas_composites(method, given):
    rng = np.random.default_rng(0)
    truth, n = np.append(rng.normal(0, 1, 24), 2.5), np.array([10] * 24 + [100_000])
    y = rng.normal(truth, (10 / n) ** 0.5, (2000, 25))

    def error(areas):
        sizes = {"n": [n[:areas]], "size": [n[:areas], 1000 * n[:areas]], "neither": []}[given]
        direct = sk.DirectEstimates(y[:, :areas], 10 / n[:areas], *sizes)
        return np.mean((quietly(method, direct).estimate[:, :24] - truth[:24]) ** 2)

    assert error(25) < 1.05 * error(24)


@pytest.mark.parametrize("method", [sk.alternative_composite, sk.classic_composite, sk.composite])
def test_equal_estimates_get_a_note_from_every_composite(method):
    with pytest.warns(sk.DegenerateDataWarning, match="less than sampling noise"):
        result = method(sk.DirectEstimates([5] * 6, 1, n=10))
    assert result.flags["between-area variance zero"].all()


def test_the_sources_shares_can_be_asked_for_and_their_harm_is_then_warned_of():
    direct = PRECISE["counted"]
    assert sk.composite(direct).to_frame().note.tolist() == ["national share cut"] + [""] * 4
    with pytest.warns(sk.DegenerateDataWarning, match="moves by over"):
        result = sk.composite(direct, shares=direct.n)
    assert result.national == pytest.approx(np.average(Y, weights=direct.n))


def test_with_one_precise_area_the_composite_gains_about_what_fay_herriot_does():
    rng, variance = np.random.default_rng(0), np.array([1e-6] + [1] * 19)
    truth = rng.normal(size=(1000, 20))
    direct = sk.DirectEstimates(rng.normal(truth, np.sqrt(variance)), variance)
    ours, theirs = (quietly(f, direct).estimate - truth for f in (sk.composite, sk.fay_herriot))
    assert np.mean(ours**2) < 1.05 * np.mean(theirs**2)


@pytest.mark.parametrize("name", BORROWERS)
@pytest.mark.parametrize("dust", [1e-29, 3e-36])
def test_a_variance_that_is_rounding_dust_is_zero(name, dust):
    dusty, zero = (sk.DirectEstimates([0, *Y], [v, v, 4, 4, 4, 4]) for v in (dust, 0))
    with pytest.warns(sk.DegenerateDataWarning, match="a pooled one stands in"):
        result = BORROWERS[name](dusty)
    assert_allclose(result.estimate, quietly(BORROWERS[name], zero).estimate)


def test_dust_in_a_file_is_zero_and_tiny_units_are_not_dust():
    columns = {"estimate": "dir_fgt0", "variance": "dir_fgt0_var", "n": "", "size": ""}
    direct = sk.read_estimates(FILES / "roundoff_variance.csv", **columns)
    assert (direct.variance == 0).tolist() == [name in ("104", "107") for name in direct.names]
    assert (sk.DirectEstimates(Y * 1e-20, 4e-40).variance > 0).all()


@pytest.mark.parametrize("name", [name for name in BORROWERS if name != "two rings"])
@pytest.mark.parametrize("huge", [1e3, 1e12, 1e40])
@pytest.mark.parametrize("copies", [1, 9])
def test_noisy_areas_leave_the_others_weights_alone(name, huge, copies):
    if copies > 1 and huge < 1e6:
        huge = 1e8  # a majority of merely noisy areas is the ordinary kind
    before = BORROWERS[name](sk.DirectEstimates(EIGHT, 0.4)) if name != "ml" else None
    direct = sk.DirectEstimates(EIGHT + [7] * copies, [0.4] * 8 + [huge] * copies)
    after = quietly(BORROWERS[name], direct)
    if name in ("reml", "fh"):
        assert_allclose(after.weight[:8], 0.4 / np.var(EIGHT, ddof=1), atol=1e-3)
    if before is not None:
        assert_allclose(after.estimate[:8], before.estimate, atol=2e-3)
    assert after.estimate[8] == pytest.approx(np.mean(EIGHT), abs=0.01)
    assert 0.01 < after.mse[8] < 1


def test_the_classic_composite_sets_a_noisy_area_aside_unless_told_not_to():
    direct = sk.DirectEstimates([*EIGHT, 7], [0.4] * 8 + [1e12], n=10)
    result = sk.classic_composite(direct)
    assert_allclose(result.weight[:8], 0.4 / (0.4 + np.var(EIGHT)))
    assert result.to_frame().note[8] == "too imprecise to lend"
    assert_allclose(quietly(sk.classic_composite, direct, safeguards=False).weight, 1)


def test_a_noisy_area_is_kept_out_of_pooled_and_smoothed_variances():
    direct = sk.DirectEstimates([*EIGHT, 7], [0] + [0.4] * 7 + [1e12], n=10, size=range(50, 59))
    assert quietly(sk.composite, direct).variance[0] == pytest.approx(0.4 * 7 / 8, rel=0.03)
    for method in ("anova", "gvf"):
        smoothed = sk.smooth_variances(direct, method=method).variance
        assert_allclose(smoothed, [0.4] * 8 + [1e12], rtol=0.16)


@pytest.mark.parametrize("variance", [0, 1e-6, 1e-3])
def test_a_full_count_puts_no_spike_in_the_likelihood(variance):
    rng, n = np.random.default_rng(0), np.array([100] + [10] * 11)

    def share_at_zero(first):
        v = np.array([first] + [1] * 11)
        direct = sk.DirectEstimates(truth + np.sqrt(v) * noise, v, n, size=100)
        result = quietly(sk.fay_herriot, direct, method="ml")
        assert result.mse[:, 1:].min() > 0.05
        return np.mean(result.between_variance == 0)

    truth, noise = rng.normal(size=(2, 2000, 12))
    assert share_at_zero(variance) == pytest.approx(share_at_zero(0.05), abs=0.06)


@pytest.mark.parametrize("sampled", [5, 4.999])
def test_two_full_counts_do_not_fix_a_synthetic_line(sampled):
    x, y = [1, 1.1, 2, 3, 4, 5, 6, 7], [12, 9, 20, 31, 39, 51, 60, 69]
    direct = sk.DirectEstimates(
        y, [0, 0] + [4] * 6, n=[sampled] * 2 + [20] * 6, size=[5, 5] + [1000] * 6
    )
    result = sk.regression_synthetic(direct, covariates=x)
    assert_allclose(result.estimate, np.polyval(np.polyfit(x, y, 1), x), atol=1)
    printed = sk.regression_synthetic(
        altered(direct, n=[5, 5] + [20] * 6), covariates=x, safeguards=False
    )
    assert printed.estimate[-1] == pytest.approx(12 - 30 * 6, abs=0.1)


@pytest.mark.parametrize("name", ["plain_mean_composite", "ring_composite"])
def test_an_auxiliary_may_have_no_information_in_one_area(name):
    direct, x = sk.DirectEstimates(EIGHT, 0.2), pd.Series([1, 3, 2, 4, 4, 0, 3, 2])
    options = {"geography": road(direct)} if name == "ring_composite" else {}
    marked, absent = (
        quietly(getattr(sk, name), direct, auxiliary=[past, x], **options).estimate
        for past in (
            sk.DirectEstimates([value, 5, 5, 6, 4, 4, 6, 5], [variance] + [0.1] * 7)
            for value, variance in ((1e9, 1e20), (np.nan, 1))
        )
    )
    assert_allclose(marked, absent, atol=0.01)


def test_half_the_areas_may_have_no_information():
    marked, absent = (
        sk.DirectEstimates([10, y, y + 5, 50], [1, v, v, 1]) for y, v in ((20, 1e12), (np.nan, 1))
    )
    for estimator in (sk.composite, sk.fay_herriot, lambda d: sk.spatial_eblup(d, road(d))):
        assert_allclose(estimator(marked).estimate, estimator(absent).estimate, atol=1e-4)


def test_the_largest_of_skewed_values_is_not_set_aside_for_its_large_error():
    y = np.append(np.full(20, 0.1), np.geomspace(0.2, 30, 8))
    assert not quietly(sk.plain_mean_composite, sk.DirectEstimates(y, (0.3 * y) ** 2)).flags
