# SPDX-License-Identifier: BSD-3-Clause
"""A picture as the bytes of a PNG, marked as written by this program."""

import io

import numpy as np
from PIL import Image, PngImagePlugin

from lcv.rendering.png_writer import large_png

#: Written near the start of every output. A rerun replaces only such files.
MARK = "lcv-mbo"
_LARGE = 1 << 19  # pixels from which a PNG's speed matters more than its size


def png(pixels: np.ndarray, effort: int = 1) -> bytes:
    """An 8-bit grey or RGB array as a PNG; ``effort`` is zlib's level."""
    if effort == 1 and pixels.shape[0] * pixels.shape[1] >= _LARGE:
        return large_png(pixels, MARK)
    file, info = io.BytesIO(), PngImagePlugin.PngInfo()
    info.add_text("Software", MARK)
    Image.fromarray(pixels).save(
        file, "PNG", compress_level=effort, pnginfo=info
    )
    return file.getvalue()
