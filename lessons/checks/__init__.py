"""The exercises' keys, a module for each stretch of the course. Spoilers!

Learners' copies of the lessons call these by name, so a name is never changed or removed.
"""

from __future__ import annotations

from typing import Any

from saekit.core.checks import one_of

from . import (
    building_models,
    building_surveys,
    building_two_way,
    decisions,
    intervals,
    own_data,
    similarity,
    surveys,
    two_way,
    workshop,
)
from .marking import mark
from .verdict import Verdict

STRETCHES = (two_way, similarity, intervals, surveys, decisions, own_data, workshop)
BUILDING = (building_two_way, building_models, building_surveys)  # where learners write the method
KEYS = {key.__name__: key for module in STRETCHES + BUILDING for key in module.KEYS}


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
