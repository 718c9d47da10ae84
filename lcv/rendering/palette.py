# SPDX-License-Identifier: BSD-3-Clause
"""The colours of phases and contours."""

import numpy as np

from lcv.core.input_image import brightness

Color = tuple[int, int, int]

#: Contours are yellow, as in the article, and blue where the ground is light.
YELLOW: Color = (255, 255, 0)
BLUE: Color = (0, 90, 255)
#: The share of a phase's colour in the overlay; the rest is the input.
OPACITY = 0.55

# Okabe and Ito's blue and orange come first. The others were picked one by
# one, as far as can be (CIEDE2000) from those before, in normal vision and
# without red, green or blue cones (Machado, Oliveira and Fernandes, 2009).
_PHASES = (
    "0072B2 E69F00 AA2255 DDFFBB 56B4E9 000044 887744 FFFF00 "
    "441100 0000FF AAFFFF 99BB66 445500 BB6688 EE22FF DDEE66"
)
_PALE = 175  # yellow is lost on a brighter pixel
_BLUISH = 60  # blue is lost on a pixel whose blue exceeds its red by more
_TOLERATED = 1 / 3  # share of the pixels on which yellow may be lost
_SAMPLED_SIDE = 128  # pixels a side that are enough to choose by


def phase_colors(count: int) -> np.ndarray:
    """(count, 3) uint8 colours that colour-blind readers can tell apart.

    They run from dark to bright as the phases do. In another order, blending
    with the input would cancel their contrast.
    """
    colors = np.frombuffer(bytes.fromhex(_PHASES), np.uint8)
    colors = colors.reshape(-1, 3)[:count]
    return colors[brightness(colors.T).argsort()]


def contour_color(picture: np.ndarray) -> Color:
    """The colour that shows best on an 8-bit grey or RGB picture."""
    down, across = (1 + n // _SAMPLED_SIDE for n in picture.shape[:2])
    some = np.atleast_3d(picture[::down, ::across]) * np.ones(3, int)
    red, _, blue = channels = some.reshape(-1, 3).T
    yellow_lost = np.mean(brightness(channels) > _PALE)
    blue_lost = np.mean(blue - red > _BLUISH)
    return BLUE if yellow_lost > max(blue_lost, _TOLERATED) else YELLOW
