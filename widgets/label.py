"""Text that is cheap to move. Rasterising letters would otherwise be most of a frame's work."""

import re
from functools import lru_cache

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text
from numpy.typing import NDArray

Colour = tuple[float, float, float, float]
ALIGNMENT = {"left": 0, "center": 0.5, "right": 1}
MARGIN = 2  # pixels of room for letters that overhang
SPACE, BELOW_BASELINE, CENTRE = 0.3, 0.4, 0.72  # in units of the font size
NUMBER = re.compile(r"\d+(\.\d+,?|%)")


class Label(Text):
    """One line of level text, centred on its height, that reuses the pixels of words it has met."""

    def draw(self, renderer: RendererBase) -> None:
        figure = self.get_figure()
        if figure is None or figure.canvas.is_saving() or not self.get_visible():
            super().draw(renderer)
            return
        font, colour = self.get_fontproperties(), to_rgba(self.get_color())
        em = font.get_size_in_points() * figure.dpi / 72
        words = [_pixels(word, font, colour, figure.dpi) for word in self.get_text().split()]
        advances = [word.shape[1] - 2 * MARGIN + SPACE * em for word in words]

        x, y = self.get_transform().transform(self.get_position())
        x -= ALIGNMENT[self.get_horizontalalignment()] * (sum(advances) - SPACE * em) + MARGIN
        context = renderer.new_gc()
        for word, advance in zip(words, advances, strict=True):
            renderer.draw_image(context, round(x), round(y - CENTRE * em), word)
            x += advance


@lru_cache(maxsize=512)
def _pixels(word: str, font: FontProperties, colour: Colour, dpi: float) -> NDArray[np.uint8]:
    if not NUMBER.fullmatch(word):
        return _rasterised(word, font, colour, dpi)
    # A slider seldom gives the same number twice, so a number is put together from its digits.
    starts = np.cumsum([0] + [_advance(character, font, dpi) for character in word]).round()
    glyphs = [_pixels(character, font, colour, dpi) for character in word]
    number = np.zeros((len(glyphs[0]), int(starts[-1]) + 2 * MARGIN, 4), np.uint8)
    number[..., :3] = np.round(255 * np.array(colour[:3]))
    for start, glyph in zip(starts.astype(int), glyphs, strict=False):
        ink = number[:, start : start + glyph.shape[1], 3]
        np.maximum(ink, glyph[:, : ink.shape[1], 3], out=ink)
    return number


@lru_cache(maxsize=256)
def _advance(character: str, font: FontProperties, dpi: float) -> float:
    face = get_font(findfont(font))
    face.set_size(font.get_size_in_points(), dpi)
    return face.load_char(ord(character)).linearHoriAdvance / 65536  # FreeType's fixed point


def _rasterised(word: str, font: FontProperties, colour: Colour, dpi: float) -> NDArray[np.uint8]:
    em = font.get_size_in_points() * dpi / 72
    width = RendererAgg(1, 1, dpi).get_text_width_height_descent(word, font, ismath=False)[0]
    height = round(1.6 * em)
    canvas = RendererAgg(int(np.ceil(width)) + 2 * MARGIN, height, dpi)
    context = canvas.new_gc()
    context.set_foreground(colour)
    canvas.draw_text(context, MARGIN, height - round(BELOW_BASELINE * em), word, font, 0)
    return np.asarray(canvas.buffer_rgba())[::-1].copy()
