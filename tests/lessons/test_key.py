"""Each numbered task is played in order, and shows the numbers that the lecturer's key gives."""

import re
from functools import partial

import pytest

from docs.site.tasks import BOLD, MOVE, answers, tasks_in
from saekit.widgets import EXPLORERS

from .playing import DECKS, NUMBER, explorers_in, move, on_show, opened, press
from .reading import LESSONS


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_task_shows_its_answer_from_where_the_last_one_left_off(lesson):
    """The task's other buttons are pressed, and each move starts there. The last move stays."""
    unused, wrong = answers(lesson), []
    for call, text in explorers_in(lesson):
        explorer = opened(call)
        moves = dict.fromkeys(EXPLORERS, partial(move, explorer))
        for task in tasks_in(text):
            answer = unused.pop(0)
            for name in re.findall(BOLD, task):
                if name != "New draw" and f'"{name}"' not in answer:
                    press(explorer, name)
            start, parts = explorer.values, re.split(MOVE, answer)
            assert not re.search(rf"\*\*({NUMBER})\*\*", parts[0]), "a number before any move"
            for written, words in zip(parts[1::2], parts[2::2], strict=True):
                explorer._assign(start)
                eval(written, moves)
                for preset in {*re.findall(BOLD, task)} & {*re.findall('"(.*?)"', written)}:
                    start |= explorer.presets.get(preset, {})  # the task pressed it, so it stays
                shown, quoted = on_show(explorer, answer), re.findall(BOLD, words)
                missing = [n for n in quoted if re.fullmatch(NUMBER, n) and n not in shown]
                wrong += [(written, missing, explorer.summary)] * bool(missing)
    assert unused == wrong == []


@pytest.mark.parametrize("deck", DECKS)
def test_the_buttons_that_a_slides_notes_name_are_on_show_in_turn(deck):
    calls = [*explorers_in(deck)]
    assert calls
    for call, notes in calls:
        explorer = opened(call)
        for name in re.findall(BOLD, notes):
            press(explorer, name)
