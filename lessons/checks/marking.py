"""Compare an answer with the right one, and with the wrong ones that learners tend to give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from saekit import InputError
from saekit.core.checks import as_numbers

from .functions import FunctionKey, mark_function
from .verdict import UNANSWERED, Verdict


@dataclass(frozen=True, kw_only=True)
class Key:
    """How to mark an exercise that asks for numbers."""

    right: ArrayLike
    tolerance: float  # wide enough for an answer rounded as the exercise allows
    praise: str
    mistakes: Sequence[tuple[ArrayLike, str]]  # a wrong answer, and what to say about it
    hint: str


def mark(key: Key | FunctionKey, answer: Any) -> Verdict:
    if answer is ... or answer is None:
        return UNANSWERED
    if isinstance(key, FunctionKey):
        return mark_function(key, answer)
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
