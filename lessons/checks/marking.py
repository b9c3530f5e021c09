"""Compare an answer with the right one, and with the wrong ones that learners tend to give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saekit import InputError
from saekit.tools import as_numbers

from .verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class Key:
    """How to mark one exercise."""

    right: ArrayLike
    tolerance: float  # wide enough for an answer rounded as the exercise allows
    praise: str
    mistakes: Sequence[tuple[ArrayLike, str]]  # a wrong answer, and what to say about it
    hint: str
    argument: object = None  # if given, the answer is a function to call with this


def mark(key: Key, answer: Any) -> Verdict:
    if answer is ... or answer is None:
        return _UNANSWERED
    if key.argument is not None:
        if not callable(answer):
            return Verdict("wrong", "Pass the function itself, without calling it.")
        answer = _call(answer, key.argument)
        if isinstance(answer, Verdict):
            return answer
    try:
        value = as_numbers(answer, "The answer")
    except InputError:
        return Verdict("wrong", f"The answer should be a number, not {type(answer).__name__}.")

    def matches(target: ArrayLike) -> bool:
        same_shape = value.squeeze().shape == np.squeeze(target).shape
        return same_shape and np.allclose(value, target, rtol=0, atol=key.tolerance)

    if matches(key.right):
        return Verdict("right", key.praise)
    for wrong, message in key.mistakes:
        if matches(wrong):
            return Verdict("wrong", message)
    if value.squeeze().shape != np.shape(key.right):
        wanted = f"shape {np.shape(key.right)}" if np.ndim(key.right) else "one number"
        return Verdict("wrong", f"Expected {wanted}, but the answer has shape {value.shape}.")
    return Verdict("wrong", key.hint)


def _call(function: Callable[[Any], Any], argument: object) -> Any:
    try:
        result = function(argument)
    except Exception as error:
        return Verdict("wrong", f"Your function raised {type(error).__name__}: {error}")
    if result is None:
        return Verdict("wrong", "Your function returns nothing. Does it end with `return`?")
    return _UNANSWERED if result is ... else getattr(result, "estimate", result)


_UNANSWERED = Verdict("unanswered", "Replace the three dots with your answer, and run the cell.")
