# SPDX-License-Identifier: BSD-3-Clause
"""A partition marked on its picture: contours, one phase, or all in colour.

Pillow does the pasting, in 8 bits and a strip at a time, which keeps a large
photograph fast and small.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PIL import Image, ImageStat

from lcv.core.chunks import chunks
from lcv.rendering.palette import (
    BLUE,
    OPACITY,
    YELLOW,
    Color,
    contour_color,
    phase_colors,
)

# Muting squeezes the greys to a fifth, short of pure black and white. Steps of
# two greys do not show, and hide noise that would be slow to compress.
_DIMMED = [52 + grey // 10 * 2 for grey in range(256)]
_FADED = [196 + grey // 10 * 2 for grey in range(256)]
_BRIGHT = 150  # the grey that is as far from the dimmed as from the faded
_STRIPES = np.array([150] * 3 + [205] * 3, np.uint8)  # over excluded pixels
_STRIP = 1 << 16  # pixels drawn at a time, so that they stay in the cache
_SAMPLED_SIDE = 128  # pixels a side that tell the colour of the ground


@dataclass(frozen=True, eq=False)
class Marks:
    """An 8-bit grey or RGB ``picture``, and its int8 ``labels``.

    Label -1 is excluded. Contours are ``width`` pixels wide, in ``colour``.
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
        return _in_strips(draw, self.picture, line)

    def phase(self, number: int) -> np.ndarray:
        """One phase as it is, with its contour, and the rest muted.

        The rest fades to white round a dark phase, and dims round a bright
        one. The contour lies outside, so it hides none of the phase.
        """
        inside = self.labels == number
        dark = inside.any() and _mean(self._grey, inside) < _BRIGHT
        muted, color = (_FADED, BLUE) if dark else (_DIMMED, YELLOW)

        def draw(
            picture: Image.Image,
            grey: Image.Image,
            phase: Image.Image,
            line: Image.Image,
        ) -> Image.Image:
            canvas = grey.point(muted).convert("RGB")
            canvas.paste(color, mask=line)
            canvas.paste(picture, mask=phase)
            return canvas

        line = self._widened(_below_a_neighbour(inside) & (self.labels >= 0))
        return _in_strips(draw, self.picture, self._grey, inside, line)

    def overlay(self) -> np.ndarray:
        """Translucent colours over the picture; excluded pixels get none.

        The picture is turned to grey, lest its colours pass for a phase's.
        """
        colors = phase_colors(self.phases)

        def draw(grey: Image.Image, labels: Image.Image) -> Image.Image:
            painted = _painted(labels, colors)
            return Image.blend(grey.convert("RGB"), painted, OPACITY)

        shown = _in_strips(draw, self._grey, self.labels.view(np.uint8))
        if self.labels.min() < 0:
            excluded = self.labels < 0
            shown[excluded] = np.atleast_3d(self.picture)[excluded]
        return shown

    def cropped(self, box: tuple[slice, slice]) -> "Marks":
        """The part within some rows and columns."""
        return replace(self, picture=self.picture[box], labels=self.labels[box])

    def resized(self, size: tuple[int, int], width: int = 1) -> "Marks":
        """The same at another (width, height), where contours stay sharp."""
        labels = Image.fromarray(self.labels.view(np.uint8))
        labels = labels.resize(size, Image.Resampling.NEAREST)
        return replace(
            self,
            picture=resized(self.picture, size),
            labels=np.asarray(labels).view(np.int8),
            width=width,
        )

    @cached_property
    def _grey(self) -> np.ndarray:
        return np.asarray(Image.fromarray(self.picture).convert("L"))

    def _widened(self, line: np.ndarray) -> np.ndarray:
        for _ in range(self.width - 1):
            line[1:] |= line[:-1]
            line[:, 1:] |= line[:, :-1]
        return line


def _in_strips(
    draw: Callable[..., Image.Image], *layers: np.ndarray
) -> np.ndarray:
    """The RGB picture that ``draw`` makes of the layers, pixel by pixel."""
    H, W = layers[0].shape[:2]
    picture = np.empty((H, W, 3), np.uint8)
    for rows in chunks(H, _STRIP // W):
        strips = (Image.fromarray(layer[rows]) for layer in layers)
        picture[rows] = np.asarray(draw(*strips))
    return picture


def _mean(grey: np.ndarray, where: np.ndarray) -> float:
    return ImageStat.Stat(Image.fromarray(grey), Image.fromarray(where)).mean[0]


def color_for(picture: np.ndarray) -> Color:
    """The colour in which contours show on a picture."""
    down, across = (1 + n // _SAMPLED_SIDE for n in picture.shape[:2])
    ground = Image.fromarray(picture[::down, ::across]).convert("RGB")
    return contour_color(np.asarray(ground).reshape(-1, 3))


def boundaries(labels: np.ndarray) -> np.ndarray:
    """Contours one pixel wide, for 2-D int8 labels.

    They lie in the larger of the two phases, so thin strokes stay visible.
    """
    areas = [np.count_nonzero(labels == i) for i in range(labels.max() + 1)]
    # The largest phase has rank 1. Excluded pixels keep rank 0, below all.
    ranks = np.zeros(256, np.uint8)
    ranks[np.argsort(areas, kind="stable")[::-1]] = np.arange(len(areas)) + 1
    rank = Image.fromarray(labels.view(np.uint8)).point(ranks.tolist())
    return _below_a_neighbour(np.asarray(rank)) & (labels >= 0)


def _below_a_neighbour(x: np.ndarray) -> np.ndarray:
    """Where one of the four neighbours has a greater value."""
    below = np.zeros(x.shape, bool)
    below[1:] |= x[1:] < x[:-1]
    below[:-1] |= x[:-1] < x[1:]
    below[:, 1:] |= x[:, 1:] < x[:, :-1]
    below[:, :-1] |= x[:, :-1] < x[:, 1:]
    return below


def filled(labels: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """Each phase in its flat colour, from (phases,) or (phases, 3) uint8."""
    codes = labels.view(np.uint8)
    if colors.ndim == 2:
        return _in_strips(lambda strip: _painted(strip, colors), codes)
    greys = list(colors.tobytes().ljust(256, b"\0"))
    return np.asarray(Image.fromarray(codes).point(greys))


def _painted(labels: Image.Image, colors: np.ndarray) -> Image.Image:
    labels.putpalette(colors.tobytes().ljust(3 * 256, b"\0"))
    return labels.convert("RGB")


def hatched(picture: np.ndarray, excluded: np.ndarray) -> np.ndarray:
    """``picture`` with diagonal stripes, which no phase can be taken for."""
    if not excluded.any():
        return picture
    rows, columns = excluded.shape
    line = np.resize(_STRIPES, rows + columns - 1)
    stripes = np.lib.stride_tricks.sliding_window_view(line, columns)
    canvas = Image.fromarray(picture)
    canvas.paste(Image.fromarray(stripes), mask=Image.fromarray(excluded))
    return np.asarray(canvas)


def resized(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """A picture at another (width, height). Enlarged pixels stay crisp."""
    image = Image.fromarray(picture)
    if size[0] >= image.width:
        return np.asarray(image.resize(size, Image.Resampling.NEAREST))
    smooth = Image.Resampling.HAMMING
    return np.asarray(image.resize(size, smooth, reducing_gap=2))
