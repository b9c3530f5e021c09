"""What is recorded is what the live explorer shows, and it fits in the page."""

import json
from contextlib import closing
from io import BytesIO

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from docs.site.controls import choices, stops
from docs.site.recording import Call, call_in, record
from docs.site.tasks import Task
from docs.site.weight import check_weights
from saekit.widgets import EXPLORERS
from saekit.widgets.controls import count_slider, menu, slider
from saekit.widgets.explorers.workbench import DATA

from . import LESSONS, TOGETHER
from .staged import Staged

pytestmark = TOGETHER
PLAIN = Call(Staged, "plain", {"x": 0.33})


def data_in(file):
    return json.loads(file.read_text().partition('"]=')[2])


def pixels(file):
    return np.asarray(Image.open(file).convert("RGB"), int)


def test_an_explorer_is_found_by_its_repr(monkeypatch):
    monkeypatch.setitem(EXPLORERS, "Staged", Staged)
    assert call_in("Staged(stage='plain', x=0.33)\nA sentence (with brackets).") == PLAIN
    assert call_in("<Figure size 1050x375 with 1 Axes>") is None
    assert call_in("Other(x=1)") is None
    for text in ("Staged(x=print(1))", "Staged(x=", "Staged('Far')", "Staged(**{'x': 1})"):
        with pytest.raises(SystemExit, match="cannot be recorded"):
            call_in(text)


@pytest.mark.parametrize(
    ("control", "about", "expected"),
    [
        (slider("", 0.2, 0, 1, 0.01), 21, [k / 20 for k in range(21)]),
        (slider("", 0.33, 0, 1, 0.01), 6, [0, 0.2, 0.33, 0.6, 0.8, 1]),
        (slider("", 0.333, 0, 1, 0.01), 3, [0, 0.333, 1]),
        (slider("", 2, 0.1, 4, 0.1), 5, [0.1, 1, 2, 3, 4]),
        (slider("", 0, -1, 1, 0.1), 5, [-1, -0.5, 0, 0.5, 1]),
        (count_slider("", 2, 1, 4), 21, [1, 2, 3, 4]),
    ],
)
def test_stops_are_round_and_hold_the_ends_and_the_opening_value(control, about, expected):
    assert stops(control, about) == expected


def test_a_menu_is_recorded_without_the_choice_that_needs_a_file():
    assert choices(menu("Table", DATA)) == ["california", "salt_lake"]


def test_it_holds_each_stages_sweeps_and_the_states_that_a_task_names(tmp_path):
    task = Task("Press **Lift it**, and **New draw**.", "`Staged(x=0.37, lift=2)`")
    frames = record(PLAIN, [task], tmp_path, quick=False)["frames"]
    said = {(s, draw, *at[1:]): data_in(tmp_path / d)["sentence"] for s, draw, at, _, d in frames}
    assert next(iter(said)) == (0, 0, 0.33, 0, 1)
    assert said[1, 0, 0.37, 2, 1].endswith("is 2.37 when lifted.")
    assert said[1, 0, 0.37, 5, 1].endswith("is 5.37 when lifted.")
    assert said[1, 10, 0.37, 2, 1].endswith("is 102.37 when lifted.")
    assert said[1, 0, 0.33, 0, -1].endswith("is -0.33 when lifted.")
    assert said[0, 0, 0.9, 0, 1].endswith("is 0.90 when plain.")
    assert {lift for stage, _, _, lift, _ in said if stage == 0} == {0}


def test_no_frame_claims_a_try_that_the_reader_did_not_make(site):
    frames = [file.read_text() for file in site.glob("_static/frames/00_*/*.js")]
    assert any("Move b to look for a lower one" in frame for frame in frames)
    assert not any("best try" in frame for frame in frames)


def test_an_error_in_a_frame_stops_the_recording(tmp_path):
    class Brittle(Staged):
        def _compute(self, at):
            return 1 / (2 - at.seed)

    with pytest.raises(ZeroDivisionError):
        record(Call(Brittle), [], tmp_path, quick=True)


def test_a_lesson_that_is_too_heavy_stops_the_build(tmp_path):
    (tmp_path / "lessons").mkdir()
    (tmp_path / "lessons/01_big.html").write_text('<img src="../still.png">')
    (tmp_path / "still.png").write_bytes(bytes(1_500_000))
    assert check_weights(tmp_path)["01_big.html"] == pytest.approx(1_500_000, abs=100)
    (tmp_path / "still.png").write_bytes(bytes(3_000_000))
    with pytest.raises(SystemExit, match=r"01_big\.html is 3,000,"):
        check_weights(tmp_path)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lessons_recordings_match_its_live_explorers(site, lesson):
    cells = nbformat.read(lesson, as_version=4).cells
    outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    texts = [data["text/plain"] for data in outputs if "image/png" in data]
    calls = [call_in(text) for text in texts if not text.startswith("<")]
    page = BeautifulSoup((site / f"lessons/{lesson.stem}.html").read_text("utf-8"), "html.parser")
    assert calls
    for call, script in zip(calls, page.select("script.frames"), strict=True):
        recording = json.loads(script.string)
        folder, frames = site / "lessons" / recording["folder"], recording["frames"]
        assert {frame[0] for frame in frames} == set(range(len(call.explorer._stages)))
        for stage, draw, values, picture, data in frames[:: len(frames) // 3]:
            named = dict(zip(recording["controls"], values, strict=True))
            with closing(call.explorer(stage=[*call.explorer._stages][stage], **named)) as live:
                for _ in range(draw):
                    live.buttons["New draw"].click()
                assert data_in(folder / data)["alt"].endswith(live.summary)
                error = pixels(folder / picture) - pixels(BytesIO(live.image.value))
                assert np.abs(error).mean() < 1
