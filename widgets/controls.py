"""Controls, labelled in words and symbols."""

import re
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from saekit.core.checks import number, one_of, whole_number

from .words import as_html

# ipywidgets strips <sub> from a control's label, but lets a span through.
_LABEL_SUBSCRIPT = '<span class="saekit-sub">{}</span>'


def _labelled(label: str) -> dict[str, Any]:
    return {"description": as_html(label, _LABEL_SUBSCRIPT), "description_allow_html": True}


def _choices(options: Mapping[str, Any], value: Any) -> dict[str, Any]:
    index = 0 if value is None else list(options.values()).index(value)
    return {"options": list(options.items()), "index": index}


def slider(
    label: str, value: float, low: float, high: float, step: float, readout: str = ".2f"
) -> widgets.FloatSlider:
    limits = {"min": low, "max": high, "step": step}
    made = widgets.FloatSlider(value, readout_format=readout, **limits, **_labelled(label))

    def show_every_digit(change: Any) -> None:  # of a number that was typed between two steps
        forms = (readout, ".2f", ".3f", ".4f", ".5f")
        exact = (form for form in forms if abs(float(format(change.new, form)) - change.new) < 1e-9)
        made.readout_format = next(exact, readout)

    made.observe(show_every_digit, "value")
    return made


def count_slider(label: str, value: int, low: int, high: int, step: int = 1) -> widgets.IntSlider:
    return widgets.IntSlider(value, min=low, max=high, step=step, **_labelled(label))


def menu(label: str, options: Mapping[str, Any], value: Any = None) -> widgets.Dropdown:
    """A drop-down list; `options` maps what is shown to what it means."""
    return widgets.Dropdown(**_choices(options, value), **_labelled(label))


def switch(label: str, options: Mapping[str, Any], value: Any = None) -> widgets.ToggleButtons:
    """Two or three short options side by side, given as for `menu`."""
    return widgets.ToggleButtons(**_choices(options, value), **_labelled(label))


def in_words(control: widgets.ValueWidget, value: Any) -> str:
    shown = {meaning: words for words, meaning in getattr(control, "options", ())}
    return f"{re.sub('<.*?>', '', control.description)}: {shown.get(value, value)}"


def checked_value(name: str, control: widgets.ValueWidget, value: Any) -> Any:
    """A value the control can take. Left to itself, a slider would quietly clamp it."""
    if hasattr(control, "options"):
        one_of(value, name, [meaning for _, meaning in control.options])
        return value
    amount = number(value, name, control.min, control.max)
    whole = isinstance(control, widgets.IntSlider)
    return whole_number(value, name, control.min) if whole else amount
