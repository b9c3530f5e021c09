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
from docs.site.weight import check_weights
from saekit.widgets import EXPLORERS
from saekit.widgets.controls import count_slider, menu, slider
from saekit.widgets.explorers.workbench import DATA

from . import LESSONS, TOGETHER
from .staged import Staged

pytestmark = TOGETHER
PLAIN = Call(Staged, "plain", {"x": 0.33})


@pytest.fixture(scope="module")
def roomy(tmp_path_factory):
    """The takes of a recording with room to spare, and the bytes of its pictures."""
    folder = tmp_path_factory.mktemp("roomy")
    takes = record(PLAIN, folder, room=10**7)
    return takes, sum(file.stat().st_size for file in folder.iterdir())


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


def test_each_stage_is_recorded_with_its_presets_and_the_controls_that_it_brings(roomy):
    takes, _ = roomy
    assert [(t.stage, t.preset or t.button or t.control, len(t.stops)) for t in takes] == [
        ("plain", "x", 21),
        ("lifted", "x", 21),
        ("plain", "New draw", 10),
        ("lifted", "lift", 6),
        ("lifted", "sign", 2),
        ("plain", "Far", 0),
        ("lifted", "Far", 0),
        ("lifted", "Lifted", 0),
    ]
    assert [len(take.held) for take in takes[:2]] == [1, 3]
    assert takes[2].stops[-1].sentence.endswith("is 100.33 when plain, after 11 tries.")
    assert takes[4].stops[-1].sentence.endswith("is -0.33 when lifted, after 3 tries.")
    assert "is 3.50 when lifted" in takes[-1].opening.sentence


def test_a_page_that_is_short_of_room_thins_the_later_stages_first(roomy, tmp_path):
    room = roomy[1] * 5 // 6
    takes = record(PLAIN, tmp_path, room=room)
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= room
    assert len(takes[0].stops) > len(takes[1].stops) > 2


def test_an_error_after_a_press_stops_the_recording(tmp_path):
    class Brittle(Staged):
        def _compute(self, at):
            return 1 / (2 - at.seed)

    with pytest.raises(ZeroDivisionError):
        record(Call(Brittle), tmp_path, room=0)


def test_a_lesson_that_is_too_heavy_stops_the_build(tmp_path):
    for folder in ("lessons", "_static/frames/01_big"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "lessons/01_big.html").write_text('<img src="../still.png">')
    (tmp_path / "still.png").write_bytes(bytes(1_500_000))
    assert check_weights(tmp_path)["01_big.html"] == pytest.approx(1_500_000, abs=100)
    (tmp_path / "_static/frames/01_big/one.webp").write_bytes(bytes(1_500_000))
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
    for call, script in zip(calls, page.select("script.takes"), strict=True):
        recording = json.loads(script.string)
        folder, takes = site / "lessons" / recording["folder"], recording["takes"]
        # The page opens on the simplest stage, where no answer shows, and can reach all the rest.
        stages = [take["stage"] for take in takes if not take["preset"]]
        assert stages == list(call.explorer._stages)
        assert takes[0]["stops"]
        for take in (takes[0], takes[len(stages)]):  # the first sweep, and the first preset
            values = {} if take["preset"] else call.values
            with closing(call.explorer(take["preset"], stage=take["stage"], **values)) as live:
                for frame in [take["opening"], *take["stops"]]:
                    if frame is not take["opening"]:
                        live.set(**{take["control"]: frame["value"]})
                    words = BeautifulSoup(f"<p>{frame['sentence']}</p>", "html.parser").text
                    # The marks for subscripts and code have become HTML.
                    unmarked = str.maketrans("", "", "_`")
                    assert words.translate(unmarked) == live.summary.translate(unmarked)
                    assert frame["alt"].endswith(live.summary)
                    error = pixels(folder / frame["picture"]) - pixels(BytesIO(live.image.value))
                    assert np.abs(error).mean() < 1
                    assert np.abs(error).max() < 24
                    assert (error == 0).all(axis=-1).mean() > 0.7
