# SPDX-License-Identifier: BSD-3-Clause
"""Labels drawn on their picture: contours, one phase, or all in colour.

Pillow does the pasting. scikit-image's ``mark_boundaries`` would not do: it
cannot put each contour in the larger of its two phases.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PIL import Image, ImageStat

from lcv.rendering.display import in_strips, resized
from lcv.rendering.palette import BLUE, OPACITY, YELLOW, Color, phase_colors

# Muting squeezes the greys to a fifth, short of pure black and white. Steps of
# two greys do not show, and hide noise that would be slow to compress.
_DIMMED = [52 + grey // 10 * 2 for grey in range(256)]
_FADED = [196 + grey // 10 * 2 for grey in range(256)]
_BRIGHT = 150  # the grey that is as far from the dimmed as from the faded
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
        return _with_pillow(draw, self.picture, line)

    def phase(self, number: int) -> np.ndarray:
        """One phase as it is, with its contour, and the rest muted.

        The rest fades to white round a dark phase, and dims round a bright
        one. The contour lies outside, so it hides none of the phase.
        """
        inside = self.labels == number
        within = ImageStat.Stat(*map(Image.fromarray, (self._grey, inside)))
        dark = inside.any() and within.mean[0] < _BRIGHT
        muted, color = (_FADED, BLUE) if dark else (_DIMMED, YELLOW)

        def draw(*layers: Image.Image) -> Image.Image:
            picture, grey, phase, line = layers
            canvas = grey.point(muted).convert("RGB")
            canvas.paste(color, mask=line)
            canvas.paste(picture, mask=phase)
            return canvas

        line = self._widened(_below_a_neighbor(inside) & (self.labels >= 0))
        return _with_pillow(draw, self.picture, self._grey, inside, line)

    def overlay(self) -> np.ndarray:
        """Translucent colours over the picture; excluded pixels get none.

        The picture is made grey, so that only the phases have colour.
        """
        colors = phase_colors(self.phases)

        def draw(grey: Image.Image, labels: Image.Image) -> Image.Image:
            painted = _painted(labels, colors)
            return Image.blend(grey.convert("RGB"), painted, OPACITY)

        shown = _with_pillow(draw, self._grey, self.labels.view(np.uint8))
        if (excluded := self.labels < 0).any():
            shown[excluded] = np.atleast_3d(self.picture)[excluded]
        return shown

    def resized(self, size: tuple[int, int]) -> "LabeledPicture":
        """The same at another (width, height), where contours stay sharp."""
        nearest = Image.Resampling.NEAREST
        codes = Image.fromarray(self.labels.view(np.uint8))
        labels = np.asarray(codes.resize(size, nearest)).view(np.int8)
        return replace(self, picture=resized(self.picture, size), labels=labels)

    @cached_property
    def _grey(self) -> np.ndarray:
        return np.asarray(Image.fromarray(self.picture).convert("L"))

    def _widened(self, line: np.ndarray) -> np.ndarray:
        for _ in range(self.width - 1):
            line[1:] |= line[:-1]
            line[:, 1:] |= line[:, :-1]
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


def _painted(labels: Image.Image, colors: np.ndarray) -> Image.Image:
    labels.putpalette(colors.tobytes().ljust(3 * 256, b"\0"))
    return labels.convert("RGB")
