# SPDX-License-Identifier: BSD-3-Clause
"""A flat surround, such as a fundus's black or a scan's margin."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain, deviation, quantile, resample
from lcv.methods.auto.octaves import Detail


@dataclass(frozen=True)
class Field:
    """The one solid piece that a flat surround encloses."""

    domain: Domain
    share: float
    side: str  # "dark" or "bright", against the surround
    padded: bool  # a box in a surround of one value

    def is_object(self, objects: str | None, kind: str | None) -> bool:
        """Whether it is the thing to find, not the place where to look."""
        if self.padded or kind in ("text", "lines"):
            return False
        if objects is None:
            return self.share < (2 / 3 if kind == "regions" else 1 / 3)
        return objects == self.side and self.share < 2 / 3


def find_field(x: np.ndarray, domain: Domain) -> Field | None:
    """The field inside a surround, if there is one and it holds any detail."""
    small, grid = domain.shrink(x, domain.step_for(table.SURVEY_PIXELS // 2))
    h, core = min(grid.steps), grid.interior(grid.width / 4)
    if min(grid.shape) < 16 or not core.any():
        return None
    rim = grid.used & ~grid.interior(h)
    middle = quantile(small[core], 0.5)
    # The surround is what the rim shows at its farthest from the middle.
    levels = quantile(small[rim], 0.15), quantile(small[rim], 0.85)
    level = max(levels, key=lambda value: abs(value - middle))
    if level == middle:
        return None
    away = np.abs((small - level) / (middle - level))  # 1 in the middle
    outside = _touching(grid.within(away < 0.25), rim)
    if outside[rim].mean() < 0.4 or deviation(away[outside]) > 0.05:
        return None  # it does not surround, or is not flat
    inside = _one_solid_piece(grid.used & ~outside)
    if inside is None:
        return None
    border = inside & grid.dilate(outside, 2 * h)
    if quantile(grid.dilate(away, 2 * h)[border], 0.5) < 0.35:
        return None  # no edge: the light fades out
    there, here = (_relief(small, grid, part) for part in (outside, inside))
    if there > max(here / 4, abs(middle - level) / 12):
        return None  # a shadow, with objects in it
    mask = resample((inside & ~border).astype(np.float32), domain.shape) > 0.5
    field = replace(domain, mask=domain.within(mask))
    if not field.count or Detail(x, field).blank:
        return None
    is_box = inside[ndimage.find_objects(inside.view(np.int8))[0]].mean() > 0.9
    return Field(
        field,
        np.count_nonzero(inside) / grid.count,
        "bright" if middle > level else "dark",
        bool(is_box) and quantile(away[outside], 0.75) < 1e-4,
    )


def _relief(x: np.ndarray, grid: Domain, part: np.ndarray) -> float:
    """How far the objects in ``part`` stand out. A step or a band does not."""
    h = min(grid.steps)
    part = grid.erode(part, 2 * h)
    within, radius = replace(grid, mask=part), grid.width / 25
    if not within.count:
        return 0.0
    x = within.blur(x, h)
    between = -within.opening(-x, radius) - within.opening(x, radius)
    return quantile(between[part], 0.98)


def _touching(part: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """The connected pieces of ``part`` that reach the rim."""
    pieces, count = ndimage.label(part)
    touches = np.bincount(pieces[rim], minlength=count + 1) > 0
    return touches[pieces] & part


def _one_solid_piece(part: np.ndarray) -> np.ndarray | None:
    """The largest piece, if it is nearly all of ``part``, and convex."""
    pieces, count = ndimage.label(part)
    if not count:
        return None
    largest = pieces == 1 + np.bincount(pieces.ravel())[1:].argmax()
    spanned = part.copy()
    for axis in range(part.ndim):
        after = np.maximum.accumulate(largest, axis)
        before = np.maximum.accumulate(np.flip(largest, axis), axis)
        spanned |= after & np.flip(before, axis)
    return largest if largest.sum() > 0.95 * spanned.sum() else None
