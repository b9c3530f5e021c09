"""What holds for every explorer and cell, in every lesson and deck."""

import re
from base64 import b64decode

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from docs.site.controls import is_shown
from saekit.widgets import EXPLORERS, Allocation, MiniSimulation, Policy, SquaredBias
from saekit.widgets.explorers import squared_bias

from ..widgets.looking import fingerprint, frame
from .playing import NOTEBOOKS, NUMBER, explorers_in, opened
from .reading import cells, stored_text

CALLS = sorted({call for notebook in NOTEBOOKS for call, _ in explorers_in(notebook)})


def at_each_stage(explorer):
    yield explorer
    while is_shown(explorer._more):
        explorer._more.click()
        yield explorer


@pytest.mark.parametrize("call", CALLS)
def test_a_preset_changes_what_it_names_and_nothing_hidden(call):
    for explorer in at_each_stage(opened(call)):
        explorer._update = lambda: None
        for name in (name for name in explorer.presets if is_shown(explorer.buttons[name])):
            explorer._assign(
                {c: own.max for c, own in explorer.controls.items() if hasattr(own, "max")}
            )
            before = explorer.values
            explorer.buttons[name].click()
            assert explorer.values == before | explorer.presets[name]
            assert all(is_shown(explorer.controls[control]) for control in explorer.presets[name])


@pytest.mark.parametrize("call", [call for call in CALLS if "stage=" in call])
def test_back_undoes_a_stage_and_new_draw_always_does_something(call):
    explorer = opened(call)
    first = explorer.stage, explorer.values, explorer.summary
    assert not is_shown(explorer._less)
    del explorer._picture.frame
    for _ in at_each_stage(explorer):
        if "New draw" in explorer.buttons and is_shown(explorer.buttons["New draw"]):
            picture = fingerprint(explorer._picture.frame())
            explorer.buttons["New draw"].click()
            assert frame(explorer) != picture, explorer.stage
    explorer.reset()
    while is_shown(explorer._less):
        explorer._less.click()
    assert (explorer.stage, explorer.values, explorer.summary) == first


@pytest.mark.parametrize("name", EXPLORERS)
def test_a_number_typed_between_two_steps_is_the_one_used_and_shown(name):
    explorer = opened(f"{name}()")
    for control, slider in explorer.controls.items():
        if hasattr(slider, "readout_format"):
            assert "%" not in slider.readout_format, "the box would not read what it shows"
            typed = type(slider.value)(round(slider.min + 1.3 * slider.step, 4))
            explorer._assign({control: typed})
            assert getattr(explorer._settings(), control) == typed
            shown = format(typed, slider.readout_format)
            assert float(shown.replace(",", "")) == typed


@pytest.mark.parametrize("call", CALLS)
def test_a_setting_that_a_sentence_names_can_be_reached(call):
    *_, explorer = at_each_stage(opened(call))
    for preset in explorer.presets:
        explorer.use_preset(preset)
        for symbol, slider in explorer.controls.items():
            named = re.findall(rf"\b{symbol} = ({NUMBER})", explorer.summary)
            for steps in ((float(n.replace(",", "")) - slider.min) / slider.step for n in named):
                assert steps == pytest.approx(round(steps))
                assert 0 <= steps * slider.step <= slider.max - slider.min + 1e-9


def test_the_k_that_lesson_12_advises_gives_what_it_promised():
    explorer = Allocation()
    k, promised = re.search(r"k = (\S+), for (\S+) in", explorer.summary).groups()
    explorer.set(k=float(k))
    assert float(re.search(r"MSE of (\S+)", explorer.summary)[1]) == pytest.approx(
        float(promised), rel=0.01
    )


def test_at_the_threshold_only_the_policy_estimators_two_losses_balance():
    below, above = np.reshape(
        re.findall(r"\d+\.\d\d", Policy("At the threshold", stage="policy").summary), (2, 3)
    )
    assert (below == above).tolist() == [False, False, True]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, own in EXPLORERS.items() if own._is_random])
def test_the_opening_draw_is_a_typical_one(name):
    """Each number in the sentence is among the middle 90% of twenty draws, or near their median."""
    explorer, draws = opened(f"{name}()"), []
    explorer._smallest_sample = lambda at, *_: at  # which would only slow Allocation down
    for _ in range(20):
        draws.append(re.findall(r"\d+\.?\d*", explorer.summary.replace(",", "")))
        explorer._draw_anew()
    figures = np.array([own[: min(map(len, draws))] for own in draws], float)[:, :4]
    low, median, high = np.quantile(figures, [0.05, 0.5, 0.95], axis=0)
    is_near = np.abs(figures[0] - median) <= 0.05 * median
    assert np.all(is_near | ((low <= figures[0]) & (figures[0] <= high)))


def test_the_first_ten_draws_of_lesson_4_have_the_median_count_of_clean_sweeps():
    explorer, sweeps = MiniSimulation(surveys=1), 0
    for _ in range(10):
        explorer._draw_anew()
        sweeps += "in 5 of 5" in explorer.summary
    assert sweeps == 2  # the median of a binomial count, with ten tries at 23%


def test_the_stale_census_is_the_median_of_forty(monkeypatch):
    explorer, losses = SquaredBias("Stale census"), []
    own = explorer._compute(explorer._settings()).relative_mse["census"]
    for seed in range(2, 42):
        monkeypatch.setattr(squared_bias, "CENSUS", seed)
        losses.append(explorer._compute(explorer._settings()).relative_mse["census"])
    assert own in sorted(losses)[19:21]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_any_cell_can_be_run_again_and_an_export_keeps_the_pictures(name, tmp_path):
    code = [cell.source for cell in cells(name) if cell.cell_type == "code"]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, code + code[::-1])])
    NotebookClient(
        notebook, resources={"metadata": {"path": tmp_path}}, coalesce_streams=True
    ).execute()
    first, again = notebook.cells[: len(code)], notebook.cells[len(code) :][::-1]
    for one, other in zip(first, again, strict=True):
        if not one.source.startswith("%load_ext"):  # which says that it is loaded already
            assert shown_by(one) == shown_by(other), one.source

    notebook.cells = first
    page = HTMLExporter(template_name="basic").from_notebook_node(notebook)[0]
    assert page.count("data:image/png") >= len([*explorers_in(name)]) > 0
    assert "widget-view" not in page


def shown_by(cell):
    pictures = (output.get("data", {}).get("image/png") for output in cell.outputs)
    return stored_text(cell), [fingerprint(b64decode(png)) for png in pictures if png]
