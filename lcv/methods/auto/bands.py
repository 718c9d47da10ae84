# SPDX-License-Identifier: BSD-3-Clause
"""A drawn band along one side, such as a microscope's bar of settings."""

from dataclasses import replace

import numpy as np

from lcv.methods.auto.domain import Domain

_SAME = 0.005  # of the spread; values this close are the band's one value
# The least share of that value in the band's outer row and in its other rows,
# which may hold writing, and the most in a row of the picture.
_OUTER, _INNER, _PICTURE = 0.9, 0.4, 0.1
_WIDEST = 1 / 3  # of the side


def without_bands(x: np.ndarray, domain: Domain) -> Domain:
    """``domain`` less each band of one value that ends at a straight line."""
    if x.ndim != 2 or domain.mask is not None:
        return domain
    mask = np.ones(x.shape, bool)
    for turns in range(4):
        np.rot90(mask, turns)[: _band_rows(np.rot90(x, turns))] = False
    return domain if mask.all() else replace(domain, mask=mask)


def _band_rows(x: np.ndarray) -> int:
    """The number of rows in a band along the top."""
    value = np.median(x[0])
    if np.mean(np.abs(x[0] - value) < _SAME) < _OUTER:
        return 0
    shares = np.mean(np.abs(x - value) < _SAME, axis=1)
    rows = int(np.argmax(shares < _PICTURE))
    if not 0 < rows < _WIDEST * len(x) or shares[rows:].mean() > _PICTURE:
        return 0
    return rows if shares[rows - 1] > _INNER else 0
