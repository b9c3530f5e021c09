"""A slider move, beside building and saving the same figure afresh as `interact` would.

A move runs from the new value to the finished picture and sentence. Each slider is swept from end
to end, and the row shows the one that gains least. "Slowest corner" is the longest single update
with every control at an end, with the explorers' caches emptied before each.
"""

import io
import itertools
import sys
from functools import partial
from typing import Any

import numpy as np

from saekit.widgets import EXPLORERS, Explorer
from saekit.widgets.picture import NotebookFigure
from saekit.widgets.style import DPI, kit_style
from tests.widgets.looking import corners

from .measuring import median_seconds, ms, print_table

MOVES = 15


def rebuild(explorer: Explorer[Any]) -> bytes:
    png = io.BytesIO()
    with kit_style():
        figure = NotebookFigure(explorer._height)
        explorer._figure = figure
        explorer._build(figure)
        at = explorer._settings()
        explorer._arrange(at)
        explorer._draw(at, explorer._compute(at))
        figure.savefig(png, format="png", dpi=DPI)
    return png.getvalue()


def time_slider(kind: type[Explorer[Any]], name: str) -> list[float]:
    live, afresh = kind(), kind()
    afresh.controls[name].unobserve_all()
    slider = live.controls[name]
    values = itertools.cycle(np.linspace(slider.min, slider.max, MOVES + 1)[::-1])

    def move() -> None:
        slider.value = next(values)
        afresh.controls[name].value = slider.value

    return median_seconds(move, lambda: rebuild(afresh), rounds=MOVES)


def slowest_corner(explorer: Explorer[Any]) -> float:
    """The longest update with every control at one of its ends, a new background included."""
    modules = [module for name, module in sys.modules.items() if name.startswith("saekit.widgets")]
    caches = [f for module in modules for f in vars(module).values() if hasattr(f, "cache_clear")]
    times = []
    for values in corners(explorer):
        for cached in caches:
            cached.cache_clear()
        times += median_seconds(partial(explorer.set, **values), rounds=1)
    return max(times)


def row(name: str, kind: type[Explorer[Any]]) -> list[str]:
    sliders = [key for key, control in kind().controls.items() if hasattr(control, "max")]
    times = {slider: time_slider(kind, slider) for slider in sliders}
    worst = min(times, key=lambda slider: times[slider][1] / times[slider][0])
    move, afresh = times[worst]
    slowest = ms(slowest_corner(kind()))
    driven_by = "simulation" if kind._is_random else "formula"
    return [
        f"`{name}`",
        driven_by,
        f"`{worst}`",
        ms(move),
        ms(afresh),
        f"{afresh / move:.1f}×",
        slowest,
    ]


def main() -> None:
    header = [
        "Explorer",
        "By",
        "Least favourable slider",
        "Move",
        "Afresh",
        "Faster",
        "Slowest corner",
    ]
    print_table(header, itertools.starmap(row, EXPLORERS.items()))
