import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import saekit as sk
from saekit.core.notes import warn
from saekit.simulation import design
from saekit.simulation import simulate as engine

from .surveys import quietly

TRUTH = np.linspace(9, 11, 60)
COUNTRY = sk.NormalPopulation(TRUTH, 30, size=400, names=[f"d{d}" for d in range(60)])
N = np.arange(1, 61)
AWKWARD = {"replications": 5000, "sample_sizes": "binomial", "variances": "estimated", "rng": 1}


@pytest.fixture(scope="module")
def study():
    return sk.simulate(COUNTRY, N, **AWKWARD)


def test_chunked_summaries_equal_plain_numpy_on_the_same_surveys(study):
    direct = COUNTRY.draw(N, **AWKWARD)
    for name, result in {"direct": direct, "composite": quietly(sk.composite, direct)}.items():
        error = result.estimate - TRUTH
        count = np.isfinite(error).sum(0)
        assert_array_equal(study.estimates[name], result.estimate)
        assert_array_equal(study.missing[name], 5000 - count)
        assert_allclose(study.bias[name], np.nanmean(error, 0))
        assert_allclose(study.variance[name], np.nanvar(error, 0))
        assert_allclose(study.mse[name], np.nanmean(error**2, 0))
        assert_allclose(study.mse_error[name], np.nanstd(error**2, 0, ddof=1) / np.sqrt(count))
        assert_allclose(study.reported_mse[name], np.nanmean(result.mse, 0))
        assert_allclose(study.weight[name], result.weight.mean(0))
        assert_allclose(study.percentile(95)[name], np.nanpercentile(result.estimate, 95, 0))


def test_events_are_counted_and_not_warned_of(study):
    direct = COUNTRY.draw(N, **AWKWARD)
    cut = quietly(sk.composite, direct).flags["national share cut"]
    assert study.events.composite.to_dict() == {
        "national share cut": cut.any(axis=1).sum(),
        "between-area variance zero": (quietly(sk.between_variance, direct) < 0).sum(),
        "no sample": (direct.n == 0).any(axis=1).sum(),
        "pooled variance": (direct.n == 1).any(axis=1).sum(),
    }


def test_tables_of_a_study(study):
    assert study.to_frame().loc[("composite", "d3"), "mse"] == study.mse.composite["d3"]
    row = study.summary().loc["composite"]
    assert row.relative_mse == pytest.approx(study.mse.composite.sum() / study.mse.direct.sum())
    assert row.areas_better == (study.mse.composite < study.mse.direct).sum()
    assert f"'direct' gave no estimate for an area in up to {study.missing.direct.max():,}" in repr(
        study
    )


def test_the_monte_carlo_error_is_the_spread_between_runs():
    small = sk.NormalPopulation(np.zeros(400), 1)  # 400 independent runs, side by side
    study = sk.simulate(small, 1, estimators={"direct": sk.direct_only}, replications=500, rng=0)
    assert study.mse_error.direct.mean() == pytest.approx(study.mse.direct.std(), rel=0.12)
    assert study.mse_error.direct.mean() == pytest.approx(np.sqrt(2 / 500), rel=0.02)


