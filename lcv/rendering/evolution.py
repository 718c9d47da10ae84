# SPDX-License-Identifier: BSD-3-Clause
"""The contour pass by pass, as an animated GIF.

Unchanged pixels are made transparent here. Pillow's ``optimize`` can do that
too, but it drops the frame of a pass that changed nothing.
"""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image

from lcv.rendering.display import sample
from lcv.rendering.encode import MARK
from lcv.rendering.labeled import boundaries
from lcv.rendering.palette import Color
from lcv.rendering.slices import MiddleSlices

_FEWEST_FRAMES, _MOST_FRAMES = 3, 32
_PIXELS = 16_000_000  # in all frames together, unless they are the fewest
_FRAME_MS, _LAST_FRAME_MS = 250, 2000
_GIF_SIDE = 1 << 16  # the format holds only shorter sides
# Of the 256 colours of a GIF, the input gets all but the last two.
_SHADES = 254
_UNCHANGED, _CONTOUR = np.uint8(254), np.uint8(255)


class Evolution:
    """A callback for ``segment`` that keeps some passes as frames.

    Most of the motion is early, so a long run drops late passes first.
    """

    def __init__(self, spacing: Sequence[float] | None = None) -> None:
        self._spacing = spacing
        self._frames: dict[int, np.ndarray] = {}

    def __call__(self, n: int, labels: np.ndarray) -> None:
        if n == 0:
            self._slices = MiddleSlices(labels.shape, self._spacing)
        self._frames[n] = frame = self._slices(labels, -1)
        room = np.clip(_PIXELS // frame.size, _FEWEST_FRAMES, _MOST_FRAMES)
        if len(self._frames) > room:
            # The kept passes stay evenly spread on a logarithmic axis.
            passes = list(self._frames)
            times = np.log1p(passes)
            gaps = times[2:] - times[:-2]
            del self._frames[passes[1 + gaps.argmin()]]

    def gif(self, original: np.ndarray, color: Color) -> bytes:
        """The kept passes over ``original``, with contours in ``color``."""
        ground, shades = _indexed(original)
        step = 1 + max(ground.shape) // _GIF_SIDE
        images, before = [], np.full_like(ground, _UNCHANGED)
        for labels in self._frames.values():
            frame = np.maximum(ground, boundaries(labels) * _CONTOUR)
            change, before = np.where(frame == before, _UNCHANGED, frame), frame
            images.append(Image.fromarray(change[::step, ::step]))
            images[-1].putpalette(shades.ljust(3 * 255, b"\0") + bytes(color))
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
            transparency=int(_UNCHANGED),
            disposal=1,  # each frame is drawn over the one before
            comment=MARK,
        )
        return file.getvalue()


def _indexed(picture: np.ndarray) -> tuple[np.ndarray, bytes]:
    """A picture as indices into a palette, and that palette's RGB bytes."""
    if picture.ndim == 2:
        greys = np.arange(_SHADES, dtype=np.uint8)
        return np.minimum(picture, greys[-1]), greys.repeat(3).tobytes()
    some = Image.fromarray(sample(picture.reshape(-1, 1, 3)))
    found = some.quantize(_SHADES, Image.Quantize.FASTOCTREE)
    shades = bytes(found.getpalette() or ())[: 3 * _SHADES]
    found.putpalette(shades)  # so that no pixel takes a reserved index
    image = Image.fromarray(picture)
    image = image.quantize(palette=found, dither=Image.Dither.NONE)
    return np.asarray(image), shades
