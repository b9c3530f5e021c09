"""What every explorer must do. Frames are dear, so each state is drawn once for all its checks."""

import io
import json
import re

import numpy as np
import pytest

from saekit.widgets import EXPLORERS

from .looking import corners, ends, frame, on_page, pixels
from .plotted_numbers import CHECKS


@pytest.fixture(params=EXPLORERS)
def explorer(request):
    made = EXPLORERS[request.param]()
    yield made
    made.close()


def state(explorer):
    return frame(explorer), explorer.summary, explorer.code, repr(explorer)


def tour(explorer):
    """Visit the opening state, each control's two ends, each preset and a new draw."""
    yield
    for name, control in explorer.controls.items():
        frames = {frame(explorer)}
        for value in ends(control):
            control.value = value
            frames.add(frame(explorer))
            yield
        assert len(frames) > 1, f"{name} does not change the picture"
        explorer.reset()
    for button in explorer.buttons.values():
        button.click()
        yield


def check_nothing_runs_off_the_edge(explorer):
    picture = pixels(bytes(explorer.image.value))
    edges = np.concatenate([picture[0], picture[-1], picture[:, 0], picture[:, -1]])
    assert edges.min() > 200, explorer


def check_a_notebook_gets_a_picture_and_stable_text(explorer, twin):
    data, metadata = explorer._repr_mimebundle_()
    assert data["application/vnd.jupyter.widget-view+json"]["model_id"] == explorer.widget.model_id
    assert pixels(data["image/png"]).shape[1] > metadata["image/png"]["width"] == 700
    assert data["text/plain"] == f"{twin!r}\n{explorer.summary}"
    assert 'role="status"' in on_page(explorer.widget)


def check_a_new_draw_changes_the_sample_and_a_slider_does_not(explorer):
    if "New draw" not in explorer.buttons:
        assert not re.search(r"simulate\(|\.draw\(", explorer.code)
        return
    first, opening = frame(explorer), explorer.values
    explorer.buttons["New draw"].click()
    second = frame(explorer)
    explorer.use_preset(list(explorer.presets)[-1])
    explorer.set(**opening)
    assert first != second == frame(explorer)


def check_the_fast_frame_shows_what_matplotlib_would_save(explorer):
    explorer.use_preset(list(explorer.presets)[-1])
    saved = io.BytesIO()
    explorer.figure.savefig(saved, format="png", dpi=explorer.figure.dpi)
    differs = (
        np.abs(pixels(bytes(explorer.image.value)) - pixels(saved.getvalue())).max(axis=-1) > 100
    )
    assert differs.mean() < 0.01  # moving words snap to whole pixels


def check_what_can_be_touched(explorer):
    scene = explorer._panel.pointer.scene
    json.dumps(scene, allow_nan=False)
    for group in scene["marks"] + scene["maps"]:
        assert not re.search(r"\b(nan|inf)\b", " ".join(group["texts"])), explorer
    for touch in scene["drags"] + scene["marks"] + scene["maps"]:
        if "control" in touch:  # so the keyboard can do the same
            assert explorer.controls[touch["control"]].layout.display != "none"
    for drag in scene["drags"]:
        scale = np.log if drag["log"] else np.asarray
        value = explorer.values[drag["control"]] ** (1 / drag["power"]) + drag["origin"]
        share = (scale(value) - scale(drag["values"][0])) / np.diff(scale(drag["values"]))[0]
        expected = np.interp(share, [0, 1], drag["pixels"])
        assert drag[drag["along"]] == pytest.approx(expected, abs=0.5), explorer


def test_every_state_on_the_tour(explorer):
    check_numbers = CHECKS[type(explorer).__name__]
    twin = type(explorer)()
    opening, twins_opening, checked = state(explorer), state(twin), set()
    assert twin.figure is not explorer.figure
    check_a_notebook_gets_a_picture_and_stable_text(explorer, twin)

    for _ in tour(explorer):
        assert explorer.error is None
        assert state(twin) == twins_opening, "two explorers share something"
        if state(explorer) not in checked:
            checked.add(state(explorer))
            check_nothing_runs_off_the_edge(explorer)
            check_what_can_be_touched(explorer)
            check_numbers(explorer)

    twin.set()
    assert state(twin) == twins_opening, "two explorers share something"
    explorer.reset()
    assert state(explorer) == opening, "a frame keeps a trace of the ones before"
    check_a_new_draw_changes_the_sample_and_a_slider_does_not(explorer)
    check_the_fast_frame_shows_what_matplotlib_would_save(twin)
    twin.close()


def test_each_stage_adds_to_the_last_and_ends_with_everything(explorer):
    begun = type(explorer)(stage=explorer.stages[0])
    frames, visible = [], []
    for stage in explorer.stages:
        assert begun.stage == stage
        check_nothing_runs_off_the_edge(begun)
        check_what_can_be_touched(begun)
        frames.append(frame(begun))
        visible.append({n for n, c in begun.controls.items() if c.layout.display != "none"})
        assert visible[-1] >= visible[max(len(visible) - 2, 0)]
        begun._more.click()
    assert 1 <= len(visible[0]) <= 2, "an explorer should be able to begin simply"
    assert state(begun) == state(explorer)
    begun.stage = explorer.stages[0]
    assert frame(begun) == frames[0]
    begun.close()


def test_every_corner_of_the_controls_gives_a_sound_sentence(explorer):
    for values in corners(explorer):
        explorer.set(**values)
        assert re.search(r"\d", explorer.summary)
        assert not re.search(r"\b(nan|inf)\b", explorer.summary), values
