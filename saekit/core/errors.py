"""The kit's errors, and its one warning."""

from collections.abc import Mapping
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message says what is wrong, where, and what to do."""


class Unsettled(InputError):
    """A refusal that options would settle, with any that are known to do so."""

    def __init__(self, problem: str, attempt: Mapping[str, Any] = {}) -> None:
        super().__init__(problem, attempt)
        self.problem, self.attempt = problem, attempt

    def __str__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.attempt.items())
        return f"{self.problem}\nTry adding: {given}" if given else self.problem


class DegenerateDataWarning(UserWarning):
    """The data forced a fallback, such as a pooled variance in place of a zero one."""
