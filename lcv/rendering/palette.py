# SPDX-License-Identifier: BSD-3-Clause
"""Colours that stand out from a picture, for colour-blind readers too."""

import numpy as np

from lcv.core.color import to_lab

Color = tuple[int, int, int]

#: Yellow, as in the article; vermilion, blue and magenta.
CONTOURS = ((255, 255, 0), (255, 80, 0), (0, 90, 255), (255, 0, 255))
#: Pale blue and sand, to lay over all but one phase.
_VEILS = ((165, 200, 245), (240, 210, 150))
# Okabe and Ito's blue and orange come first. The others were picked one by
# one, as far as can be (CIEDE2000) from those before and from every grey, in
# each of the visions below.
_PHASES = (
    "0072B2 E69F00 99FFAA 770000 8899FF 995500 550066 FFEE00 "
    "0000CC 998855 BBCCFF 33CC88 7788AA 445577 776644 8866FF"
)
# Linear RGB as it is seen normally, and without red, green or blue cones
# (Machado, Oliveira and Fernandes, 2009).
_VISIONS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]
_GAMMA = 2.2
_ACUITY = (100, 50, 50)  # in fine detail, hue counts for less than lightness
_CLEAR_LINE, _CLEAR_AREA = 25, 10  # distances that are plain to see
_TOLERATED = 5  # percent of the pixels on which a colour may be lost
_SAMPLED_SIDE = 48  # pixels a side that are enough to choose by


def phase_colors(count: int) -> np.ndarray:
    """(count, 3) uint8 colours, unlike each other and unlike any grey."""
    colors = np.frombuffer(bytes.fromhex(_PHASES), np.uint8)
    return colors.reshape(-1, 3)[:count]


def contour_color(picture: np.ndarray) -> Color:
    """The colour for lines on an 8-bit grey or RGB picture."""
    return _first_clear(CONTOURS, picture, _CLEAR_LINE)


def veil_color(picture: np.ndarray) -> Color:
    """A quiet colour that no part of the picture can be taken for."""
    return _first_clear(_VEILS, picture, _CLEAR_AREA)


def _first_clear(
    colors: tuple[Color, ...], picture: np.ndarray, clear: float
) -> Color:
    """The first that is ``clear`` in every vision, or else the clearest."""
    down, across = (1 + n // _SAMPLED_SIDE for n in picture.shape[:2])
    some = np.atleast_3d(picture[::down, ::across]) * np.ones(3)
    steps = _seen(np.array(colors))[:, :, None] - _seen(some)[:, None]
    distances = np.linalg.norm(steps, axis=-1)  # (vision, colour, pixel)
    clarity = np.percentile(distances, _TOLERATED, axis=-1).min(axis=0)
    return colors[np.minimum(clarity, clear).argmax()]


def _seen(colors: np.ndarray) -> np.ndarray:
    """8-bit (..., 3) colours in each vision, as (4, N, 3) weighted Lab."""
    linear = np.array(_VISIONS) @ (colors.reshape(-1, 3).T / 255) ** _GAMMA
    rgb = linear.clip(0, 1).swapaxes(0, 1) ** (1 / _GAMMA)
    return np.moveaxis(to_lab(rgb), 0, -1) * _ACUITY
