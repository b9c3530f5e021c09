import zlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from saekit.widgets import png

from .looking import pixels


@pytest.mark.parametrize("compressor", [png.zlib, zlib])
@pytest.mark.parametrize("size", [(1, 1), (12, 7), (50, 33)])
def test_pillow_reads_a_frame_back_exactly(size, compressor, monkeypatch):
    monkeypatch.setattr(png, "zlib", compressor)
    picture = np.random.default_rng(0).integers(256, size=(*size, 4), dtype=np.uint8)
    assert_array_equal(pixels(png.encode_png(picture.data)), picture[..., :3])
