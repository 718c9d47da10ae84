# SPDX-License-Identifier: BSD-3-Clause
"""Objects too thick for the envelope, such as a headline or a bullet.

Unlike a stain, a shadow or a highlighter's stripe, such an object is about as
strong as the others, has a sharp rim most of the way round, bears no objects
of its own, and lies clear of the frame.
"""

import numpy as np
from scipy import ndimage

from lcv.methods.auto.domain import Domain, resample

_WIDEST = 1 / 5  # share of the image's width beyond which it is all ground
_MOST = 0.7  # of the others' contrast, and of its own rim
_SHARP = 0.56  # share of the contrast that a sharp rim falls by ...
_EDGE_PIXELS = 2  # ... within this distance
_MARK = 1 / 4  # share of the contrast that makes a mark on it an object
_MARKED = 0.1  # share of its area that text would mark


def bold_height(
    height: np.ndarray,
    envelope: np.ndarray,
    domain: Domain,
    radius: float,
    contrast: float,
) -> np.ndarray | None:
    """What the ``envelope`` of this radius took from them, if there are any."""
    widest = _WIDEST * domain.width
    if widest <= radius:
        return None
    x, grid = domain.shrink(envelope + height, radius / 4)
    x = grid.opening(x, 0.6 * radius)  # what the envelope reaches into
    under = grid.opening(x, widest)
    strong = grid.within(x - under > _MOST * contrast)
    if not strong.any():
        return None
    pieces, count = ndimage.label(strong)

    def exceeds(where: np.ndarray, x: np.ndarray, share: float) -> np.ndarray:
        """For each piece, whether the mean of x over ``where`` does."""
        return np.bincount(pieces[where], x[where] - share, count + 1) > 0

    h = min(grid.steps)
    reach = max(h, _EDGE_PIXELS)
    sharp = grid.dilate(x, reach) - grid.erode(x, reach) > _SHARP * contrast
    marks = resample((height > _MARK * contrast).astype(np.float32), x.shape)
    is_bold = exceeds(strong & ~grid.erode(strong, h), sharp, _MOST)
    is_bold &= ~exceeds(grid.erode(strong, radius), marks, _MARKED)
    is_bold[pieces[~grid.interior(2 * h)]] = False
    if not is_bold.any():
        return None
    near = grid.dilate(is_bold[pieces], 2 * h).astype(np.float32)
    above = (envelope - resample(under, domain.shape)).clip(0)
    return above * (resample(near, domain.shape) > 0.5)
