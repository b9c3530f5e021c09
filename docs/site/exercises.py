"""Exercises on a page: a number can be typed and marked, and a solution shows its result."""

import json
import re
from html import escape
from typing import Any

import numpy as np
from nbformat import NotebookNode

from saekit.lessons.checks import KEYS
from saekit.lessons.checks.functions import FunctionKey
from saekit.lessons.checks.marking import Key, mark
from saekit.widgets.words import figures

CHECK = re.compile(r'^check\("(\w+)"', re.M)
ONLY_A_BLANK = re.compile(r"(from saekit\S* import check\s+)?\w+ = \.\.\.\s+check\(.*\)\s*")
NEEDS_PYTHON = '<p class="aside">Writing this function needs the live lesson.</p>'
MOST_SHOWN = 6


def ready_exercise(exercise: NotebookNode, solution: NotebookNode) -> None:
    """Do nothing, unless the first cell is an exercise."""
    if not (found := CHECK.search(exercise.source)):
        return
    key = KEYS[found[1]]()
    exercise.outputs[-1].data = {"text/html": _form(key) if isinstance(key, Key) else NEEDS_PYTHON}
    if ONLY_A_BLANK.fullmatch(exercise.source):
        exercise.metadata.tags = ["remove-input"]
    code, fence, rest = solution.source.partition("\n```\n")
    solution.source = f"{code}{fence}\n{_result(key)}\n{rest}"


def _form(key: Key) -> str:
    """It carries the marker's verdicts: each with a value, a tolerance and a rounded value."""
    known = [(key.right, 1.0), *((wrong, 1.0) for wrong, _ in key.mistakes)]
    known += [(key.right * scale, scale) for scale in (100, 0.01)]
    verdicts = [
        [float(value), key.tolerance * scale, float(f"{value:.3g}"), verdict._repr_html_()]
        for value, scale in known
        if not (verdict := mark(key, value)).message.startswith("The answer is not")
    ]
    return (
        f'<form class="exercise" hidden data-verdicts="{escape(json.dumps(verdicts))}">'
        '<label>Your answer <input autocomplete="off" size="10"></label> <button>Check</button>'
        '<div aria-live="polite"></div></form>'
    )


def _result(key: Key | FunctionKey) -> str:
    if isinstance(key, Key):
        return f"The answer is **{figures(float(key.right), 4)}**."
    words, arguments = next(iter(key.cases.items()))
    given = ""
    if all(isinstance(a, int | float | np.ndarray) and np.size(a) <= MOST_SHOWN for a in arguments):
        listed = (f"[{_listed(a)}]" if np.ndim(a) else _listed(a) for a in arguments)
        given = f", with the arguments `{', '.join(listed)}`"
    result = _listed(key.outcomes(key.right)[0])
    return f"On the marker's trial of {words}{given}, the answer is **{result}**."


def _listed(values: Any) -> str:
    numbers = [f"{value:.4g}" for value in np.ravel(values)]
    return ", ".join(numbers[:MOST_SHOWN]) + ", …" * (len(numbers) > MOST_SHOWN)
