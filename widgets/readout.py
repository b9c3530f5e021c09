"""A number that changes on every frame, where a `Label` would rasterise each new value."""

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.text import Text

from .label import CENTRE, MARGIN, _pixels

GAP = 0.05  # between characters, in units of the font size


class Readout(Text):
    """One word, ending at its position and centred on its height, drawn a character at a time."""

    def draw(self, renderer: RendererBase) -> None:
        figure = self.get_figure()
        if figure is None or figure.canvas.is_saving() or not self.get_visible():
            super().draw(renderer)
            return
        font, colour = self.get_fontproperties(), to_rgba(self.get_color())
        em = font.get_size_in_points() * figure.dpi / 72
        x, y = self.get_transform().transform(np.array([self.get_unitless_position()]))[0]
        context = renderer.new_gc()
        for character in reversed(self.get_text()):
            glyph = _pixels(character, font, colour, figure.dpi)
            x -= glyph.shape[1] - 2 * MARGIN
            renderer.draw_image(context, round(x) - MARGIN, round(y - CENTRE * em), glyph)
            x -= GAP * em
