"""Controls, labelled in words and symbols."""

import re
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

import ipywidgets as widgets
import numpy as np

from saekit import InputError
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


def control_for(name: str, wanted: Any, opening: Any = None) -> widgets.ValueWidget:
    """The control that one of `explore`'s short forms stands for."""
    made: widgets.ValueWidget
    if isinstance(wanted, widgets.ValueWidget):
        return wanted
    if isinstance(wanted, bool | np.bool_):
        return widgets.Checkbox(bool(wanted), indent=False, **_labelled(name))
    if isinstance(wanted, tuple) and wanted and all(isinstance(end, Real) for end in wanted):
        if len(wanted) not in (2, 3) or not np.isfinite(wanted).all() or not wanted[0] < wanted[1]:
            raise InputError(f"{name} must be (low, high) or (low, high, step), not {wanted}.")
        low, high, *step = wanted
        if step and not step[0] > 0:
            raise InputError(f"The step of {name} must be above zero, not {step[0]}.")
        if all(isinstance(end, Integral) for end in wanted) and not isinstance(opening, float):
            made = count_slider(name, low, low, high, *step)
        else:  # a round step that gives 20 to 100 stops
            tenth = 10 ** np.floor(np.log10((high - low) / 20))
            size = (
                step[0]
                if step
                else tenth * next(k for k in (1, 2, 5) if high - low <= 100 * k * tenth)
            )
            decimals = max(
                len(np.format_float_positional(x, 10).partition(".")[2]) for x in (low, size)
            )
            made = slider(name, low, low, high, size, f".{decimals}f")
        middle = low + made.step * round((high - low) / 2 / made.step)
        made.value = checked_value(name, made, round(middle, 10) if opening is None else opening)
        return made
    if isinstance(wanted, str) or not isinstance(wanted, Collection) or not len(wanted):
        raise InputError(
            f"{name} must be limits such as (0.1, 4.0), True or False, or a list, not {wanted!r}."
        )
    options = wanted.items() if isinstance(wanted, Mapping) else ((x, x) for x in wanted)
    pairs = [(str(label), value) for label, value in options]
    made = widgets.Dropdown(options=pairs, equals=is_same, **_labelled(name))
    if isinstance(opening, str | Real) and opening in [value for _, value in choices(made)]:
        made.value = opening
    return made


def is_slider(control: widgets.Widget | None) -> bool:
    return isinstance(control, widgets.FloatSlider | widgets.IntSlider)


def choices(control: widgets.ValueWidget) -> list[Any]:
    """A menu's labels and values, in whichever form ipywidgets was given them."""
    options = getattr(control, "options", ())
    options = options.items() if isinstance(options, Mapping) else options
    return [o if isinstance(o, tuple | list) and len(o) == 2 else (str(o), o) for o in options]


def in_words(control: widgets.ValueWidget, value: Any, name: str = "") -> str:
    shown = next((words for words, meaning in choices(control) if is_same(meaning, value)), value)
    return f"{re.sub('<.*?>', '', control.description) or name}: {shown}"


def is_same(one: Any, other: Any) -> bool:
    """Like ==, but an array is the same only as itself."""
    arrays = (each for each in (one, other) if getattr(each, "ndim", 0))
    return one is other or (next(arrays, None) is None and bool(one == other))


def checked_value(name: str, control: widgets.ValueWidget, value: Any) -> Any:
    """A value the control can take. Left to itself, a slider would quietly clamp it."""
    if isinstance(control, widgets.Checkbox | widgets.ToggleButton):
        one_of(value, name, (False, True))
        return bool(value)
    if hasattr(control, "options") and not isinstance(control.value, tuple):
        meanings = [meaning for _, meaning in choices(control)]
        if not any(value is meaning for meaning in meanings):
            one_of(value, name, meanings)
    if not is_slider(control):
        return value
    amount = number(value, name, control.min, control.max)
    whole = isinstance(control, widgets.IntSlider)
    return whole_number(value, name, control.min) if whole else amount
