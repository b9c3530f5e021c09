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


def encode_png(rgba: memoryview) -> bytes:
    """Encode a ``(height, width, 4)`` picture."""
    pixels = np.asarray(rgba)
    height, width, _ = pixels.shape
    rows = np.empty((height, 1 + 4 * width), np.uint8)
    rows[:, 0] = 0  # each row opens with its filter: none
    rows[:, 1:] = pixels.reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)  # 8 bits a channel, RGBA
    chunks = [(b"IHDR", header), (b"IDAT", zlib.compress(rows.data, 1)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )
