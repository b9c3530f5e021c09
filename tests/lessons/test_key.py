"""The lecturer's key: an answer to every numbered task, with numbers that the explorers show."""

import re
from functools import cache, partial
from itertools import pairwise

import pytest
from matplotlib.text import Text

from saekit.datasets.real import example_file
from saekit.widgets import EXPLORERS

from ..widgets.test_workbench import upload
from .reading import FOLDER, LESSONS, cells

KEY = (FOLDER / "pack" / "key.md").read_text("utf-8")
ANY_EXPLORER = "|".join(EXPLORERS)
NUMBER = r"−?\d[\d,]*\d(?:\.\d+)?%?|−?\d(?:\.\d+)?%?"

pytestmark = pytest.mark.parametrize("lesson", LESSONS)


def tasks(lesson):
    """The numbers in the list that follows each explorer."""
    found = []
    for code, text in pairwise(cells(lesson)):
        if code.cell_type == "code" and re.search(rf"^({ANY_EXPLORER})\(", code.source, re.M):
            numbers = [*map(int, re.findall(r"^(\d+)\. ", text.source, re.M)), 0]
            found += numbers[: next(i for i, (a, b) in enumerate(pairwise(numbers), 1) if b < a)]
    return found


def answers(lesson):
    number = lesson.partition("_")[0].lstrip("0") or "0"
    section = re.search(rf"^## Lesson {number}\b(.*?)(?=^## |\Z)", KEY, re.M | re.S)[1]
    return re.findall(r"^(\d+)\. (.*?)(?=^\d+\. |^#|\Z)", section, re.M | re.S)


@cache
def unpainted(name):
    explorer = EXPLORERS[name]()
    explorer._picture.frame = bytes
    return explorer


def moved(name, preset=None, *, stage=None, **values):
    explorer = unpainted(name)
    if values.get("data") == "upload":
        census = example_file("tri_cities")
        upload(explorer, "table", census.name, census.read_bytes())
    explorer._assign({**explorer._defaults, **explorer.presets.get(preset, {}), **values})
    assert preset is None or preset in explorer.presets
    explorer.stage = stage or explorer.stages[-1]
    return explorer


def on_show(explorer, answer):
    """The numbers in its sentence, labels and notes, and the tips of the areas that are named."""
    axes = [axes for axes in explorer.figure.axes if axes.get_visible()]
    labels = [t.get_text() for a in axes for t in a.get_children() if isinstance(t, Text)]
    scene = explorer._panel.pointer.scene
    tips = [tip for group in scene["marks"] + scene["maps"] for tip in group["texts"]]
    tips = [tip for tip in tips if tip.partition("\n")[0] in " ".join(answer.split())]
    notes = [explorer._notes.value] if hasattr(explorer, "_notes") else []
    return re.findall(NUMBER, " ".join([explorer.summary, *labels, *tips, *notes]))


def test_every_task_has_an_answer_whose_bold_numbers_its_move_shows(lesson):
    assert [int(number) for number, _ in answers(lesson)] == tasks(lesson) != []
    moves = {name: partial(moved, name) for name in EXPLORERS}
    for _, answer in answers(lesson):
        parts = re.split(rf"`((?:{ANY_EXPLORER})\(.*?\))`", answer)
        assert not re.search(rf"\*\*({NUMBER})\*\*", parts[0]), "a number before any move"
        for move, words in zip(parts[1::2], parts[2::2], strict=True):
            shown = on_show(eval(move, moves), answer)
            for number in re.findall(rf"\*\*({NUMBER})\*\*", words):
                assert number in shown, (move, number)
