"""Advice names an option as `option`. The command and the Workbench each put in their own word."""

import re
from collections.abc import Mapping
from typing import Any

from ..core.errors import InputError


class Unsettled(InputError):
    """A refusal that comes with options to try."""

    def __init__(self, problem: str, attempt: Mapping[str, Any] | None = None) -> None:
        self.problem, self.attempt = problem, dict(attempt or {})
        given = ", ".join(f"{name}={value!r}" for name, value in self.attempt.items())
        super().__init__(f"{problem}\nTry adding: {given}" if given else problem)


def reworded(message: str | InputError, names: Mapping[str, str]) -> str:
    """A remark or a refusal, with each option called as in `names`, and no Python to try."""
    text = message.problem if isinstance(message, Unsettled) else str(message)
    return re.sub(r"`(\w+)`", lambda found: names.get(found[1], found[0]), text)
