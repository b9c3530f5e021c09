"""Small drawing helpers that the explorers and plots share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.typing import ArrayLike, NDArray

from .label import Label
from .picture import moving
from .style import DPI, Look, Style, drawable, kit_style

MOST_NAMED = 60


def line(axes: Axes, gid: str | None = None, **style: Any) -> Line2D:
    """An empty moving line. `gid` names it, for whoever wants to find it in the figure."""
    return moving(axes.plot([], [], gid=gid, **style)[0])


def label(axes: Axes, text: str = "", **style: Any) -> Text:
    """Moving text, taken literally: a dollar sign does not start a formula."""
    made = Label(0, 0, text, va="center", parse_math=False, clip_on=False, **style)
    axes.add_artist(made)
    return moving(made)


def retitle(axes: Axes, title: str, xlabel: str, ylabel: str | None = None) -> None:
    """Change the words around a plot. This redraws the background, so it is not for every frame."""
    ylabel = axes.get_ylabel() if ylabel is None else ylabel
    if (axes.get_title("left"), axes.get_xlabel(), axes.get_ylabel()) != (title, xlabel, ylabel):
        with kit_style():
            axes.set(title=title, xlabel=xlabel, ylabel=ylabel)


def name_ticks(axes: Axes, names: Sequence[str]) -> None:
    """Name the areas at 0, 1, 2, … along the x axis, unless there are too many to read."""
    axes.set_xticks([])
    if 0 < len(names) <= MOST_NAMED:
        names = [drawable(name, place) for place, name in enumerate(names)]
        turned: Style = {"rotation": 90, "fontsize": 7.5 if len(names) > 30 else 9}
        crowded = len(names) * max(map(len, names)) > 60
        axes.set_xticks(range(len(names)), names, parse_math=False, **(turned if crowded else {}))


def shape(axes: Axes, gid: str | None = None, **style: Any) -> Polygon:
    """An empty moving polygon."""
    polygon = moving(Polygon(np.zeros((3, 2)), **{"gid": gid, "linewidth": 0, **style}))
    axes.add_artist(polygon)
    return polygon


def segments(*points: tuple[ArrayLike, ArrayLike]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Many strokes as one line with gaps, which draws far faster than many lines."""
    arrays = np.broadcast_arrays(*(np.asarray(part, float) for point in points for part in point))
    gap = np.full(arrays[0].shape, np.nan)
    x, y = (np.stack([*arrays[start::2], gap], axis=-1).ravel() for start in (0, 1))
    return x, y


def spread_out(places: ArrayLike, gap: float, low: float, high: float) -> NDArray[np.float64]:
    """Move labels apart until they are `gap` from each other, in order and within limits."""
    wanted = np.asarray(places, float)
    order = np.argsort(wanted, kind="stable")
    room = gap * np.arange(len(order))
    packed = np.maximum.accumulate(np.clip(wanted[order], low, high) - room)
    spread = np.empty(len(order))
    spread[order] = np.minimum(packed, high - room[-1]) + room
    return spread


def clearest(text: Text, places: ArrayLike, lines: Sequence[Line2D]) -> tuple[float, float]:
    """The first of `places` where a centred label would touch no line, or else the roomiest."""
    to_pixels = text.get_transform().transform
    strokes = (Path(to_pixels(each.get_xydata())) for each in lines if np.size(each.get_xydata()))
    # A stroke with few points has long gaps between them, which a label could straddle.
    ink = [path.interpolated(max(1, 150 // len(path))).vertices for path in strokes]
    letter = text.get_fontproperties().get_size_in_points() * DPI / 72
    reach = letter * np.array([0.35 * len(text.get_text()) + 0.3, 0.7])
    apart = np.abs(to_pixels(places)[:, None] - np.concatenate(ink)) / reach
    room = np.nan_to_num(apart.max(axis=-1), nan=np.inf).min(axis=-1)
    x, y = np.asarray(places, float)[np.argmax(np.minimum(room, 1))]
    return x, y


def steady_limit(needed: float, usual: float, factor: float = 3) -> float:
    """An axis limit that stays at `usual`, and jumps by `factor` only when it has to."""
    steps = np.ceil(np.log(max(needed, usual * 1e-6) / usual) / np.log(factor))
    return float(usual * factor ** (steps if steps > 0 else min(steps + 1, 0)))


def key(figure: Figure, looks: Sequence[Look], *extra: Artist, **place: Any) -> None:
    """One row that names the markers, for marks too many to label one by one."""
    handles = [Line2D([], [], label=look.label, **look.points()) for look in looks] + list(extra)
    options = {"loc": "upper center", "ncols": min(len(handles), 5), "borderaxespad": 0.2, **place}
    legend = figure.legend(handles, [str(handle.get_label()) for handle in handles], **options)
    for text in legend.get_texts():
        text.set_parse_math(False)
