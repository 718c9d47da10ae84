# SPDX-License-Identifier: BSD-3-Clause
"""The size and the kind of the objects, from a rough split at each scale.

``x`` is signed so that the objects are bright.
"""

import math
from itertools import pairwise

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile
from lcv.methods.auto.objects import Objects, blur_width
from lcv.methods.auto.rough import Pieces, rough_split, thickness
from lcv.methods.auto.trend import trend

_NEARLY_BEST = (table.AS_GOOD + table.ACCEPTABLE) / 2
_SAME = 0.85  # the overlap, as a share of the union, of splits that agree


class Survey:
    """Scores each radius of envelope by the edges that its split explains."""

    def __init__(self, x: np.ndarray, domain: Domain) -> None:
        self._x, self._domain = x, domain
        self._step = domain.step_for(table.SURVEY_PIXELS)
        small, grid = domain.shrink(x, self._step)
        small = small - trend(small, grid)
        h = min(grid.steps)
        for blur in 0.7 * h, 1.4 * h, 2.8 * h:  # until something stands out
            smooth = grid.blur(small, blur)
            noise, values = grid.noise(smooth, 3 * blur), grid.sample(smooth)
            if quantile(values, 0.9995) - quantile(values, 0.25) > 12 * noise:
                break
        self._blur = blur if blur > h else 0.0
        here, there = grid.pairs(h)
        rises = smooth.take(there) - smooth.take(here)
        # Neither the noise nor the few strongest edges should count much.
        size = np.sqrt((np.abs(rises) - deviation(rises)).clip(0))
        rises = np.sign(rises) * size
        octaves = max(math.ceil(math.log2(grid.width / h)) - 2, 1)
        self.grid = grid
        self._scores: dict[float, float] = {}
        self._splits: dict[float, np.ndarray] = {}
        for radius in *(2 * h * 2**k for k in range(octaves)), math.inf:
            split = rough_split(_height(smooth, grid, radius), grid, noise)
            self._splits[radius] = split
            steps = split.take(there).astype(np.float32) - split.take(here)
            self._scores[radius] = (
                steps @ rises / (np.linalg.norm(steps) + TINY)
            )

    def _radii(self, share: float, most: float = np.inf) -> list[float]:
        """The radii under ``most`` that reach this share of the best score."""
        radii = [r for r in self._scores if r <= most] or [min(self._scores)]
        best = max(self._scores[r] for r in radii)
        return [r for r in radii if self._scores[r] >= min(share * best, best)]

    def _thickness(self, radius: float) -> float:
        """That of the split under this envelope, on a fine enough grid."""
        x, grid = self._domain.shrink(self._x, min(radius / 16, self._step))
        if grid.shape == self.grid.shape and radius in self._splits:
            return thickness(self._splits[radius], grid)
        blur = max(0.6 * min(grid.steps), self._blur)
        x = grid.blur(x, blur)
        noise = grid.noise(x, 3 * blur)
        return thickness(
            rough_split(_height(x, grid, radius), grid, noise), grid
        )

    def _needed(self) -> float:
        """The radius at which the score first is as good as the best."""
        radii = np.minimum(list(self._scores), self.grid.width / 2)
        best = np.maximum.accumulate(list(self._scores.values()))
        enough = int(np.argmax(best >= table.AS_GOOD * best[-1])) + 1
        return float(
            np.interp(table.AS_GOOD * best[-1], best[:enough], radii[:enough])
        )

    def _finds_whole(self) -> bool:
        """Whether a best split stays the same under the next wider envelope.

        Its pieces are then whole objects, and what more comes in is haze.
        """
        best = self._radii(table.AS_GOOD)
        return any(
            np.count_nonzero(a & b) > _SAME * np.count_nonzero(a | b)
            for (radius, a), (_, b) in pairwise(self._splits.items())
            if radius in best
        )

    def sigma(self, kind: str) -> float:
        """The objects' thickness."""
        width = self._domain.width
        if kind == "blobs":  # a narrow envelope would show only their texture
            share = _NEARLY_BEST if self._finds_whole() else table.ACCEPTABLE
            widest = max(self._radii(share))
            size = max(self._thickness(widest), self._needed() / 2)
            return min(size, widest / 2)
        # Most strokes are thin, and a wide envelope would show the stains.
        radius = min(self._radii(table.AS_GOOD, width / 8))
        needed = min(self._radii(table.TOO_NARROW, width / 8))
        radius = min(radius, max(width / 100, 4, needed))
        size = self._thickness(radius)
        if 2.2 * size >= radius:  # the envelope cut them short
            size = self._thickness(2 * radius)
        return (
            max(size, width * table.THINNEST_LINE) if kind == "lines" else size
        )

    @property
    def wide(self) -> np.ndarray:
        """The objects under the widest envelope that is nearly the best."""
        return self._splits[max(self._radii(_NEARLY_BEST))]

    def has_regions(self) -> bool:
        """Whether a split into large regions explains many of the edges too."""
        size = thickness(self._splits[math.inf], self.grid)
        return size > self.grid.width / 15 and math.inf in self._radii(0.75)

    def kind(self, skewed: bool) -> str:
        """Text if most of the outline is that of thin, long pieces."""
        grid, wide = self.grid, self.wide
        h, radius = max(grid.steps), max(grid.width / 100, 2, *grid.steps)
        thick = grid.dilate(grid.erode(wide, radius), radius)
        narrow = self._splits[min(self._radii(table.AS_GOOD, 2 * radius))]
        thin = narrow & ~grid.dilate(thick, radius)
        outlines = [
            np.count_nonzero(x & ~grid.erode(x, h)) for x in (thin, thick)
        ]
        if skewed and wide.ndim == 2 and outlines[0] > 3 * outlines[1]:
            pieces = Pieces(thin, grid)
            # A disc fills 0.79 of its box, and has 5 thicknesses squared.
            sparse = pieces.median(pieces.areas / pieces.extents**2) < 0.38
            if sparse or pieces.median(pieces.areas) > 10 * pieces.thickness**2:
                return "text"
        return "regions" if thickness(wide, grid) > grid.width / 10 else "blobs"


def _height(x: np.ndarray, domain: Domain, radius: float) -> np.ndarray:
    """``x`` above its envelope; at an infinite radius, above its trend."""
    return x - (
        trend(x, domain) if math.isinf(radius) else domain.opening(x, radius)
    )


def ridge_extent(x: np.ndarray, domain: Domain) -> float:
    """How far the bright ridges run, as a share of the image's width."""
    step = domain.width * table.THINNEST_LINE / 1.5
    x, grid = domain.shrink(x, step)
    sigma = 1.5 * min(grid.steps)
    model = Objects(
        x, grid, "lines", sigma, blur_width(x, grid, "lines", sigma)
    )
    pieces = Pieces(grid.within(model.z > table.ROWS["lines"].cut), grid)
    mean = pieces.areas @ pieces.extents / (pieces.areas.sum() + TINY)
    return float(max(mean, sigma) / grid.width)
