"""What single explorers must do, in states that the tour does not reach."""

from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import Allocation, CompositeRules, MiniSimulation, Rings

from .looking import run_code
from .plotted_numbers.similarity import colours
from .plotted_numbers.survey import up_to_the_edge


def test_mini_simulation_presets_are_the_printed_cases():
    explorer = MiniSimulation()
    for preset in explorer.presets:
        explorer.use_preset(preset)
        case, code = sk.datasets.five_districts(explorer.values["case"]), run_code(explorer)
        assert_allclose(code["country"].truth, case["mean"])
        assert_allclose(code["country"].variance, case.sd**2)
        assert_allclose(code["study"].n, case.n)


def test_rings_can_show_every_county():
    explorer = Rings(rings=3)
    for county in sk.datasets.catalonia_counties().names:
        explorer.set(county=county)
        assert_allclose(colours(explorer, "shares").sum(), 1)


def test_spatial_study_finds_a_country_for_any_draw():
    counties = sk.datasets.catalonia_counties()
    for seed in range(1, 60):
        for similarity in (0, 0.8):
            truth = sk.random_country(counties, between_variance=1, similarity=similarity, rng=seed)
            assert_allclose(truth.var(), 1)


def test_a_typed_value_between_the_steps_is_used():
    assert "of the 2,061 interviews" in Allocation(total=2061, stage="sizes").summary


def test_composite_rules_marks_the_surveys_that_simulate_draws(monkeypatch):
    explorer, simulate = CompositeRules(), sk.simulate
    before = explorer.summary
    monkeypatch.setattr(sk, "simulate", lambda *a, **options: simulate(*a, **options | {"rng": 7}))
    explorer.set()
    relative = run_code(explorer)["study"].summary().relative_mse[1:]
    assert explorer.summary != before
    up_to_the_edge(explorer, "relative", relative, axis=0)
