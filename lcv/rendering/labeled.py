# SPDX-License-Identifier: BSD-3-Clause
"""Labels drawn on their picture: as contours, in colour, or phase by phase.

Pillow does the pasting. scikit-image's ``mark_boundaries`` would not do: it
cannot put each contour in the larger of its two phases.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use
from PIL import Image, ImageChops

from lcv.rendering.display import in_strips
from lcv.rendering.palette import CONTOURS, Color, phase_colors, veil_color

# The picture shows faintly through a veil. Steps of two greys do not show, and
# hide noise that would be slow to compress.
_SHADING = np.arange(-128, 128)[:, None] // 12 * 2
_STRIPES = np.array([150] * 3 + [205] * 3, np.uint8)  # over excluded pixels
_SIDE_PER_RIM = 400  # pixels of a picture's side for each of a stroke's rim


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
        return _with_pillow(draw, self.picture, line)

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
            canvas = _painted(picture.convert("L"), veil)
            canvas.paste(vivid, mask=line)
            canvas.paste(picture, mask=phase)
            return canvas

        inside = self.labels == number
        line = self._widened(_below_a_neighbor(inside) & (self.labels >= 0))
        return _with_pillow(draw, self.picture, inside, line)

    def tints(self) -> np.ndarray:
        """New (phases, 3) uint8. Two phases need only the contours' colour."""
        if self.phases == 2:
            return np.array([self.color] * 2, np.uint8)
        return phase_colors(self.phases).copy()

    def overlay(self, ground: int) -> np.ndarray:
        """The objects in colour. The ground has none, so what was missed shows.

        An object's colour is shaded by how the picture differs from the phase's
        mean. In a plain blend, dark ink would stay dark, and the greys of two
        phases could cancel the contrast of their colours.
        """
        labels, tints = self.labels, self.tints()
        grey = np.asarray(Image.fromarray(self.picture).convert("L"))
        inside = (grey[labels == i] for i in range(self.phases))
        means = np.array([x.mean() if x.size else 0 for x in inside], np.uint8)
        # Several colours cannot all stand out from a picture's own.
        under = self.picture if self.phases == 2 else grey

        def draw(*layers: Image.Image) -> Image.Image:
            under, grey, level, codes, bare = layers
            shade = ImageChops.subtract(grey, level, 2, 128).convert("RGB")
            canvas = ImageChops.add(_painted(codes, tints), shade, offset=-128)
            canvas.paste(under, mask=bare)
            return canvas

        level, bare = filled(labels, means), (labels == ground) | (labels < 0)
        return _with_pillow(draw, under, grey, level, labels.view("u1"), bare)

    def strokes(self, marks: np.ndarray) -> np.ndarray:
        """Int8 ``marks`` in their tints or in white, with a black rim."""
        marked, rim = marks >= 0, 1 + max(marks.shape) // _SIDE_PER_RIM
        shown = np.array(Image.fromarray(self.picture).convert("RGB"))
        shown[scipy.ndimage.maximum_filter(marked, 2 * rim + 1)] = 0
        shown[marked] = self.tints()[marks[marked]]
        shown[marks == 0] = 255
        return shown

    def uncertainty(self, unsure: np.ndarray) -> np.ndarray:
        """The picture dimmed to grey, yellow as far as ``unsure`` nears 1."""
        grey = Image.fromarray(self.picture).convert("L")
        canvas = grey.point(lambda x: x // 2).convert("RGB")
        opacity = Image.fromarray((255 * unsure).astype(np.uint8))
        canvas.paste(CONTOURS[0], mask=opacity)
        return np.asarray(canvas)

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
        return _with_pillow(lambda strip: _painted(strip, colors), codes)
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


def _with_pillow(draw: Callable, *layers: np.ndarray) -> np.ndarray:
    """What ``draw`` makes of the layers, given to it as Pillow images."""
    return in_strips(lambda *rows: draw(*map(Image.fromarray, rows)), *layers)


def _painted(codes: Image.Image, colors: np.ndarray) -> Image.Image:
    """An RGB image with a row of the uint8 ``colors`` for each code."""
    codes.putpalette(colors.tobytes().ljust(3 * 256, b"\0"))
    return codes.convert("RGB")
