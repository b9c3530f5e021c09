"""What a check tells the learner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

_HEADINGS = {"right": "✓ Right.", "wrong": "✗ Not yet.", "unanswered": "Your turn."}
_COLOURS = {"right": "#00805c", "wrong": "#c44e00", "unanswered": "#8c959f"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """The `status` of an answer, and a `message` about it. It is true if the answer is right."""

    status: Literal["right", "wrong", "unanswered"]
    message: str

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{_HEADINGS[self.status]} {self.message}"

    def _repr_html_(self) -> str:
        # Imported here so that copying the lessons does not load the plotting code.
        from saekit.widgets.words import as_html

        style = f"border-left: 4px solid {_COLOURS[self.status]}; padding: 4px 12px"
        heading = _HEADINGS[self.status]
        return f'<div role="status" style="{style}"><b>{heading}</b> {as_html(self.message)}</div>'


UNANSWERED = Verdict("unanswered", "Replace the three dots with your answer, and run the cell.")
