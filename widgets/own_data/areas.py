"""What the views share: an order for the areas, their hover texts, and the ring round one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike, NDArray

from saekit.own_data.analysis import Analysis

from ..marks import label
from ..style import INK, Style, drawable
from ..touch import Marks, Outlines, Touch
from ..words import figures

Places = NDArray[np.int64]

LONGEST_NAME = 40
RING: Style = {
    "marker": "o",
    "markersize": 13,
    "markeredgewidth": 1.5,
    "fillstyle": "none",
    "color": INK,
    "gid": "followed",
}


@dataclass(frozen=True)
class View:
    follow: Callable[[int], None] = lambda place: None  # rings and names the area in this place
    touches: Callable[[], Sequence[Touch]] = tuple


@dataclass(frozen=True)
class StillMarks(Marks):
    """Marks that never move, and so are described once however many areas there are."""

    @cached_property
    def _description(self) -> dict[str, Any]:
        return super().described()

    def described(self) -> dict[str, Any]:
        return self._description


@dataclass(frozen=True)
class StillOutlines(Outlines):
    """The same for a map."""

    @cached_property
    def _description(self) -> dict[str, Any]:
        return super().described()

    def described(self) -> dict[str, Any]:
        return self._description


def dots_for(analysis: Analysis) -> Style:
    count = len(analysis.direct.estimate)
    alpha = float(np.clip(30 / np.sqrt(count), 0.15, 1))
    return {"size": float(np.clip(36 / np.sqrt(count), 1.8, 7)), "alpha": alpha}


def quantity(analysis: Analysis) -> str:
    return shortened(analysis.direct.columns.get("estimate", "Estimate"), 36)


def by_precision(analysis: Analysis) -> Places:
    return np.argsort(-np.nan_to_num(analysis.direct_errors, nan=np.inf), kind="stable")


def about(analysis: Analysis, places: Places) -> tuple[list[str], tuple[str, list[float]]]:
    """For the areas in these places: what hovering says, and where a click puts `follow`."""
    rank = np.argsort(by_precision(analysis))
    rows = analysis.table.assign(direct_se=analysis.direct_errors, move=analysis.moves)
    texts = [_hover_text(row, analysis) for row in rows.iloc[places].itertuples()]
    return texts, ("follow", (100 * rank[places] / max(len(rank) - 1, 1)).tolist())


def marks(axes: Axes, x: ArrayLike, y: ArrayLike, analysis: Analysis, places: Places) -> Marks:
    return StillMarks(axes, x, y, *about(analysis, places))


def _hover_text(row: Any, analysis: Analysis) -> str:
    def number(value: float, digits: int = 4) -> str:
        return figures(value, digits) if np.isfinite(value) else "unknown"

    lines = [" ".join(row.Index.split()), "No sample"]
    if not np.isnan(row.direct):
        lines[1] = f"Direct {number(row.direct)}, standard error {number(row.direct_se, 2)}"
    lines.append(f"Estimate {number(row.estimate)}, reported error {number(row.rmse, 2)}")
    lines.append(f"Weight b = {number(row.weight, 2)}")
    if np.isfinite(row.move):
        lines[-1] += f"; moves by {number(row.move, 2)} standard errors"
    if analysis.intervals_hold and np.isfinite(row.low):
        lines.append(f"95% on average: {number(row.low)} to {number(row.high)}")
    if hasattr(row, "each_low") and np.isfinite(row.each_low):
        lines.append(f"95% for this area: {number(row.each_low)} to {number(row.each_high)}")
    if analysis.loss is not None:
        lines.append("Calls for action" if row.action else "Calls for no action")
    return "\n".join(lines)


def name_of(analysis: Analysis, place: int) -> str:
    return shortened(drawable((analysis.direct.names or ())[place], place), LONGEST_NAME)


def shortened(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 6]}…{text[-5:]}"


def headline(figure: Figure, axes: Axes, colour: str = INK) -> Text:
    """A line above the panels, for the name of the area that is followed."""
    figure.suptitle(" ")  # keeps the room
    text = label(axes, gid="name", color=colour, fontweight="bold", ha="center", in_layout=False)
    text.set(transform=figure.transFigure, position=(0.5, 0.965))
    return text
