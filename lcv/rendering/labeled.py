# SPDX-License-Identifier: BSD-3-Clause
"""Labels drawn on their picture: as contours, or one phase at a time.

Pillow does the pasting. scikit-image's ``mark_boundaries`` would not do: it
cannot put each contour in the larger of its two phases.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from lcv.rendering.display import in_strips
from lcv.rendering.palette import Color, veil_color

# The picture shows faintly through a veil. Steps of two greys do not show, and
# hide noise that would be slow to compress.
_SHADING = np.arange(-128, 128)[:, None] // 12 * 2
_STRIPES = np.array([150] * 3 + [205] * 3, np.uint8)  # over excluded pixels


@dataclass(frozen=True, eq=False)
class LabeledPicture:
    """An 8-bit grey or RGB ``picture``, and its int8 ``labels``.

    Label -1 is excluded. Contours are ``width`` pixels wide, in ``color``.
    """

    picture: np.ndarray
    labels: np.ndarray
    phases: int
    color: Color
    width: int = 1

    def contours(self) -> np.ndarray:
        """The boundaries over the picture."""

        def draw(picture: Image.Image, line: Image.Image) -> Image.Image:
            canvas = picture.convert("RGB")
            canvas.paste(self.color, mask=line)
            return canvas

        line = self._widened(boundaries(self.labels))
        return with_pillow(draw, self.picture, line)

    def phase(self, number: int) -> np.ndarray:
        """One phase as it is, with its contour, and the rest under a veil.

        The veil is tinted, so that no phase, dark or bright, passes for it.
        The contour lies outside, so it hides none of the phase.
        """
        tint = veil_color(self.picture)
        vivid = tuple(2 * c - 255 for c in tint)  # the tint, without its white
        veil = (_SHADING + tint).clip(0, 255).astype(np.uint8)

        def draw(*layers: Image.Image) -> Image.Image:
            picture, phase, line = layers
            canvas = painted(picture.convert("L"), veil)
            canvas.paste(vivid, mask=line)
            canvas.paste(picture, mask=phase)
            return canvas

        inside = self.labels == number
        line = self._widened(_below_a_neighbor(inside) & (self.labels >= 0))
        return with_pillow(draw, self.picture, inside, line)

    def _widened(self, line: np.ndarray) -> np.ndarray:
        """A line grows away from the boundary, so that it stays on its side."""
        for _ in range(self.width - 1):
            x = self.labels
            edge = _below_a_neighbor(x) | _below_a_neighbor(-x)
            line |= _below_a_neighbor(line) & ~edge
        return line


def boundaries(labels: np.ndarray) -> np.ndarray:
    """Contours one pixel wide, for 2-D int8 labels.

    They lie in the larger of the two phases, so thin strokes stay visible.
    """
    areas = [np.count_nonzero(labels == i) for i in range(labels.max() + 1)]
    # The largest phase has rank 1. Excluded pixels keep rank 0, below all.
    ranks = np.zeros(256, np.uint8)
    ranks[np.argsort(areas, kind="stable")[::-1]] = np.arange(len(areas)) + 1
    return _below_a_neighbor(filled(labels, ranks)) & (labels >= 0)


def filled(labels: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """Each phase in its flat colour, from (phases,) or (phases, 3) uint8."""
    codes = labels.view(np.uint8)
    if colors.ndim == 2:
        return with_pillow(lambda strip: painted(strip, colors), codes)
    greys = list(colors.tobytes().ljust(256, b"\0"))
    return np.asarray(Image.fromarray(codes).point(greys))


def hatched(picture: np.ndarray, excluded: np.ndarray) -> np.ndarray:
    """``picture`` with diagonal stripes, which no phase can be taken for."""
    if not excluded.any():
        return picture
    rows, columns = excluded.shape
    line = np.resize(_STRIPES, rows + columns - 1)
    stripes = np.lib.stride_tricks.sliding_window_view(line, columns)
    layers = map(Image.fromarray, (stripes, picture, excluded))
    return np.asarray(Image.composite(*layers))


def _below_a_neighbor(x: np.ndarray) -> np.ndarray:
    """Where one of the four neighbours has a greater value."""
    below = np.zeros(x.shape, bool)
    below[1:] |= x[1:] < x[:-1]
    below[:-1] |= x[:-1] < x[1:]
    below[:, 1:] |= x[:, 1:] < x[:, :-1]
    below[:, :-1] |= x[:, :-1] < x[:, 1:]
    return below


def with_pillow(draw: Callable, *layers: np.ndarray) -> np.ndarray:
    """What ``draw`` makes of the layers, given to it as Pillow images."""
    return in_strips(lambda *rows: draw(*map(Image.fromarray, rows)), *layers)


def painted(codes: Image.Image, colors: np.ndarray) -> Image.Image:
    """An RGB image with a row of the uint8 ``colors`` for each code."""
    codes.putpalette(colors.tobytes().ljust(3 * 256, b"\0"))
    return codes.convert("RGB")
