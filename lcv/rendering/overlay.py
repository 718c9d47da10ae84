# SPDX-License-Identifier: BSD-3-Clause
"""Colour over a picture: the objects, the strokes, or the uncertainty."""

import numpy as np
import scipy  # it loads scipy.ndimage, which is slow, on first use
from PIL import Image, ImageChops

from lcv.rendering.labeled import LabeledPicture, filled, painted, with_pillow
from lcv.rendering.palette import CONTOURS, phase_colors

_SIDE_PER_RIM = 400  # pixels of a picture's side for each of a stroke's rim


def colors(labeled: LabeledPicture) -> np.ndarray:
    """New (phases, 3) uint8. Two phases need only one: the contours' colour."""
    if labeled.phases == 2:
        return np.array([labeled.color] * 2, np.uint8)
    return phase_colors(labeled.phases).copy()


def overlay(labeled: LabeledPicture, ground: int) -> np.ndarray:
    """The objects in colour. The ground has none, so what was missed shows.

    An object's colour is shaded by how the picture differs from the phase's
    mean. In a plain blend, dark ink would stay dark, and the greys of two
    phases could cancel the contrast of their colours.
    """
    labels, tints = labeled.labels, colors(labeled)
    grey = np.asarray(Image.fromarray(labeled.picture).convert("L"))
    inside = (grey[labels == i] for i in range(labeled.phases))
    means = np.array([x.mean() if x.size else 0 for x in inside], np.uint8)
    # Several colours cannot all stand out from a picture's own.
    under = labeled.picture if labeled.phases == 2 else grey

    def draw(*layers: Image.Image) -> Image.Image:
        under, grey, level, codes, bare = layers
        shade = ImageChops.subtract(grey, level, 2, 128).convert("RGB")
        canvas = ImageChops.add(painted(codes, tints), shade, offset=-128)
        canvas.paste(under, mask=bare)
        return canvas

    level, bare = filled(labels, means), (labels == ground) | (labels < 0)
    return with_pillow(draw, under, grey, level, labels.view(np.uint8), bare)


def strokes(labeled: LabeledPicture, marks: np.ndarray) -> np.ndarray:
    """Int8 ``marks`` in the overlay's colours, and white, with a black rim."""
    marked, rim = marks >= 0, 1 + max(marks.shape) // _SIDE_PER_RIM
    shown = np.array(Image.fromarray(labeled.picture).convert("RGB"))
    shown[scipy.ndimage.maximum_filter(marked, 2 * rim + 1)] = 0
    shown[marked] = colors(labeled)[marks[marked]]
    shown[marks == 0] = 255
    return shown


def uncertainty(picture: np.ndarray, doubt: np.ndarray) -> np.ndarray:
    """The picture dimmed to grey, and yellow as far as ``doubt`` nears 1."""
    canvas = Image.fromarray(picture).convert("L").point(lambda x: x // 2)
    canvas = canvas.convert("RGB")
    opacity = Image.fromarray((255 * doubt).astype(np.uint8))
    canvas.paste(CONTOURS[0], mask=opacity)
    return np.asarray(canvas)
