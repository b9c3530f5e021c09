"""The exercises' keys, a module for each stretch of the course. Spoilers!

Learners' copies of the lessons call these by name, so a name is never changed or removed.
"""

from typing import Any

from saekit.records.checks import one_of

from . import decisions, similarity, surveys, two_way
from .marking import mark
from .verdict import Verdict

KEYS = {
    key.__name__: key for key in [*two_way.KEYS, *similarity.KEYS, *surveys.KEYS, *decisions.KEYS]
}


def check(exercise: str, answer: Any) -> Verdict:
    """Mark an answer and, if it is wrong in a familiar way, name the mistake."""
    one_of(exercise, "exercise", KEYS)
    return mark(KEYS[exercise](), answer)
