"""A question that a learner commits to before seeing the answer."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

from saekit import InputError
from saekit.core.checks import one_of

from .panel import button, is_watched, root
from .words import as_html, as_markdown


class Predict:
    """A multiple-choice question in which every option has its own explanation.

    Parameters
    ----------
    question
        What to predict.
    options
        Each option, and what to tell a learner who commits to it.
    answer
        The right option.

    Attributes
    ----------
    choice, commit
        The radio buttons, and the button that reveals the explanation.
    feedback
        The text now shown under them.
    """

    def __init__(self, question: str, options: Mapping[str, str], *, answer: str) -> None:
        if not isinstance(options, Mapping) or len(options) < 2 or not all(options.values()):
            raise InputError("options must map two or more choices to their explanations.")
        one_of(answer, "answer", options)
        self.question, self.options, self.answer = question, dict(options), answer
        self.feedback = self._committed = ""
        self._record: Any = None  # an output under the question, which is saved with the notebook

        self.choice = widgets.RadioButtons(options=list(options), value=None)
        self.commit = button("Commit to this answer", self._reveal, "primary")
        self._status = widgets.HTML()
        self.choice.observe(self._on_choice, "value")
        self._on_choice(None)
        heading = widgets.HTML(f"<b>Predict.</b> {as_html(question)}")
        self.widget = root([heading, self.choice, self.commit, self._status], "saekit-question")

    def _on_choice(self, _: object) -> None:
        self.commit.disabled = self.choice.value is None
        self._say("", "")

    def _reveal(self) -> None:
        if (chosen := self.choice.value) is not None:
            self._say(self._verdict(chosen), self.options[chosen])
            self._committed = self._committed or chosen  # a look at another option is no prediction
            if self._record is not None:
                self._record.update(**self._as_record())

    def _as_record(self) -> dict[str, Any]:
        said = f"*You predicted: {as_markdown(self._committed)}*" if self._committed else ""
        kept = {"saekit_prediction": {self.question: self._committed}} if self._committed else {}
        return {"obj": {"text/markdown": said}, "raw": True, "metadata": kept}

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True)
        if is_watched():
            if (saved := _saved_predictions().get(self.question)) in self.options:
                self.choice.value = saved
                self._reveal()
            self._record = DisplayHandle()
            self._record.display(**self._as_record())

    def _verdict(self, option: str) -> str:
        return "✓ Yes." if option == self.answer else "✗ Not quite."

    def _say(self, verdict: str, explanation: str) -> None:
        self.feedback = f"{verdict} {explanation}".strip()
        self._status.value = f'<div role="status"><b>{verdict}</b> {as_html(explanation)}</div>'

    def __repr__(self) -> str:
        return f"Predict({self.question!r})"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        # With no kernel, each option unfolds to show its explanation.
        choices = "\n".join(
            f"<details><summary>{as_markdown(option)}</summary>"
            f"<p><b>{self._verdict(option)}</b> {as_markdown(explanation)}</p></details>"
            for option, explanation in self.options.items()
        )
        still = (
            f"**Predict.** {as_markdown(self.question)} *Choose one, then open it.*\n\n{choices}"
        )
        texts = {"text/markdown": still, "text/plain": repr(self)}
        return {**(self.widget._repr_mimebundle_(**options) if is_watched() else {}), **texts}


def _saved_predictions() -> dict[str, str]:
    """Those in this kernel's notebook, as it was last saved. A deck starts afresh."""
    with suppress(OSError, ValueError, LookupError):
        text = Path(Path(os.environ["JPY_SESSION_NAME"]).name).read_text("utf-8")
        cells = [] if "Presenter()" in text else json.loads(text)["cells"]
        outputs = [
            output.get("metadata", {}) for cell in cells for output in cell.get("outputs", [])
        ]
        return {q: own for kept in outputs for q, own in kept.get("saekit_prediction", {}).items()}
    return {}
