"""Pack a frame as a PNG, quickly.

A general encoder tries several filters on every row, which takes longer than all the rest of a
frame and gains little on a mostly white plot. This one filters nothing.
"""

import struct

import numpy as np

try:
    from isal import isal_zlib as zlib  # several times faster, but not built for every processor
except ImportError:
    import zlib  # type: ignore[no-redef]

BAND = 24  # rows at a time, which stay in the processor's cache


def encode_png(rgba: memoryview) -> bytes:
    """Encode a ``(height, width, 4)`` picture."""
    pixels = np.asarray(rgba)
    height, width, _ = pixels.shape
    rows = np.zeros((BAND, 1 + 4 * width), np.uint8)  # each row opens with its filter: none
    packer, packed = zlib.compressobj(1), []
    for top in range(0, height, BAND):
        band = pixels[top : top + BAND].reshape(-1, 4 * width)
        rows[: len(band), 1:] = band
        packed.append(packer.compress(rows[: len(band)].data))
    packed.append(packer.flush())
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)  # 8 bits a channel, RGBA
    chunks = [(b"IHDR", header), (b"IDAT", b"".join(packed)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )
