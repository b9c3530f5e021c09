"""A map that is cheap to recolour. Filling its outlines would be half of a frame's work."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from numpy.typing import NDArray

import saekit as sk

from .maps import fill_areas
from .picture import moving
from .style import MUTED

INKINESS = np.linspace(0, 1, 16)[:, None]  # how much of a pixel a border can cover


class MovingMap(PathCollection):
    """Areas on a white ground, which remember the pixels that each of them covers."""

    _traced_for: object = None

    def draw(self, renderer: RendererBase) -> None:
        figure = self.get_figure()
        if not isinstance(renderer, RendererAgg) or figure is None or figure.canvas.is_saving():
            super().draw(renderer)
        elif self.get_visible():
            canvas = np.asarray(renderer.buffer_rgba())
            placing = canvas.shape, self.get_transform().get_matrix().tobytes()
            if placing != self._traced_for:
                self._pixels, self._shades = self._trace(renderer)
                self._traced_for = placing
            fills = np.vstack([self.to_rgba(np.asarray(self.get_array())), np.ones(4)])
            shades = fills[:, None] * (1 - INKINESS) + INKINESS * to_rgba(MUTED)
            palette = (255 * shades).round().astype(np.uint8).view(np.uint32).ravel()
            canvas.view(np.uint32).ravel()[self._pixels] = palette.take(self._shades)

    def _trace(self, like: RendererAgg) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The pixels that the map touches, and each one's place in the palette."""

        def drawn(**style: Any) -> NDArray[np.uint8]:
            canvas = RendererAgg(like.width, like.height, like.dpi)
            areas = PathCollection(self.get_paths(), transform=self.get_transform(), **style)
            areas.set(figure=self.get_figure())
            areas.draw(canvas)
            return np.asarray(canvas.buffer_rgba()).reshape(-1, 4)

        # Each area is drawn in a colour that spells its number.
        count = len(self.get_paths())
        numbers = np.arange(count)[:, None] >> (0, 8, 16) & 255
        areas = drawn(facecolors=numbers / 255, linewidths=0, antialiaseds=False)
        ink = drawn(facecolors="none", edgecolors="black", linewidths=self.get_linewidth())[:, 3]
        pixels = np.flatnonzero(areas[:, 3] | ink)
        spelt = areas.view("<u4")[pixels, 0].astype(np.intp) & 0xFFFFFF
        area = np.where(areas[pixels, 3], spelt, count)
        return pixels, area * len(INKINESS) + ink[pixels] // (256 // len(INKINESS))


def moving_map(axes: Axes, geography: sk.Geography, **style: Any) -> MovingMap:
    """Like `fill_areas`, for a map whose colours change from frame to frame."""
    still = fill_areas(axes, geography)
    still.remove()
    areas = MovingMap(still.get_paths(), edgecolors=MUTED, linewidths=still.get_linewidth())
    areas.set(transform=axes.transData, **style)
    axes.add_collection(areas, autolim=False)
    return moving(areas)
