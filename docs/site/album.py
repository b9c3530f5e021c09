"""Where a recording's frames are kept, as small as they can be without looking different."""

import json
from hashlib import sha256
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

MOST_COLOURS = 256
UNSEEN_ERROR = 12  # the distance between two colours, in levels of red, green and blue


class Album:
    """A folder of files, named by their contents so that each is stored and loaded once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def add(self, png: bytes) -> str:
        if not (file := self.folder / f"{sha256(png).hexdigest()[:12]}.webp").exists():
            # A chart has few colours, so a palette is both smaller and sharper than lossy coding.
            _with_palette(png).save(file, lossless=True, method=1, quality=25)
        return file.name

    def add_data(self, data: object) -> str:
        """As a script, since a browser will load nothing else from a file:// address."""
        text = json.dumps(data, separators=(",", ":"))
        name = f"{sha256(text.encode()).hexdigest()[:12]}.js"
        (self.folder / name).write_text(f'(window.recorded??={{}})["{name}"]={text}', "ascii")
        return name


def _with_palette(png: bytes) -> Image.Image:
    """The picture with few colours. Pillow's own palettes tint the white and band a map's scale."""
    pixels = np.asarray(Image.open(BytesIO(png)).convert("RGBA")).view("<u4")[..., 0] & 0xFFFFFF
    # A chart is mostly runs of one colour, and there are far fewer runs to sort than pixels.
    starts = np.append(0, 1 + np.flatnonzero(np.diff(pixels.ravel())))
    lengths = np.diff(starts, append=pixels.size)
    codes, runs = np.unique(pixels.ravel()[starts], return_inverse=True)
    counts = np.bincount(runs, lengths)
    colours = codes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
    channels = np.ascontiguousarray(colours.T, np.int32)
    errors, nearest = np.full(len(codes), 3 * 255**2), np.zeros(len(codes), np.uint8)
    palette: list[int] = []
    # Add the colour that is worst served, counting by turns its area and only its error.
    while len(palette) < MOST_COLOURS and errors.max() > UNSEEN_ERROR**2:
        worst = int(np.argmax(errors if len(palette) % 2 else errors * counts))
        distances = ((channels - channels[:, [worst]]) ** 2).sum(axis=0)
        nearest[distances <= errors] = len(palette)
        errors = np.minimum(errors, distances)
        palette.append(worst)
    picture = Image.fromarray(np.repeat(nearest[runs], lengths).reshape(pixels.shape))
    picture.putpalette(colours[palette].tobytes())
    return picture
