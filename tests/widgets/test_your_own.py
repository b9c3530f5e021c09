"""A user's own picture as an explorer, and their own method in the Workbench and in a plot."""

import ipywidgets
import numpy as np
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.widgets import Explorer, Workbench, explore, plot_tournament
from saekit.widgets.own_data.views import VIEWS

from ..core.test_tournament import FAULTY, halfway, play
from .looking import artist, fingerprint, frame, on_page

X = np.linspace(0, 3, 7)


def weights(axes, variance=1.0, log=False, kind="line", seed=1):
    """The weight against the gap."""
    b = variance / (variance + X**2)
    (axes.plot if kind == "line" else axes.bar)(X, b)
    axes.set(yscale="log" if log else "linear", title=f"Seed {seed}")
    return f"<b>Far out</b>, b is {b[-1]:.2f}."


def made():
    return explore(weights, variance=(0.1, 4.0), log=False, kind=["line", "bars"], seed=(1, 9))


class Plain(Explorer):
    """It plots anew in each frame, and has no presets."""

    def _make_controls(self):
        return {
            "variance": ipywidgets.FloatSlider(1, min=0.1, max=4),
            "log": ipywidgets.Checkbox(description="Logarithm"),
            "kind": ipywidgets.Dropdown(options=["line", "bars"]),
        }

    def _draw(self, at, result):
        weights(self.axes, at.variance, at.log, at.kind)
        self.axes.legend(["b"])


class Clearing(Plain):
    def _draw(self, at, result):
        self.axes.clear()
        super()._draw(at, result)


class Coloured(Plain):
    def _draw(self, at, result):
        super()._draw(at, result)
        self.figure.colorbar(self.axes.scatter(X, X / 3, c=X * at.variance))


def test_a_colour_bar_does_not_pile_up():
    explorer = Coloured()
    explorer.set(variance=2)
    explorer.set(variance=3)
    assert [axes.get_ylim()[1] for axes in explorer.figure.axes[1:]] == [9]


class Moving(Plain):
    def _build(self, figure):
        (self._line,) = figure.add_subplot(xlim=(0, 3), ylim=(0, 1)).plot([], [])

    def _draw(self, at, result):
        self._line.set_data(X, at.variance / (at.variance + X**2))
        self._line.set(marker="o" * at.log, linestyle="-" if at.kind == "line" else ":")


@pytest.mark.parametrize("make", [made, Plain, Clearing, Moving])
def test_the_picture_follows_every_control_and_keeps_no_trace(make):
    explorer = make()
    frames, sentence = [frame(explorer)], explorer.summary
    for name, value in (("variance", 3), ("log", True), ("kind", "bars")):
        explorer.controls[name].value = value
        frames.append(frame(explorer))
    assert len(set(frames)) == 4
    assert explorer.summary != sentence
    explorer.buttons["Reset"].click()
    assert (frame(explorer), explorer.summary) == (frames[0], sentence)
    assert_allclose(explorer.figure.axes[0].lines[0].get_ydata(), 1 / (1 + X**2))
    with pytest.raises(sk.InputError, match="log must be one of"):
        explorer.set(log="yes")


def test_it_has_the_kits_sentence_still_and_frames_drawn_ahead():
    explorer, sent = made(), []
    assert "&lt;b&gt;Far out&lt;/b&gt;, b is 0.10" in on_page(explorer.widget)
    data, metadata = explorer._repr_mimebundle_()
    assert metadata["image/png"]["alt"].startswith("The weight against the gap.")
    assert data["text/plain"].startswith("explore(weights, variance=1.0, log=False, kind='line'")

    pointer = explorer._panel.pointer
    pointer.send = lambda *message: sent.append(message)
    explorer._on_player(pointer, {"request": 1, "control": "variance", "value": 3}, None)
    assert_allclose(explorer.figure.axes[0].lines[0].get_ydata(), 1 / (1 + X**2))
    explorer.set(variance=3)
    assert fingerprint(sent[0][1][0]) == frame(explorer)
    assert "b is 0.25" in sent[0][0]["sentence"]


@pytest.mark.parametrize(
    ("wanted", "opening", "step"),
    [
        ((0.1, 4.0), 2.1, 0.1),
        ((0, 0.001), 0.0005, 1e-5),
        ((1, 9), 5, 1),
        ((0, 1, 0.25), 0.5, 0.25),
    ],
)
def test_a_slider_opens_in_the_middle_with_a_step_that_suits_it(wanted, opening, step):
    explorer = explore(lambda axes, a: axes.plot([0, a]), a=wanted)
    slider = explorer.controls["a"]
    assert (slider.value, slider.step) == pytest.approx((opening, step))
    assert float(format(slider.value, slider.readout_format)) == opening
    assert explorer.summary == f"a: {opening}"


