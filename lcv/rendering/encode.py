# SPDX-License-Identifier: BSD-3-Clause
"""Pictures as the bytes of files, each marked as written by this program."""

import io
from collections.abc import Iterable

import numpy as np
from PIL import Image, PngImagePlugin

from lcv.rendering.png_writer import large_png

#: Written near the start of every output. A rerun replaces only such files.
MARK = "lcv-mbo"
#: The index in a GIF's palette that stands for "as in the frame before".
UNCHANGED = 254
_LARGE = 1 << 19  # pixels from which a PNG's speed matters more than its size
_GIF_SIDE = 1 << 16  # the format holds only shorter sides
_FRAME_MS, _LAST_FRAME_MS = 250, 2000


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


def gif(frames: Iterable[np.ndarray], palette: bytes) -> bytes:
    """Arrays of palette indices as a loop that rests on its last frame.

    No frame may hold the index :data:`UNCHANGED`. Pillow's ``optimize`` would
    find those pixels itself, but it drops the frame of an idle pass.
    """
    images, before = [], None
    for frame in frames:
        step = 1 + max(frame.shape) // _GIF_SIDE
        change = frame
        if before is not None:
            change = np.where(frame == before, np.uint8(UNCHANGED), frame)
        image = Image.fromarray(change[::step, ::step])
        image.putpalette(palette)
        images.append(image)
        before = frame
    file = io.BytesIO()
    durations = [_FRAME_MS] * (len(images) - 1) + [_LAST_FRAME_MS]
    images[0].save(
        file,
        "GIF",
        save_all=True,
        append_images=images[1:],
        duration=durations if len(images) > 1 else durations[0],
        loop=0,
        optimize=False,
        transparency=UNCHANGED,
        disposal=1,  # each frame is drawn over the one before
        comment=MARK,
    )
    return file.getvalue()
