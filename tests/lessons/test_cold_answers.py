"""The marker is fair to answers that a model wrote from the lessons' text, without seeing it."""

import re
import tomllib
from pathlib import Path

import pytest
from IPython.display import display

from saekit.lessons import check
from saekit.lessons.checks import KEYS

from .reading import LESSONS, cells

ANSWERS = tomllib.loads(Path(__file__).with_name("cold_answers.toml").read_text("utf-8"))

pytestmark = pytest.mark.filterwarnings("ignore::saekit.DegenerateDataWarning")


def marked(code, call, names):
    exec(code, names)
    return eval(call, names | {"check": check})


@pytest.mark.parametrize("lesson", LESSONS)
def test_right_answers_pass_and_then_run_and_wrong_ones_do_not_pass(lesson):
    sources = [c.source for c in cells(lesson) if c.cell_type == "code" and c.source[0] != "%"]
    names, unfair = {"display": display}, []
    for at, source in enumerate(sources):
        exec(source, names)
        if not (call := re.search(r'^check\("(\w+)", \w+\)', source, re.M)):
            continue
        answers = ANSWERS[call[1]]
        assert len(answers["right"]) == len(answers["wrong"]) == 3
        for code in answers["right"]:
            if not (verdict := marked(code, call[0], own := dict(names))):
                unfair.append((call[1], code, verdict))
            for later in (s for s in sources[at + 1 :] if f"if {call[0]}" in s):
                exec(re.sub(r"replications=\d+", "replications=20", later), own)
        for wrong in answers["wrong"]:
            verdict = marked(wrong["code"], call[0], dict(names))
            if verdict or wrong["says"] not in verdict.message:
                unfair.append((call[1], wrong["slip"], verdict))
    assert unfair == []


def test_every_exercise_in_a_lesson_has_cold_answers():
    text = "".join(cell.source for lesson in LESSONS for cell in cells(lesson))
    assert {*re.findall(r'\ncheck\("(\w+)"', text)} == ANSWERS.keys() <= KEYS.keys()
