# SPDX-License-Identifier: BSD-3-Clause
"""A flat surround: a fundus's black, a scan's margin, a bar of settings."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain, deviation, quantile


def find_field(x: np.ndarray, grid: Domain) -> Domain | None:
    """The one convex piece that a flat surround leaves, if there is one."""
    core, h = grid.interior(grid.width / 4), grid.h
    middle = quantile(x[core], 1 / 2)
    # The surround is what the rim shows at its farthest from the middle.
    levels = quantile(x[grid.rim], 1 / 6), quantile(x[grid.rim], 5 / 6)
    level = max(levels, key=lambda value: abs(value - middle))
    if level == middle or min(grid.shape) < 16 or not core.any():
        return None
    away = np.abs((x - level) / (middle - level))  # 1 in the middle
    pieces, count = ndimage.label(grid.within(away < 1 / 4))
    # The hole of a ring is surround too, and the ring is then not convex.
    is_outside = np.bincount(pieces.ravel()) > 2 * table.RARE * grid.count
    is_outside |= np.bincount(pieces[grid.rim], minlength=count + 1) > 0
    outside = is_outside[pieces] & (pieces > 0)
    pieces, count = ndimage.label(grid.used & ~outside)
    if not count or deviation(away[outside]) > table.SOME / 2:
        return None
    field = pieces == 1 + np.bincount(pieces.ravel())[1:].argmax()
    # A convex piece holds the midpoints of its pixels, paired at random.
    at = np.argwhere(field)
    halfway = (at + np.random.RandomState(0).permutation(at)) // 2
    convex = field[tuple(halfway.T)].mean() > 1 - 2 * table.FEW
    if not convex or len(at) < (1 - table.SOME / 2) * np.count_nonzero(pieces):
        return None
    # Where the light only fades out, there is no edge to the field.
    border = field & grid.dilate(outside, h)
    sharp = quantile(grid.dilate(away, 3 * h)[border], 1 / 2) > 1 / 2
    field &= ~(grid.dilate(outside, 2 * h) & (away < 1 / 2))
    field &= ~grid.dilate(grid.used & ~field, 2 * h)  # without its blurred rim
    return replace(grid, mask=field) if sharp and field.any() else None
