"""What every explorer must do."""

import io
import re

import ipywidgets
import matplotlib as mpl
import numpy as np
import pytest

import saekit as sk
from saekit.widgets import EXPLORERS, MseCurve, SquaredBias

from .looking import corners, ends, pixels, tour


@pytest.fixture(params=EXPLORERS)
def explorer(request):
    made = EXPLORERS[request.param]()
    yield made
    made.close()


def on_page(widget):
    own = widget.value if isinstance(widget, ipywidgets.HTML) else ""
    return own + "".join(map(on_page, getattr(widget, "children", ())))


def test_every_control_changes_the_picture(explorer):
    for name, control in explorer.controls.items():
        frames = [bytes(explorer.image.value)]
        for value in ends(control):
            control.value = value
            frames.append(bytes(explorer.image.value))
        explorer.reset()
        assert len(set(frames)) > 1, name


def test_every_corner_of_the_controls_gives_a_sound_sentence(explorer):
    for values in corners(explorer):
        explorer.set(**values)
        assert re.search(r"\d", explorer.summary)
        assert not re.search(r"\b(nan|inf)\b", explorer.summary), values


def test_a_frame_leaves_no_trace_of_the_ones_before(explorer):
    opening = (bytes(explorer.image.value), explorer.summary, explorer.code)
    for state in tour(explorer):
        assert state.error is None
    explorer.reset()
    assert (bytes(explorer.image.value), explorer.summary, explorer.code) == opening


def test_the_fast_frame_shows_what_matplotlib_would_save(explorer):
    explorer.use_preset(list(explorer.presets)[-1])
    saved = io.BytesIO()
    explorer.figure.savefig(saved, format="png", dpi=explorer.figure.dpi)
    differs = np.abs(pixels(explorer.image.value) - pixels(saved.getvalue())).max(axis=-1) > 100
    assert differs.mean() < 0.01  # moving words snap to whole pixels


def test_nothing_runs_off_the_edge_of_the_picture(explorer):
    for state in tour(explorer):
        picture = pixels(state.image.value)
        edges = np.concatenate([picture[0], picture[-1], picture[:, 0], picture[:, -1]])
        assert edges.min() > 200, state.values


def test_two_explorers_share_nothing(explorer):
    before = (bytes(explorer.image.value), explorer.summary, explorer.values)
    other = type(explorer)()
    for _ in tour(other):
        assert (bytes(explorer.image.value), explorer.summary, explorer.values) == before
    explorer.set()
    assert (bytes(explorer.image.value), explorer.summary, explorer.values) == before
    assert other.figure is not explorer.figure


def test_a_notebook_gets_a_picture_and_stable_text_beside_the_widget(explorer):
    data, metadata = explorer._repr_mimebundle_()
    assert data["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.widget.model_id
    assert pixels(data["image/png"]).shape[1] > metadata["image/png"]["width"] == 700
    assert data["text/plain"] == f"{type(explorer)()!r}\n{explorer.summary}"
    assert 'role="status"' in on_page(explorer.widget)


def test_a_new_draw_changes_the_sample_and_a_slider_does_not(explorer):
    if "New draw" not in explorer.buttons:
        assert not re.search(r"simulate\(|\.draw\(", explorer.code)
        return
    first = bytes(explorer.image.value)
    explorer.buttons["New draw"].click()
    second = bytes(explorer.image.value)
    explorer.use_preset(list(explorer.presets)[-1])
    explorer.set(**type(explorer)().values)
    assert first != second == bytes(explorer.image.value)


def test_shown_code_follows_the_controls():
    explorer = MseCurve()
    explorer.buttons["Show code"].click()
    explorer.controls["between_variance"].value = 3.3
    assert "squared_bias=3.3" in on_page(explorer.widget)
    explorer.buttons["Show code"].click()
    assert "squared_bias" not in on_page(explorer.widget)


def test_opening_values_and_presets():
    explorer = MseCurve("Outlier", b=0.1)
    explorer.use_preset("Tiny sample")
    explorer.buttons["Reset"].click()
    assert (explorer.values["deviation"], explorer.values["b"]) == (3, 0.1)


def test_a_preset_draws_one_frame_and_a_slider_keeps_the_background(monkeypatch):
    explorer, frames = MseCurve(), []
    explorer.image.observe(frames.append, "value")
    monkeypatch.setattr(explorer.figure.canvas, "draw", lambda: pytest.fail("background redrawn"))
    explorer.use_preset("Tiny sample")
    assert len(frames) == 1


def test_a_slow_explorer_waits_for_release_and_shows_that_it_is_busy():
    explorer, busy = SquaredBias(), []
    explorer.widget.observe(lambda change: busy.append("saekit-busy" in change.new), "_dom_classes")
    explorer.controls["areas"].value = 20
    assert busy == [True, False]
    assert not explorer.controls["areas"].continuous_update


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"b": 0.5, "variance": 99}, "variance must be a number from 0.1 to 4, not 99"),
        ({"varience": 1}, "did you mean 'variance'"),
    ],
)
def test_a_bad_value_is_refused_and_nothing_moves(values, message):
    explorer = MseCurve()
    with pytest.raises(sk.InputError, match=message):
        explorer.set(**values)
    assert explorer.values == MseCurve().values


def test_an_error_in_a_callback_is_shown_raised_and_then_cleared(monkeypatch):
    explorer = MseCurve()
    with monkeypatch.context() as patch:
        patch.setattr(sk, "optimal_weight", lambda **_: float("<oops>"))
        with pytest.raises(ValueError, match="oops"):
            explorer.controls["b"].value = 0.5
    assert isinstance(explorer.error, ValueError)
    assert "&lt;oops&gt;" in on_page(explorer.widget)
    explorer.controls["b"].value = 0.6
    assert explorer.error is None
    assert "oops" not in on_page(explorer.widget)


def test_a_learners_own_plot_style_is_neither_used_nor_changed():
    plain = bytes(MseCurve().image.value)
    with mpl.style.context("dark_background"):
        assert bytes(MseCurve().image.value) == plain
        assert mpl.rcParams["axes.facecolor"] == "black"
