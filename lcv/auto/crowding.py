# SPDX-License-Identifier: BSD-3-Clause
"""Small print, whose gaps are as thin as its strokes and half filled by blur.

The weights that clean a manuscript would clog its letters, since a boundary is
shorter without the gaps. So the more crowded a page, the more the data decides.
"""

from dataclasses import replace

import numpy as np

from lcv.auto import table
from lcv.auto.domain import Domain

_CORE = 0.8  # the height from which a pixel is in a stroke's core
_REACH = 1.3  # half the widest gap that counts, in sigmas


def text_weights(z: np.ndarray, domain: Domain, sigma: float) -> table.Row:
    """The row of text, moved toward that of small print by the crowding."""
    row = table.ROWS["text"]
    share = np.interp(_crowding(z, domain, sigma), table.CROWDING, (0, 1))
    lam, beta, cut = (
        float(open_text * (crowded / open_text) ** share)
        for open_text, crowded in zip(
            (row.lam, row.beta, row.cut), table.SMALL_PRINT, strict=True
        )
    )
    return replace(row, lam=lam, beta=beta, cut=cut)


def _crowding(z: np.ndarray, domain: Domain, sigma: float) -> float:
    """The height in the gaps between strokes, over the strokes' own area."""
    ink, cores = domain.within(z > 0.5), domain.within(z > _CORE)

    def in_gaps(radius: float) -> float:
        closed = domain.erode(domain.dilate(cores, radius), radius)
        return float(z[domain.within(closed & ~ink)].clip(0).sum(dtype=float))

    # Boxes come in whole pixels, so take the two on either side of the reach.
    h = min(domain.steps)
    pixels, rest = divmod(_REACH * sigma / h, 1)
    height = (1 - rest) * in_gaps(pixels * h) + rest * in_gaps((pixels + 1) * h)
    return height / max(int(np.count_nonzero(ink)), 1)
