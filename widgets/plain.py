"""An explorer made from a plain matplotlib function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from inspect import getdoc, signature
from typing import Any

import ipywidgets as widgets

import saekit as sk

from .controls import control_for
from .explorer import Explorer, Settings
from .picture import NotebookFigure
from .style import kit_style


def explore(draw: Callable[..., Any], /, **controls: Any) -> Explorer[None]:
    """Turn a function that draws with matplotlib into an explorer.

    Parameters
    ----------
    draw
        It is called as ``draw(axes, **values)``, on empty axes, and may return the sentence. Its
        picture should depend on those values alone. Its defaults are the controls' opening values.
    **controls
        One for each value. A pair of limits, or those and a step, is a slider, and of whole numbers
        if they all are. True or False is a tick box. A list, or a dict from labels to values, is a
        menu.

    Returns
    -------
    Explorer

    Examples
    --------
    >>> from saekit.widgets import explore
    >>> def weights(axes, variance=1.0):
    ...     gap = np.linspace(0, 3)
    ...     axes.plot(gap, b := variance / (variance + gap**2))
    ...     return f"At a gap of 3, b is {b[-1]:.2f}."
    >>> explore(weights, variance=(0.1, 4.0)).summary
    'At a gap of 3, b is 0.10.'
    """
    if not callable(draw):
        raise sk.InputError("explore takes a function first. Pass it without calling it.")
    try:
        signature(draw).bind(None, **controls)
    except TypeError as error:
        raise sk.InputError(f"The function does not fit draw(axes, **controls): {error}.") from None
    return _Drawn(draw, controls)


class _Drawn(Explorer[None]):
    _keeps_up = False

    def __init__(self, draw: Callable[..., Any], controls: Mapping[str, Any]) -> None:
        self._function, self._wanted = draw, controls
        self._name = getattr(draw, "__name__", "draw").replace("<lambda>", "draw")
        super().__init__()

    def _purpose(self) -> str:
        return (getdoc(self._function) or f"The picture of {self._name}.").splitlines()[0]

    def _make_controls(self) -> dict[str, widgets.ValueWidget]:
        given = signature(self._function).parameters.values()
        defaults = {p.name: p.default for p in given if p.default is not p.empty}
        return {n: control_for(n, wanted, defaults.get(n)) for n, wanted in self._wanted.items()}

    def _build(self, figure: NotebookFigure) -> None:
        figure.set_layout_engine("constrained")

    def _draw(self, at: Settings, result: None) -> None:
        values = {name: getattr(at, name) for name in self.controls}
        with kit_style():
            self.figure.clear()  # of any colour bar or second axis too
            self._said = self._function(self.figure.subplots(), **values)

    def _describe(self, at: Settings, result: None) -> str:
        return self._said if isinstance(self._said, str) else super()._describe(at, result)

    def _arguments(self) -> str:
        return "".join(f", {name}={value!r}" for name, value in self.values.items())

    def _write_code(self, at: Settings) -> str:
        return (
            f"import matplotlib.pyplot as plt\n\n{self._name}(plt.subplots()[1]{self._arguments()})"
        )

    def __repr__(self) -> str:
        return f"explore({self._name}{self._arguments()})"
