"""Run a learner's function on several inputs, beside the right one and the usual wrong ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from saekit import InputError
from saekit.core.checks import as_numbers

from .verdict import UNANSWERED, Verdict

Function = Callable[..., Any]
Outcome = NDArray[np.float64] | str  # a function's numbers, or what it did instead
BLANK = "your function returns the three dots."


@dataclass(frozen=True, kw_only=True)
class FunctionKey:
    """How to mark an exercise that asks for a function."""

    cases: Mapping[str, tuple[Any, ...]]  # words that follow "For", and the arguments
    right: Function
    praise: str
    slips: Sequence[tuple[Function, str]]  # a wrong function, and what to say about it
    tolerance: float = 1e-6

    def outcomes(self, function: Function) -> list[Outcome]:
        return [_outcome(function, arguments) for arguments in self.cases.values()]

    def agree(self, one: Outcome, other: Outcome) -> bool:
        if isinstance(one, str) or isinstance(other, str):
            return str(one) == str(other)  # a slip may raise, too
        return one.shape == other.shape and np.allclose(
            one, other, rtol=0, atol=self.tolerance, equal_nan=True
        )


def mark_function(key: FunctionKey, answer: Any) -> Verdict:
    if not callable(answer):
        return Verdict("wrong", "Pass the function itself, without calling it.")
    given, right = key.outcomes(answer), key.outcomes(key.right)
    if given[0] is BLANK:
        return UNANSWERED
    passed = list(map(key.agree, given, right))
    if all(passed):
        return Verdict("right", key.praise)
    for slip, message in key.slips:
        if all(map(key.agree, given, key.outcomes(slip))):
            return Verdict("wrong", message)

    first = passed.index(False)
    score = f"{sum(passed)} of {len(passed)} trials passed. " if any(passed) else ""
    fault = _fault(given[first], np.asarray(right[first]))
    return Verdict("wrong", f"{score}For {list(key.cases)[first]}, {fault}")


def _outcome(function: Function, arguments: tuple[Any, ...]) -> Outcome:
    try:
        with np.errstate(all="ignore"):  # a NaN in the answer says it better than a warning
            result = function(*map(_read_only, arguments))
    except Exception as error:
        if "ellipsis" in str(error):  # arithmetic on dots that are still to be filled in
            return BLANK
        if "read-only" in str(error):
            return "your function changes an array that it was given. Avoid `+=` and its like."
        if "truth value of an array" in str(error):
            return (
                "`max`, `min` or `if` met an array. Use `np.maximum`, `np.minimum` or `np.where`."
            )
        return f"your function raised {type(error).__name__}: {str(error).strip().rstrip('.')}."
    if any(part is ... for part in (result if isinstance(result, tuple) else [result])):
        return BLANK
    if result is None:
        return "your function returns nothing. Does it end with `return`?"
    try:
        return as_numbers(getattr(result, "estimate", result), "The answer").squeeze()
    except InputError:
        return f"your function returns a {type(result).__name__}, where numbers are needed."


def _read_only(argument: Any) -> Any:
    """As the kit's own arrays are, when a simulation calls the function."""
    return (
        np.broadcast_to(argument, argument.shape) if isinstance(argument, np.ndarray) else argument
    )


def _fault(given: Outcome, right: NDArray[np.float64]) -> str:
    if isinstance(given, str):
        return given
    if given.shape != right.shape:
        wanted = f"shape {right.shape}" if right.ndim else "one number"
        return f"your answer has shape {given.shape}, and {wanted} was expected."
    worst = np.nan_to_num(np.abs(given - right), nan=np.inf).argmax()
    return f"you get {given.flat[worst]:.6g} where the kit has {right.flat[worst]:.6g}."
