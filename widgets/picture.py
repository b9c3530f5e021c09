"""A figure that can be redrawn while a slider is still moving.

Axes, ticks and titles are drawn once and cached as pixels. Each frame restores them, draws the
few artists that move, and packs the result as a PNG.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .png import encode_png
from .style import DPI, DRAWING, SCREEN_DPI, WIDTH_INCHES, kit_style

AnArtist = TypeVar("AnArtist", bound=Artist)


class NotebookFigure(Figure):
    """A figure that pyplot does not track, and that still shows itself in a notebook.

    Its `alt` says what it shows, for a reader who cannot see it.
    """

    def __init__(self, height: float, **options: Any) -> None:
        super().__init__(figsize=(WIDTH_INCHES, height), dpi=DPI, facecolor="white", **options)
        self.agg = FigureCanvasAgg(self)
        self.alt = ""

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        with kit_style():
            self.agg.draw()
            draw_moving(self)
            return png_bundle(encode_png(self.agg.buffer_rgba()), self.alt)


def png_bundle(png: bytes, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A picture for Jupyter to store, with its text alternative and the width to show it at."""
    shown = {"width": round(WIDTH_INCHES * SCREEN_DPI), "alt": alt}
    return {"image/png": png}, {"image/png": shown}


def moving(artist: AnArtist) -> AnArtist:
    """Mark an artist as one that changes from frame to frame."""
    artist.set_animated(True)
    return artist


def moving_artists(figure: Figure) -> list[Artist]:
    shown = (axes for axes in figure.axes if axes.get_visible())
    artists = (artist for axes in shown for artist in axes.get_children())
    return sorted((a for a in artists if a.get_animated()), key=lambda a: a.get_zorder())


def draw_moving(figure: NotebookFigure) -> None:
    renderer = figure.agg.renderer  # `draw_artist` would look it up again for each artist
    for artist in moving_artists(figure):
        artist.draw(renderer)


def _plotted_on(axes: Axes) -> set[Artist]:
    kinds = axes.lines, axes.collections, axes.patches, axes.texts, axes.images, axes.artists
    return {artist for kind in (*kinds, filter(None, [axes.get_legend()])) for artist in kind}


class Picture:
    """Turns a figure into frames, redrawing the background only when its axes have changed.

    A `watchful` one also follows what is drawn in the plain way, which is slower.
    """

    def __init__(self, figure: NotebookFigure, watchful: bool = False) -> None:
        self.figure, self._watchful = figure, watchful
        self._background: Any = None
        self._drawn_for: object = None
        self._built = list(figure.axes) if watchful else []
        self._added: dict[Axes, set[Artist]] = {}

    @contextmanager
    def afresh(self) -> Iterator[None]:
        """Take away what the last frame plotted in the plain way, and note what this one does."""
        for axes in self.figure.axes if self._built else ():
            if axes not in self._built:  # such as a colour bar's
                axes.remove()
        for axes, artists in self._added.items():
            for artist in artists & _plotted_on(axes):
                artist.remove()
            axes.containers.clear()
            axes.set_prop_cycle(None)
            axes.relim()
        before = {axes: _plotted_on(axes) for axes in self._built}
        try:
            yield
        finally:
            self._added = {a: new for a, old in before.items() if (new := _plotted_on(a) - old)}

    def frame(self) -> bytes:
        canvas = self.figure.agg
        with DRAWING:
            if (state := self._axes_state()) != self._drawn_for or self._is_plain():
                with kit_style():
                    canvas.draw()
                self._background, self._drawn_for = canvas.copy_from_bbox(self.figure.bbox), state
            else:
                canvas.restore_region(self._background)
            draw_moving(self.figure)
            return encode_png(canvas.buffer_rgba())

    def forget(self) -> None:
        """Draw the next frame whole, after a change that the axes do not show."""
        self._drawn_for = None

    def _is_plain(self) -> bool:
        """Whether anything that is not marked as `moving` has been added, or has changed."""
        return bool(self._added) or (self._watchful and self.figure.stale)

    def _axes_state(self) -> object:
        return self.figure.bbox.bounds, [
            (a.get_visible(), a.viewLim.bounds, a.get_xlabel(), a.get_ylabel(), a.get_title("left"))
            for a in self.figure.axes
        ]
