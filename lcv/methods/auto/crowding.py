# SPDX-License-Identifier: BSD-3-Clause
"""Small print, whose gaps are as thin as its strokes and half filled by blur.

The weights that clean a manuscript would clog its letters, since a boundary is
shorter without the gaps. So the more crowded a page, the more the data decides.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain

_CORE = 0.8  # the height from which a pixel is in a stroke's core
_REACH = 1.3  # half the widest gap that counts, in sigmas


def text_weights(
    height: np.ndarray, level: np.ndarray, domain: Domain, sigma: float
) -> table.Row:
    """The row of text, moved toward that of small print by the crowding."""
    row = table.ROWS["text"]
    crowding = _crowding(height, level, domain, sigma)
    share = float(np.interp(crowding, table.CROWDING, (0, 1)))
    changes: dict[str, Any] = {
        name: getattr(row, name) ** (1 - share) * weight**share
        for name, weight in table.SMALL_PRINT.items()
    }
    return replace(row, **changes)


def _crowding(
    height: np.ndarray, level: np.ndarray, domain: Domain, sigma: float
) -> float:
    """The height in the gaps between strokes, over the strokes' own area."""
    ink = domain.within(height > level / 2)
    cores = domain.within(height > _CORE * level)

    def in_gaps(radius: float) -> float:
        closed = domain.erode(domain.dilate(cores, radius), radius)
        gaps = domain.within(closed & ~ink)
        return float((height[gaps] / level[gaps]).clip(0).sum(dtype=float))

    # Boxes come in whole pixels, so take the two on either side of the reach.
    h = min(domain.steps)
    pixels, rest = divmod(_REACH * sigma / h, 1)
    total = (1 - rest) * in_gaps(pixels * h) + rest * in_gaps((pixels + 1) * h)
    return total / max(int(np.count_nonzero(ink)), 1)
