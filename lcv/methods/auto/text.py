# SPDX-License-Identifier: BSD-3-Clause
"""What only text needs: bold ink, crowding, show-through and Canny's edges."""

import numpy as np

from lcv.methods.auto.domain import TINY, Domain, quantile, resample
from lcv.methods.auto.rough import pieces
from lcv.methods.auto.table import MOST, SHOW_THROUGH, SOME, STRONG


def with_bold(
    x: np.ndarray, height: np.ndarray, domain: Domain, ink: float, radius: float
) -> np.ndarray:
    """``height`` with the headlines and bullets that the envelope took.

    Unlike a stain or a highlighter's stripe, they are as strong as ``ink``,
    have a sharp rim, bear no writing, and lie clear of the frame.
    """
    small, grid = domain.shrink(x, radius / 2)
    small, h = grid.opening(small, radius / 2), max(grid.h, 2)
    above = grid.top_hat(small, max(domain.width / 4, radius))
    strong = grid.within(above > STRONG * ink)
    numbers, shares = pieces(strong)

    def excess(x: np.ndarray, where: np.ndarray) -> np.ndarray:
        return np.bincount(numbers[where], x[where], len(shares) + 1)

    sharp = grid.dilate(small, h) - grid.erode(small, h) > ink / 2
    bold = excess(sharp - STRONG, strong & ~grid.erode(strong, h)) > 0
    marks = resample(np.float32(1) * (height > ink / 4), grid.shape)
    bold &= excess(marks - SOME, grid.erode(strong, radius)) <= 0
    bold[numbers[~grid.interior(h)]] = False
    if not bold.any():
        return height
    near = resample(np.float32(1) * grid.dilate(bold[numbers], h), x.shape)
    whole = np.maximum(x - resample(small - above, x.shape), height)
    return np.where(near > 1 / 2, whole, height)


def crowding(z: np.ndarray, domain: Domain, sigma: float) -> float:
    """The height in the gaps between strokes, over the strokes' area."""
    ink, total = domain.within(z > 1 / 2), 0.0
    # Boxes come in whole pixels, so weigh those on either side of its width.
    reach, rest = divmod(4 / np.pi * sigma, 1)
    for radius, weight in (reach, 1 - rest), (reach + 1, rest):
        closed = domain.erode(domain.dilate(z > MOST, radius), radius)
        total += weight * z[domain.within(closed & ~ink)].clip(0).sum()
    return total / max(int(np.count_nonzero(ink)), 1)


def steepness(x: np.ndarray, rough: np.ndarray, domain: Domain) -> np.ndarray:
    """The length of the gradient, over that along the better outlines."""
    slope = np.zeros_like(x)
    for axis, h in enumerate(domain.steps):
        along = x.swapaxes(0, axis)
        slope.swapaxes(0, axis)[1:-1] += ((along[2:] - along[:-2]) / h) ** 2
    outline = domain.sample(slope, rough & ~domain.erode(rough, 1))
    return np.sqrt(slope / (quantile(outline, MOST) + TINY), out=slope)


def show_through(
    peak: np.ndarray, slope: np.ndarray, rough: np.ndarray, domain: Domain
) -> np.ndarray:
    """What the floor gains under strokes both fainter and softer than ink.

    Paper blurs what shows through it. ``slope``, the steepest nearby, is spent.
    """
    sharp = rough & (slope > STRONG)
    ink = max(quantile(domain.sample(peak, sharp), 1 / 2), TINY)
    slope /= np.maximum(peak, SOME * ink)
    slope /= quantile(domain.sample(slope, sharp), 1 / 2) + TINY
    soft = np.subtract(1 - SOME, slope, out=slope).clip(0, None, slope)
    return np.multiply(soft, SHOW_THROUGH * (ink - peak).clip(0), out=soft)


def canny(x: np.ndarray, slope: np.ndarray, domain: Domain) -> np.ndarray:
    """The crests of the slope of x that are strong somewhere along them."""
    inner = domain.interior(max(domain.steps))
    at = np.flatnonzero((slope > STRONG / 3) & inner)
    rises = [
        (x.take(at + stride) - x.take(at - stride)) / h**2
        for stride, h in zip(domain.strides, domain.steps, strict=True)
    ]
    # Uphill is diagonal from 22.5 degrees on, so that tangent rounds to 1.
    unit = 2 * np.tan(np.pi / 8) * np.abs(rises).max(axis=0)
    uphill = domain.strides @ np.rint(rises / unit).astype(np.intp)
    beside = np.maximum(slope.take(at + uphill), slope.take(at - uphill))
    at = at[slope.take(at) >= beside]
    edges = np.zeros(domain.shape, bool)
    edges.put(at, True)
    curve = pieces(edges)[0].take(at)
    edges.put(at, np.bincount(curve, slope.take(at) > STRONG)[curve] > 0)
    return edges
