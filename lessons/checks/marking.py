"""Compare an answer with the right one, and with the wrong ones that learners tend to give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from saekit import InputError
from saekit.core.checks import as_numbers

from .functions import FunctionKey, mark_function
from .verdict import UNANSWERED, Verdict


@dataclass(frozen=True, kw_only=True)
class Key:
    """How to mark an exercise that asks for numbers."""

    right: Any
    tolerance: float  # three significant figures pass too
    praise: str
    mistakes: Sequence[tuple[Any, str]]  # a wrong answer, and what to say about it


def mark(key: Key | FunctionKey, answer: Any) -> Verdict:
    if answer is ... or answer is None:
        return UNANSWERED
    if isinstance(key, FunctionKey):
        return mark_function(key, answer)
    if isinstance(answer, tuple) and all(isinstance(part, int) for part in answer):
        return Verdict(
            "wrong", "Python reads a comma as the start of another number. Leave it out."
        )
    try:
        numbers = as_numbers(answer, "The answer")
    except InputError:
        return Verdict("wrong", f"The answer should be a number, not {type(answer).__name__}.")
    if numbers.size != 1:
        return Verdict("wrong", f"Expected one number, but the answer has {numbers.size}.")

    def matches(value: float, target: float) -> bool:
        return abs(value - target) <= key.tolerance or value == float(f"{target:.3g}")

    value = float(numbers.item())
    if matches(value, key.right):
        return Verdict("right", key.praise)
    for wrong, message in key.mistakes:
        if matches(value, wrong):
            return Verdict("wrong", message)
    if 0 < key.right < 1 and matches(value / 100, key.right):
        return Verdict("wrong", "That is the right figure in percent. Give it as a fraction of 1.")
    if matches(value * 100, key.right) and value < 1:
        return Verdict("wrong", "That is the right figure as a fraction. Give it in percent.")
    return Verdict("wrong", f"The answer is not {value:.6g}.")
