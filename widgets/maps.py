"""Drawing the areas of a map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

import saekit as sk
from saekit.core.checks import per_area

from .style import FAINT, MUTED

VALUES = "viridis"
SHARES = LinearSegmentedColormap.from_list("shares", ["#ffffff", "#b9a9e0", "#3d2478"])
GAIN_AND_LOSS = LinearSegmentedColormap.from_list("gain", ["#0063a6", "#f7f7f7", "#c44e00"])


def fill_areas(axes: Axes, geography: sk.Geography, **style: object) -> PathCollection:
    """Draw every area, in the map's order. Colour them with the collection's `set_array`."""
    if not isinstance(geography, sk.Geography) or geography.outlines is None:
        raise sk.InputError("A map needs a Geography with outlines: use read_geography or grid.")
    paths = [
        Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
        for loops in geography.outlines
    ]
    areas = PathCollection(paths, edgecolors=MUTED, linewidths=0.35 if len(paths) < 500 else 0)
    areas.set(transform=axes.transData, **style)
    axes.add_collection(areas, autolim=False)

    points = np.concatenate([loop for loops in geography.outlines for loop in loops])
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.01 * (high - low)
    axes.set(
        xlim=(low[0] - margin[0], high[0] + margin[0]),
        ylim=(low[1] - margin[1], high[1] + margin[1]),
    )
    in_degrees = np.all(np.abs(points) <= (180, 85)) and np.any(points != points.round())
    axes.set_aspect(1 / np.cos(np.radians((low[1] + high[1]) / 2)) if in_degrees else 1)
    axes.set_axis_off()
    return areas


def colour_areas(
    axes: Axes,
    geography: sk.Geography,
    values: ArrayLike | Mapping[Any, float],
    scale: Normalize,
    gid: str,
) -> PathCollection:
    """Draw every area in the colour of its value, matched by name. NaN is grey."""
    areas = fill_areas(axes, geography, cmap=VALUES, norm=scale, gid=gid)
    areas.set_array(per_area(values, "values", geography.names, (len(geography),)))
    areas.set_cmap(areas.get_cmap().with_extremes(bad=FAINT))
    return areas


def border(geography: sk.Geography, place: int) -> NDArray[np.float64]:
    """One area's outline as x and y, with gaps between its loops."""
    assert geography.outlines is not None
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for loop in geography.outlines[place] for part in (loop, gap)]).T


def rim(geography: sk.Geography, inside: ArrayLike) -> NDArray[np.float64]:
    """The outline of the areas marked as `inside`, without the borders that they share."""
    places = np.flatnonzero(inside).tolist()
    x, y = np.concatenate([border(geography, place) for place in places], axis=1)
    points = x + 1j * y
    strokes = np.column_stack([points[:-1], points[1:]])
    # A shared border is drawn twice, so its strokes' middles come up twice.
    _, which, times = np.unique(strokes.sum(axis=1), return_inverse=True, return_counts=True)
    kept = times[which] == 1
    broken = np.insert(points, np.flatnonzero(~kept) + 1, complex(np.nan, np.nan))
    known = np.isfinite(broken)
    known &= np.roll(known, 1) | np.roll(known, -1)
    broken = np.where(known, broken, complex(np.nan, np.nan))[known | np.roll(known, 1)]
    return np.array([broken.real, broken.imag])


def centres(geography: sk.Geography) -> NDArray[np.float64]:
    """The centre of gravity of each area's largest piece, ``(D, 2)``."""

    def size_and_centre(loop: NDArray[np.float64]) -> tuple[float, float, float]:
        (x, y), (next_x, next_y) = loop[:-1].T, loop[1:].T
        cross = x * next_y - next_x * y
        return cross.sum(), *((loop[:-1] + loop[1:]).T @ cross / (3 * cross.sum() or 1))

    return np.array([max(map(size_and_centre, loops))[1:] for loops in geography.outlines or ()])
