"""The kit's look: one colour and one marker for each estimator, everywhere.

The hues follow Okabe and Ito's palette for colour-blind readers, darkened to be read as text.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import RLock
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.font_manager import findfont, fontManager, get_font

import saekit as sk
from saekit.methods import METHODS

Style = dict[str, Any]  # keywords for a matplotlib artist

INK = "#1f2328"
MUTED = "#59636e"
FAINT = "#d5dae0"
HARM = "#b3261e"
VARIANCE = "#2f7fa6"
SQUARED_BIAS = "#a66a00"

WIDTH_INCHES = 7.0
SCREEN_DPI = 100  # so a picture is laid out 700 px wide
DPI = 150  # and has pixels to spare for a projector or a dense screen
# matplotlib's own font lacks East Asian and Indian scripts, so these stand in where installed.
_WIDER = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS")
FONTS = ["DejaVu Sans", *sorted({*_WIDER} & {*fontManager.get_font_names()})]


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    marker: str

    def points(self, size: float = 6, **more: Any) -> Style:
        """Keywords for `Axes.plot` that draw this estimator's markers and no line."""
        scale = 1.6 if self.marker == "*" else 1  # a star looks smaller than it is
        marks = {"color": self.colour, "marker": self.marker, "markersize": size * scale}
        return {**marks, "linestyle": "none", "markeredgewidth": 0.6, **more}


LOOKS = {
    "direct": Look("direct", "#6b7280", "o"),
    "ideal": Look("ideal", "#00805c", "*"),
    "naive": Look("naive", "#b57500", "^"),
    "unbiased": Look("unbiased", "#c44e00", "v"),
    "supplied": Look("supplied", "#a8477f", "s"),
    "synthetic": Look("synthetic", "#a35a00", "H"),
    "auxiliary": Look("auxiliary", "#7a4b2a", "p"),
} | {
    name: Look(name, method.colour, method.marker)
    for key, method in METHODS.items()
    for name in (key, method.title)
}
_SPARE = [("#007c89", ">"), ("#1f2328", "h"), ("#8a7600", "<"), ("#b0306a", "d"), ("#3b5bdb", "8")]


def look_of(result: sk.Estimates) -> Look:
    """Its method's look, or else the default's, under its own title."""
    own = None if result.reason else LOOKS.get(result.title)
    return replace(own or LOOKS["default"], label=result.title)


def looks_for(names: list[str]) -> list[Look]:
    """The kit's looks for the names it knows, and spare ones for a learner's own estimators."""
    others = [name for name in names if name not in LOOKS]
    spare = {name: Look(name, *_SPARE[i % len(_SPARE)]) for i, name in enumerate(others)}
    return [(LOOKS | spare)[name] for name in names]


_SETTINGS: dict[str, Any] = {
    "font.family": FONTS,
    "font.size": 10.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#eceff2",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.handletextpad": 0.3,
    "legend.columnspacing": 1.1,
    "lines.linewidth": 2,
}

# JupyterLab can deliver slider moves on a second thread, and matplotlib's settings are global.
DRAWING = RLock()


def drawable(name: str, place: int) -> str:
    """An area's name, or its number if no font here can draw it."""
    fonts = [] if name.isascii() else [get_font(findfont(font)) for font in FONTS]
    missing = fonts and any(not any(f.get_char_index(ord(c)) for f in fonts) for c in name)
    return f"Area {place + 1}" if missing else name


@contextmanager
def kit_style() -> Iterator[None]:
    """Draw in the kit's style, whatever the learner has set, and leave their settings alone."""
    with DRAWING, mpl.style.context(["default", _SETTINGS]):
        yield
