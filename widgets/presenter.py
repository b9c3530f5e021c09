"""A button that shows a notebook as slides, without leaving JupyterLab or its kernel."""

from importlib.resources import files
from typing import Any

import anywidget

from .panel import is_watched


class _Button(anywidget.AnyWidget):
    _esm = (files("saekit.widgets") / "presenter.js").read_text("utf-8")
    _css = (files("saekit.widgets") / "presenter.css").read_text("utf-8")


class Presenter:
    """A button that fills the screen with its notebook, one slide at a time.

    A Markdown cell with a first- or second-level heading begins a slide. One with a ``details``
    element holds speaker's notes. Code is hidden, and explorers stay live. It needs JupyterLab.
    """

    def __init__(self) -> None:
        self._button = _Button()

    def __repr__(self) -> str:
        return "Presenter()"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        live, _ = (is_watched() and self._button._repr_mimebundle_(**options)) or ({}, {})
        still = "*The **Present** button appears here once the notebook has been run.*"
        # The metadata tell a Jupyter server to save only the still form.
        return {**live, "text/markdown": still, "text/plain": repr(self)}, {"saekit": {}}
