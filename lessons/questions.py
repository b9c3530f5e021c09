"""The lessons' predictions. In a notebook, their code would give the answers away."""

from __future__ import annotations

import tomllib
from importlib.resources import files
from typing import TYPE_CHECKING

from saekit.core.checks import one_of

if TYPE_CHECKING:
    from saekit.widgets import Predict

QUESTIONS = tomllib.loads((files("saekit.lessons") / "questions.toml").read_text("utf-8"))


def question(name: str) -> Predict:
    """One of the lessons' predictions, to commit to before you see the answer.

    Parameters
    ----------
    name
        The question's name, as the lesson gives it.

    Returns
    -------
    Predict

    Examples
    --------
    >>> from saekit.lessons import question
    >>> list(question("average_of_two").options)
    ['0', '2', '4', '8']
    """
    from saekit.widgets import Predict  # slow to import, and copying the lessons does not need it

    one_of(name, "The question", QUESTIONS)
    return Predict(**QUESTIONS[name])
