"""The plumbing that all explorers share."""

import matplotlib as mpl
import pytest

import saekit as sk
from saekit.widgets import MseCurve, SquaredBias

from .looking import frame, on_page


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
    plain = frame(MseCurve())
    with mpl.style.context("dark_background"):
        assert frame(MseCurve()) == plain
        assert mpl.rcParams["axes.facecolor"] == "black"
