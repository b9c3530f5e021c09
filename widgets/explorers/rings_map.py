"""The map in lesson 6's explorer: a county, its rings, and the names of its chief lenders."""

from functools import cache, lru_cache

import numpy as np
from matplotlib.colors import PowerNorm
from numpy.typing import NDArray

import saekit as sk

from ..maps import SHARES, centres, rim
from ..marks import label, line, segments
from ..moving_map import moving_map
from ..picture import NotebookFigure
from ..style import INK, LOOKS

RING_COLOURS = {
    "own": INK,
    "ring 1": LOOKS["rings"].colour,
    "ring 2": "#007c89",
    "the rest": LOOKS["composite"].colour,
}
LENDERS_NAMED = 2
LETTER, ROW = 0.0215, 0.06  # the room that a name takes, in the map's widths and heights


@cache
def counties() -> sk.Geography:
    return sk.datasets.catalonia_counties()


@cache
def _centres() -> NDArray[np.float64]:
    return centres(counties())


@cache
def ring_numbers(place: int, rings: int) -> NDArray[np.int64]:
    around = counties().rings_around((counties().names or ())[place], rings=rings)
    return np.asarray(around, np.int64)


@cache
def _rim(place: int, ring: int) -> NDArray[np.float64]:
    return rim(counties(), ring_numbers(place, 3) <= ring)


@lru_cache(maxsize=256)
def _name_places(named: tuple[int, ...], bounds: tuple[float, ...]) -> NDArray[np.float64]:
    """Each name's two ends and height: near its county, and clear of ring 1 and the other names."""
    corner, size, names = np.array(bounds[:2]), np.array(bounds[2:]), counties().names or ()
    homes = (_centres() - corner) / size
    covered = np.vstack([(_rim(named[0], 1).T[::4] - corner) / size, homes[list(named)]])
    covered = np.vstack([covered, homes[ring_numbers(named[0], 3) <= 1]])
    found: list[tuple[float, float, float]] = []
    for place in named:
        half = LETTER * (len(names[place]) + 5) * (0.5 if found else 0.57)  # the first is bold
        across, up = np.linspace(half + 0.02, 0.98 - half, 12), np.linspace(0.03, 0.96, 24)
        x, y = (part.ravel() for part in np.meshgrid(across, up))
        under = abs(x[:, None] - covered[:, 0]) < half + 0.02
        clashes = (under & (abs(y[:, None] - covered[:, 1]) < ROW * 0.7)).any(axis=1) * 1.0
        clashes += 2 * ((y < 0.32) & (x + half > 0.36))  # the key
        for left, right, height in found:
            clashes += 4 * ((x + half > left) & (x - half < right) & (abs(y - height) < 1.2 * ROW))
        # A leader should not run through the dot of another named county.
        leaders = np.column_stack([homes[place, 0].clip(x - half, x + half), y]) - homes[place]
        for other in homes[[each for each in named if each != place]] - homes[place]:
            along = (leaders @ other / ((leaders**2).sum(axis=1) + 1e-9)).clip(0, 1)
            clashes += 0.5 * (np.hypot(*(along[:, None] * leaders - other).T) < 0.025)
        best = np.argmin(clashes + np.hypot(0.7 * (x - homes[place, 0]), y - homes[place, 1]))
        found.append((x[best] - half, x[best] + half, y[best]))
    return np.asarray(corner[[0, 0, 1]] + np.array(found) * size[[0, 0, 1]])


class LenderMap:
    """Every county, in the colour of its share in the chosen county's estimate."""

    def __init__(self, figure: NotebookFigure) -> None:
        self.axes = axes = figure.add_axes((0, 0, 1, 1), title="Whose data make the estimate")
        scale = PowerNorm(0.5, 0, 1)
        self._areas = moving_map(axes, counties(), cmap=SHARES, norm=scale, gid="shares")
        self._rims = [
            line(axes, f"rim {ring}", color=colour, linewidth=2.2, zorder=2.5 - ring / 10)
            for ring, colour in enumerate(list(RING_COLOURS.values())[:3])
        ]
        self._leaders = line(axes, color=INK, linewidth=0.9, marker="o", markersize=3.5, zorder=2.6)
        self._leaders.set_markevery(slice(0, None, 3))
        self._grounds = line(axes, color="white", linewidth=14, solid_capstyle="butt", zorder=2.7)
        self._names = [
            label(axes, gid=f"name {rank}", ha="center", fontweight="normal" if rank else "bold")
            for rank in range(1 + LENDERS_NAMED)
        ]
        self._keys = [
            label(axes, f"━ edge of {name}", color=RING_COLOURS[name], transform=axes.transAxes)
            for name in ("ring 1", "ring 2")
        ]
        for text, height in zip(self._keys, (0.255, 0.2), strict=True):
            text.set_position((0.6, height))

        bar = figure.colorbar(self._areas, figure.add_axes((0, 0, 1, 1)), orientation="horizontal")
        bar.set_ticks([0, 0.05, 0.25, 1], labels=["0", "5%", "25%", "100%"])
        bar.ax.set_title("A county's share", fontsize=10.5, fontweight="normal", pad=4)
        self._bar = bar.ax
        self.move_to(0.005)

    def move_to(self, left: float) -> None:
        self.axes.set_position((left, 0.02, 0.53, 0.9))
        self._bar.set_position((left + 0.21, 0.075, 0.27, 0.025))

    def show(self, named: tuple[int, ...], shares: NDArray[np.float64], rings: int) -> None:
        """`named` holds the chosen county's place, and then its chief lenders'."""
        self._areas.set_array(shares)
        for ring, outline in enumerate(self._rims):
            outline.set_visible(ring < rings)
            if ring < rings:
                outline.set_data(_rim(named[0], ring))
        for ring, text in enumerate(self._keys, 1):
            text.set_visible(ring < rings)

        left, right, height = _name_places(named, self.axes.viewLim.bounds).T
        x, y = _centres()[list(named)].T
        self._leaders.set_data(*segments((x, y), (x.clip(left, right), height)))
        self._grounds.set_data(*segments((left, height), (right, height)))
        names = counties().names or ()
        for rank, (text, place) in enumerate(zip(self._names, named, strict=True)):
            text.set_text(f"{names[place]} {shares[place]:.0%}")
            text.set_position(((left[rank] + right[rank]) / 2, height[rank]))