@pytest.mark.parametrize(
    "make",
    [
        partial(ThreadPoolExecutor, 1),
        partial(ThreadPoolExecutor, 3),
        partial(ProcessPoolExecutor, 2, get_context("spawn")),
    ],
)
def test_any_number_of_workers_gives_identical_results(make):
    options = AWKWARD | {"replications": 40_000}  # more chunks than may wait at once
    serial = sk.simulate(COUNTRY, N, **options)
    with make() as executor:
        shared = sk.simulate(COUNTRY, N, executor=executor, **options)
    pd.testing.assert_frame_equal(shared.to_frame(), serial.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(shared.events, serial.events)


def test_results_follow_a_shift_and_a_change_of_units():
    before = sk.simulate(sk.NormalPopulation(TRUTH, 30), N, replications=200, rng=2)
    after = sk.simulate(sk.NormalPopulation(1e6 + 10 * TRUTH, 3000), N, replications=200, rng=2)
    assert_allclose(after.mse, 100 * before.mse, rtol=1e-6)
    assert_allclose(after.percentile(5), 1e6 + 10 * before.percentile(5))


def test_memory_does_not_grow_with_the_replications():
    def peak(replications):
        tracemalloc.start()
        study = sk.simulate(COUNTRY, N, replications=replications, rng=0, progress=False)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert study.kept == 10_000
        return most

    assert peak(200_000) < 1.2 * peak(20_000)


def test_a_generator_moves_on_and_a_seed_repeats():
    def run(rng):
        return sk.simulate(COUNTRY, N, replications=3, rng=rng).mse

    rng = np.random.default_rng(7)
    assert run(rng).equals(run(7))
    assert not run(rng).equals(run(7))


def test_a_learners_functions_run_beside_the_built_in_ones():
    def halfway(direct):
        return (direct.estimate + direct.estimate.mean(axis=-1, keepdims=True)) / 2

    def reordered(direct):
        return sk.DirectEstimates(direct.estimate[:, ::-1], 1, names=direct.names[::-1])

    estimators = {"direct": sk.direct_only, "halfway": halfway, "reordered": reordered}
    study = sk.simulate(COUNTRY, N, estimators=estimators, replications=50, keep=20, rng=0)
    direct = study.estimates["direct"]
    assert direct.shape == (20, 60)
    assert_allclose(study.estimates["halfway"], direct / 2 + direct.mean(1, keepdims=True) / 2)
    assert_array_equal(study.estimates["reordered"], direct)
    assert study.reported_mse.halfway.isna().all()


def test_a_hopeless_replication_is_counted_and_the_run_goes_on():
    rare = sk.BinaryPopulation([0.05, 0.05])
    options = {"replications": 400, "variances": "estimated", "rng": 0}
    study = sk.simulate(rare, 5, **options)
    all_no = (rare.draw(5, **options).estimate == 0).all(axis=1).sum()
    assert study.events.composite["no variance to pool"] == all_no > 0
    assert_array_equal(study.missing.composite, all_no)


def test_progress_shows_on_long_runs_only(capsys, monkeypatch):
    monkeypatch.setattr(engine, "QUIET_SECONDS", 3600)
    sk.simulate(COUNTRY, N, replications=10)
    monkeypatch.setattr(engine, "QUIET_SECONDS", 0)
    sk.simulate(COUNTRY, N, replications=10, progress=False)
    assert capsys.readouterr().err == ""
    sk.simulate(COUNTRY, N, replications=10)
    assert "0/10" in capsys.readouterr().err


def test_an_estimator_cannot_spoil_the_draws_and_its_error_names_it():
    def vandal(direct):
        direct.estimate[:] = 0

    with pytest.raises(ValueError, match="Estimator 'vandal' changes its input"):
        sk.simulate(COUNTRY, N, estimators={"vandal": vandal})


def test_a_lambda_for_another_process_is_refused_clearly():
    with (
        ProcessPoolExecutor(1) as pool,
        pytest.raises(sk.InputError, match="'mine' cannot be sent"),
    ):
        sk.simulate(COUNTRY, N, estimators={"mine": lambda direct: direct}, executor=pool)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": pd.DataFrame()}, "Expected a population, not DataFrame"),
        ({"estimators": [sk.composite]}, "must map names to functions"),
        ({"estimators": {"x": 3}}, "'x' is not a function"),
        ({"estimators": {"x": lambda direct: None}}, "end with a return"),
        ({"estimators": {"x": lambda direct: direct.estimate.mean(0)}}, r"shape \(\), not \(60,\)"),
        ({"estimators": {"x": lambda direct: direct.estimate + np.inf}}, "'x' is infinite"),
        ({"replications": 0}, "replications must be a whole number"),
        ({"executor": 4}, "executor must be"),
        ({"estimators": {"x": lambda direct, auxiliary: 0}}, "needs simulate.s auxiliary"),
        ({"estimators": {"x": sk.ring_composite}}, "also needs 'geography'"),
        ({"auxiliary": TRUTH}, "must be a pair"),
        ({"auxiliary": (COUNTRY, N)}, "No estimator takes"),
        ({"population": sk.BinaryPopulation(TRUTH / 20), "redraw_areas": True}, "NormalPopulation"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(sk.InputError, match=message):
        sk.simulate(**({"population": COUNTRY, "n": N} | options))


def test_a_second_survey_is_independent_and_the_same_for_every_estimator_and_worker():
    estimators = {
        "direct": sk.direct_only,
        "past": lambda direct, auxiliary: auxiliary,
        "mean": lambda direct, auxiliary: (direct.estimate + auxiliary.estimate) / 2,
    }
    options = {"estimators": estimators, "auxiliary": (COUNTRY, N), "replications": 3000, "rng": 0}
    study = sk.simulate(COUNTRY, N, **options)
    assert_allclose(
        2 * study.estimates["mean"], study.estimates["direct"] + study.estimates["past"]
    )
    assert study.summary().relative_mse.tolist() == pytest.approx([1, 1, 0.5], abs=0.03)
    with ThreadPoolExecutor(2) as executor:
        assert sk.simulate(COUNTRY, N, executor=executor, **options).mse.equals(study.mse)


UNITS = sk.FinitePopulation(
    pd.DataFrame({"area": np.repeat(list("ABC"), 10), "y": np.arange(30.0)}), area="area", y="y"
)


def test_the_name_of_its_parameter_says_whether_an_estimator_gets_the_sample():
    given = {}

    def record(name, data):
        given[name] = type(data)
        return np.zeros((5, 3))

    estimators = {
        "units": lambda units: record("units", units),
        "sample": lambda sample: record("sample", sample),
    }
    sk.simulate(UNITS, 4, estimators=estimators, replications=5, rng=1)
    assert given == {"units": sk.DirectEstimates, "sample": sk.Sample}


@pytest.mark.parametrize(
    ("kind", "n", "drawing"),
    [("stratified", 4, "_stratified_units"), ("simple", 20, "_pick"), ("poisson", 20, "_pick")],
)
def test_samples_and_direct_estimates_come_from_one_draw_of_each_chunk(
    monkeypatch, kind, n, drawing
):
    draws, draw = [], getattr(sk.FinitePopulation, drawing)
    monkeypatch.setattr(sk.FinitePopulation, drawing, lambda *a: draws.append(a) or draw(*a))
    monkeypatch.setattr(design, "ESTIMATES_PER_CHUNK", 30)  # 10 replications of 3 areas
    estimators = {"units": sk.hajek, "direct": sk.direct_only, "again": sk.hajek}
    study = sk.simulate(UNITS, n, design=kind, estimators=estimators, replications=40, rng=1)
    assert len(draws) == 4
    assert_allclose(study.estimates["units"], study.estimates["direct"])


@pytest.mark.parametrize("threads", [False, True])
def test_a_doubt_about_the_input_is_passed_on_once_for_all_chunks_and_estimators(threads):
    def doubtful(direct):
        warn("The rows seem to be out of order.")
        return sk.composite(direct)

    estimators = {"one": doubtful, "other": doubtful}
    with ThreadPoolExecutor(2) as pool, pytest.warns(sk.DegenerateDataWarning) as caught:
        sk.simulate(
            COUNTRY, N, estimators=estimators, executor=pool if threads else None, **AWKWARD
        )
    assert [str(warning.message) for warning in caught] == ["The rows seem to be out of order."]
