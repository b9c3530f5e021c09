"""What the pointer can do in a picture. An explorer lists these, and `pointer.js` does the rest.

Places go to the browser in the picture's own pixels, from its top left corner.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import Any, Literal

import anywidget
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray
from traitlets import Dict, List

import saekit as sk

MOST_MARKS = 5000  # beyond which the pointer could not tell them apart
Click = tuple[str, Sequence[Any]]  # a control, and the value that each area gives it


@dataclass(frozen=True)
class Drag:
    """A slider's handle in the picture: a point at (x, y), or a rule if one of them is None.

    The slider's value is the handle's place `along` that axis, less `origin`, to some `power`. With
    `anywhere`, a press anywhere in the axes takes hold of it.
    """

    axes: Axes
    control: str
    x: float | None = None
    y: float | None = None
    along: Literal["x", "y"] = "x"
    origin: float = 0.0
    power: int = 1
    anywhere: bool = False

    def described(self, slider: Any) -> dict[str, Any]:
        left, bottom, right, top = _flipped(self.axes, self.axes.bbox.get_points()).ravel()
        limits = self.axes.viewLim
        middle = limits.x0 if self.x is None else self.x, limits.y0 if self.y is None else self.y
        x, y = _pixels(self.axes, [middle])[0]
        across = self.along == "x"
        return {
            "control": self.control,
            "along": self.along,
            "anywhere": self.anywhere,
            "x": None if self.x is None else float(np.clip(x, left, right)),
            "y": None if self.y is None else float(np.clip(y, top, bottom)),
            "box": [left, top, right, bottom],
            "pixels": [left, right] if across else [bottom, top],
            "values": (limits.intervalx if across else limits.intervaly).tolist(),
            "log": (self.axes.get_xscale() if across else self.axes.get_yscale()) == "log",
            "origin": float(self.origin),
            "power": self.power,
            "slider": [slider.min, slider.max, slider.step],
        }


@dataclass(frozen=True)
class Marks:
    """Points that stand for areas, and what to say of each: its name, a newline, its numbers.

    `x` and `y` broadcast to ``(D,)``, or to ``(marks, D)`` if each area has several.
    """

    axes: Axes
    x: ArrayLike
    y: ArrayLike
    texts: Sequence[str]
    click: Click | None = None

    def described(self) -> dict[str, Any]:
        kept = np.arange(0, len(self.texts), 1 + len(self.texts) // MOST_MARKS)
        x, y, area = np.broadcast_arrays(self.x, self.y, np.arange(len(self.texts)))
        x, y, area = (np.asarray(part, float)[..., kept].ravel() for part in (x, y, area))
        places = self.axes.transData.transform(np.column_stack([x, y]))
        low, high = self.axes.bbox.padded(2).get_points()
        shown = np.all((low <= places) & (places <= high), axis=1)
        points = np.column_stack([_flipped(self.axes, places), np.searchsorted(kept, area)])
        return {"points": points[shown].round().tolist(), **_about(self.texts, self.click, kept)}


@dataclass(frozen=True)
class Outlines:
    """The areas of a map, with a text for each in the map's order, as for `Marks`."""

    axes: Axes
    geography: sk.Geography
    texts: Sequence[str]
    click: Click | None = None

    def described(self) -> dict[str, Any]:
        return _about(self.texts, self.click, np.arange(len(self.texts)))

    def paths(self) -> list[str]:
        corners = _pixels(self.axes, [(0, 0), (1, 1)])
        return _paths(self.geography, (*corners[0], *(corners[1] - corners[0])))


Touch = Drag | Marks | Outlines


def joined(*names: str) -> str:
    """Some of the kit's scripts or style sheets, as one."""
    return "".join((files("saekit.widgets") / name).read_text("utf-8") for name in names)


def scene_of(size: Sequence[float], touches: Sequence[Touch], controls: Any) -> dict[str, Any]:
    return {
        "size": [*map(float, size)] if touches else [],
        "drags": [t.described(controls[t.control]) for t in touches if isinstance(t, Drag)],
        "marks": [touch.described() for touch in touches if isinstance(touch, Marks)],
        "maps": [touch.described() for touch in touches if isinstance(touch, Outlines)],
    }


class Pointer(anywidget.AnyWidget):
    """A clear layer over the picture. It answers a hover or a drag with no help from the kernel."""

    _esm = joined("pointer.js", "player.js", "live.js")

    scene = Dict().tag(sync=True)
    # Apart from the scene, as they are large and seldom change.
    outlines: List[list[str]] = List().tag(sync=True)
    request = Dict().tag(sync=True, echo_update=False)  # from the browser: a control and its value

    def show(self, scene: dict[str, Any], touches: Sequence[Touch]) -> None:
        with self.hold_sync():
            self.outlines = [touch.paths() for touch in touches if isinstance(touch, Outlines)]
            self.scene = scene


def _about(texts: Sequence[str], click: Click | None, kept: NDArray[np.int64]) -> dict[str, Any]:
    found: dict[str, Any] = {"texts": [texts[place] for place in kept]}
    if click is not None:
        found |= {"control": click[0], "values": np.asarray(click[1], object)[kept].tolist()}
    return found


def _pixels(axes: Axes, points: ArrayLike) -> NDArray[np.float64]:
    return _flipped(axes, axes.transData.transform(points))


def _flipped(axes: Axes, places: NDArray[np.float64]) -> NDArray[np.float64]:
    """Matplotlib counts from the bottom, and a browser from the top."""
    return np.asarray(places * (1, -1) + (0, axes.figure.bbox.height))


@lru_cache(maxsize=8)
def _paths(geography: sk.Geography, placing: tuple[float, ...]) -> list[str]:
    """Each outline as an SVG path, without the detail that is finer than a pixel."""

    def loop_path(loop: NDArray[np.float64]) -> str:
        points = np.round(placing[:2] + loop * placing[2:]).astype(int)
        points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
        return f"M{' '.join(map(str, points.ravel()))}Z"

    return ["".join(map(loop_path, loops)) for loops in geography.outlines or ()]
