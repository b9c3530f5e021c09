"""`simulate` on a local Dask cluster gives exactly what it gives alone."""

import os
import time
from functools import partial

import pytest
from dask.distributed import Client
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import saekit as sk


@pytest.fixture(scope="module")
def client():
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as started:
        yield started


def catalan_study():
    census, counties = sk.datasets.catalonia_households(rng=1), sk.datasets.catalonia_counties()
    rings = partial(sk.ring_composite, geography=counties, auxiliary=census["mean_1996"])
    return {
        "population": sk.NormalPopulation(census["mean"], census["variance"], size=census["size"]),
        "n": census["size"] / 200,
        "sample_sizes": "binomial",
        "estimators": {"rings": rings, "model": sk.fay_herriot, "mine": lambda d: d.estimate / 2},
        "replications": 5000,
    }


def californian_study():
    schools = sk.datasets.california_schools()
    return {
        "population": sk.FinitePopulation(schools, area="area", y="api_2000", x="api_1999"),
        "n": 600,
        "design": "poisson",
        "estimators": {"greg": sk.modified_greg, "composite": sk.composite},
        "replications": 600,
    }


@pytest.mark.parametrize("study", [catalan_study, californian_study])
def test_results_are_identical_to_a_serial_run(client, study):
    serial = sk.simulate(**study(), rng=3)
    shared = sk.simulate(**study(), rng=3, executor=client.get_executor())
    assert_frame_equal(shared.to_frame(), serial.to_frame(), check_exact=True)
    assert_frame_equal(shared.events, serial.events)
    for name, estimates in serial.estimates.items():
        assert_array_equal(shared.estimates[name], estimates)


def test_the_work_is_done_by_both_workers(client):
    def which_process(direct):
        time.sleep(0.05)  # so that one worker cannot take every chunk
        return 0 * direct.estimate + os.getpid()

    study = sk.simulate(
        sk.NormalPopulation([0] * 2**13, 1),
        1,
        estimators={"process": which_process},
        replications=80,
        executor=client.get_executor(),
    )
    workers = client.run(os.getpid).values()
    assert set(study.estimates["process"][:, 0]) == set(workers)


def test_an_estimators_error_comes_back_with_its_message(client):
    with pytest.raises(sk.InputError, match="'mine' is None"):
        sk.simulate(
            sk.NormalPopulation([1, 2], 1),
            5,
            estimators={"mine": lambda direct: None},
            executor=client.get_executor(),
        )


def test_a_tournament_is_identical_to_a_serial_one(client):
    play = partial(sk.tournament, {"mine": lambda d: d.estimate / 2}, collection="shipped")
    alone, shared = (play(replications=10, executor=e) for e in (None, client.get_executor()))
    assert_frame_equal(alone.marks, shared.marks, check_exact=True)
