# SPDX-License-Identifier: BSD-3-Clause
"""Pictures as the bytes of files, each marked as written by this program."""

import io
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PIL import Image, PngImagePlugin

#: Stands near the start of every output, so that a rerun knows its own.
MARK = "lcv-mbo"
_UNCHANGED = 254


def png(pixels: np.ndarray, effort: int = 1) -> bytes:
    """An 8-bit grey or RGB array as a PNG; ``effort`` is zlib's level."""
    file, info = io.BytesIO(), PngImagePlugin.PngInfo()
    info.add_text("Software", MARK)
    Image.fromarray(pixels).save(
        file, "PNG", compress_level=effort, pnginfo=info
    )
    return file.getvalue()


def gif(frames: Sequence[np.ndarray], palette: bytes) -> bytes:
    """Arrays of palette indices as a loop that rests on its last frame.

    Index 254 must be free: it stands for "as in the frame before".
    """
    changes = [
        np.where(new == old, np.uint8(_UNCHANGED), new)
        for old, new in pairwise(frames)
    ]
    step = 1 + max(frames[0].shape) // 65536  # the format's limit
    images = [Image.fromarray(x[::step, ::step]) for x in (frames[0], *changes)]
    for image in images:
        image.putpalette(palette)
    file = io.BytesIO()
    durations = [250] * (len(images) - 1) + [2000]
    images[0].save(
        file,
        "GIF",
        save_all=True,
        append_images=images[1:],
        duration=durations if len(images) > 1 else durations[0],
        loop=0,
        optimize=False,
        transparency=_UNCHANGED,
        disposal=1,
        comment=MARK,
    )
    return file.getvalue()


def tiff(volume: np.ndarray, spacing: Sequence[float] | None) -> bytes:
    """An 8-bit volume as an ImageJ stack that keeps its voxel size."""
    import tifffile

    z, y, x = spacing or (1.0, 1.0, 1.0)
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        volume[:, None, :, :, None],
        imagej=True,
        photometric="minisblack",
        resolution=(1 / x, 1 / y),
        metadata={"axes": "ZCYXS", "spacing": z},
        software=MARK,
    )
    return file.getvalue()
