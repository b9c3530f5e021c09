"""The exercises' keys, a module for each stretch of the course. Spoilers!

Learners' copies of the lessons call these by name, so a name is never changed or removed.
"""

from __future__ import annotations

from typing import Any

from saekit.tools import one_of

from . import decisions, intervals, own_data, similarity, survey_methods, surveys, two_way
from .marking import mark
from .verdict import Verdict

STRETCHES = (two_way, similarity, intervals, surveys, survey_methods, decisions, own_data)
KEYS = {key.__name__: key for stretch in STRETCHES for key in stretch.KEYS}


def check(exercise: str, answer: Any) -> Verdict:
    """Mark an answer and, if it is wrong in a familiar way, name the mistake.

    Parameters
    ----------
    exercise
        The exercise's name, as the lesson gives it.
    answer
        A number, an array or a function, as the exercise asks. `...` leaves it unanswered.

    Returns
    -------
    Verdict
        It has a `status` and a `message`, and is true if the answer is right.

    Examples
    --------
    >>> from saekit.lessons import check
    >>> check("first_mix", (20 + 12) / 2)
    ✗ Not yet. That is half and half. Here b is 0.25.
    """
    one_of(exercise, "exercise", KEYS)
    return mark(KEYS[exercise](), answer)
