"""What a recording needs to know of an explorer's controls: their values and their words."""

from itertools import count
from typing import Any

import ipywidgets as widgets

from saekit.widgets.controls import is_slider
from saekit.widgets.words import as_html

NEEDS_A_FILE = "upload"


def described(control: widgets.ValueWidget) -> dict[str, Any]:
    label = control.description if control.description_allow_html else as_html(control.description)
    if is_slider(control):
        return {"label": label, "min": control.min, "max": control.max}
    return {
        "label": label,
        "options": [pair for pair in control.options if pair[1] != NEEDS_A_FILE],
    }


def choices(menu: widgets.ValueWidget) -> list[Any]:
    return [value for _, value in menu.options if value != NEEDS_A_FILE]


def stops(slider: widgets.ValueWidget, about: int) -> list[Any]:
    """Round values that a slider can take, from low to high, with its ends and its own value."""
    steps = int((slider.max - slider.min) / slider.step + 1e-9)
    values = [round(slider.min + k * slider.step, 10) for k in range(steps + 1)]
    values = sorted({*values, slider.max})
    origin = round(slider.min / slider.step)
    last = len(values) - 1
    strides = (round(n * 10**power) for power in count() for n in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
    stride = next(each for each in strides if each * (about - 1) >= last)

    own = round(slider.value, 10) if isinstance(slider.value, float) else slider.value
    place = values.index(own) if own in values else (own - slider.min) / slider.step
    kept = {0: values[0], last: values[last], place: own}
    grid = range(-origin % stride, last, stride)
    clear = {k: values[k] for k in grid if all(abs(k - other) >= stride / 2 for other in kept)}
    return [value for _, value in sorted((kept | clear).items())]


def is_shown(widget: widgets.DOMWidget) -> bool:
    return bool(widget.layout.display != "none")


def readout_of(control: widgets.ValueWidget) -> str:
    """A control's value, as the control itself shows it."""
    if hasattr(control, "options"):
        return str(control.label)
    # The browser's formats are Python's, but for a ~ that trims zeros.
    style = getattr(control, "readout_format", "").replace("~", "")
    return format(control.value, style).replace("-", "−")
