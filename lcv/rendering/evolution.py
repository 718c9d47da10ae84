# SPDX-License-Identifier: BSD-3-Clause
"""The contour pass by pass, as an animation."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from lcv.rendering import encode
from lcv.rendering.panels import YELLOW, boundaries
from lcv.rendering.slices import Slices

_FRAMES = 32
_PIXELS = 16_000_000  # in all frames together


class Evolution:
    """A callback for ``segment``. Of a long run it keeps ever fewer passes.

    Most of the motion is early, so the passes thinned first are the late ones.
    """

    def __init__(self, spacing: Sequence[float] | None = None) -> None:
        self._spacing = spacing
        self._frames: list[tuple[int, np.ndarray]] = []

    def __call__(self, n: int, labels: np.ndarray) -> None:
        if n == 0:
            self._slices = Slices(labels.shape, self._spacing)
        frames, picture = self._frames, self._slices(labels, -1)
        frames.append((n, picture))
        if len(frames) > min(max(_PIXELS // picture.size, 3), _FRAMES):
            times = np.log1p([n for n, _ in frames])
            del frames[1 + int((times[2:] - times[:-2]).argmin())]

    def gif(self, original: np.ndarray) -> bytes:
        """The kept passes over ``original``."""
        if original.ndim == 2:
            base = np.minimum(original, 253)
            palette = np.arange(254, dtype=np.uint8).repeat(3).tobytes()
        else:
            image = Image.fromarray(original)
            image = image.quantize(254, Image.Quantize.FASTOCTREE)
            base, palette = np.array(image), bytes(image.getpalette() or ())
        frames = [
            base | boundaries(labels) * np.uint8(255)
            for _, labels in self._frames
        ]
        return encode.gif(
            frames, palette[:765].ljust(765, b"\0") + bytes(YELLOW)
        )