def test_a_menu_may_hold_anything():
    options = {"roots": X**0.5, "function": np.sin, "pair": (1, 2)}
    explorer = explore(lambda axes, what: f"It is a {type(what).__name__}.", what=options)
    explorer.controls["what"].index = 1
    explorer.controls["what"].index = 2
    assert explorer.summary == "It is a tuple."
    explorer.reset()
    assert explorer.summary == "It is a ndarray."


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        ({"varience": (0, 1)}, "varience"),
        ({"variance": (4, 1)}, r"variance must be \(low, high\)"),
        ({"variance": (2.0, 4.0)}, "variance must be a number from 2 to 4, not 1.0"),
        ({"variance": 3}, "variance must be limits"),
        ({"kind": []}, "kind must be limits"),
    ],
)
def test_a_bad_control_is_named(controls, words):
    with pytest.raises(sk.InputError, match=words):
        explore(weights, **controls)


def test_an_error_in_the_function_is_shown_and_then_cleared():
    explorer = explore(lambda axes, a=1: axes.plot([1 / a]), a=(0, 3))
    with pytest.raises(ZeroDivisionError):
        explorer.set(a=0)
    assert "ZeroDivisionError" in on_page(explorer.widget)
    explorer.set(a=2)
    assert explorer.summary == "a: 2"


@pytest.mark.parametrize("name", ["$mine^$ <b>", "default"])
def test_the_workbench_takes_a_bare_function_in_every_view(name, tmp_path, monkeypatch):
    monkeypatch.setattr("saekit.own_data.analysis.rehearse", quick_rehearsal)
    bench = Workbench(methods=(methods := {name: halfway}))
    assert_allclose(bench.result.estimate, halfway(bench.result.direct))
    for view in VIEWS:
        bench.set(view=view)
        assert "nan" not in bench.summary
        assert bench.figure.axes
    ranked = bench._outcome.analysis.rehearsal.to_frame().index
    assert {name, "composite", "rings"} <= {*ranked}
    assert len(ranked) == 8
    assert "nan%" not in (report := bench._report())
    assert "<b>" not in report

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sk, "rehearse", quick_rehearsal)
    exec(bench._script(rehearse=True, saves=True), names := {"methods": methods})
    assert names["rehearsal"].to_frame().index.equals(ranked)
    written = (tmp_path / "california_survey_estimates.csv").read_text("utf-8-sig")
    assert written == bench._outcome.analysis.csv


def quick_rehearsal(*data, rehearse=sk.rehearse, **options):
    return rehearse(*data, countries=5, replications=10, **options)


@pytest.mark.parametrize(("function", "words"), FAULTY)
def test_the_workbench_names_a_method_that_fails_and_the_others_still_work(function, words):
    bench = Workbench(methods={"mine": function})
    assert words in bench.summary
    bench.set(method="default")
    assert bench.result.estimate.tolist() == Workbench().result.estimate.tolist()


def test_the_picture_of_a_tournament_has_its_marks_and_its_failures():
    with pytest.warns(sk.DegenerateDataWarning):
        result = play({"$bad^$": FAULTY[0][0]}, 10, collection="shipped")
    figure = plot_tournament(result)
    figure._repr_mimebundle_()
    axes, marks = figure.axes[0], result.marks.set_index(["covariate", "population", "method"])
    rows, columns = (
        [t.get_text() for t in own.get_ticklabels()] for own in (axes.yaxis, axes.xaxis)
    )
    for gid, covariate in (("mse_ratio with covariate", True), ("top_coverage", False)):
        expected = marks[gid.split()[0]][covariate].unstack().loc[rows, columns]
        assert_allclose(artist(figure, gid).get_array().filled(np.nan), expected)
    assert axes.lines[0].get_xdata().tolist() == [len(columns) - 0.5] * 5


def test_a_users_method_is_in_bold_even_under_a_built_in_name():
    figure = plot_tournament(play({"composite": sk.direct_only}, 10, collection="shipped"))
    labels = figure.axes[0].get_xticklabels()
    assert [text.get_text() for text in labels if text.get_fontweight() == "bold"] == ["composite"]
