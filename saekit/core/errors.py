"""The kit's errors, and its one warning."""

from collections.abc import Mapping
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message says what is wrong, where, and what to do."""


class Unsettled(InputError):
    """A refusal that options would settle. The `attempt` is shown only if it is no guess."""

    def __init__(self, problem: str, attempt: Mapping[str, Any], is_safe: bool = False) -> None:
        self.problem, self.attempt, self.is_safe = problem, attempt, is_safe
        given = ", ".join(f"{name}={value!r}" for name, value in attempt.items())
        super().__init__(f"{problem}\nTry adding: {given}" if is_safe else problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return Unsettled, (self.problem, self.attempt, self.is_safe)


class DegenerateDataWarning(UserWarning):
    """The data forced a fallback, such as a pooled variance in place of a zero one."""
