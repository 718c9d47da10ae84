# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of objects on a ground: text, lines and blobs.

``x`` is signed so that the objects are bright.
"""

import math

import numpy as np
from scipy.special import ndtri

from lcv.methods.auto import table
from lcv.methods.auto.bold import bold_height
from lcv.methods.auto.crowding import text_weights
from lcv.methods.auto.domain import TINY, Domain, flat_strides, quantile
from lcv.methods.auto.edges import canny
from lcv.methods.auto.ridges import evidence, ridges
from lcv.methods.auto.rough import rough_split
from lcv.methods.auto.trend import trend


def blur_width(x: np.ndarray, domain: Domain, kind: str, sigma: float) -> float:
    """The blur that suits the objects' size, and the noise beside them."""
    row = table.ROWS[kind]
    least = math.hypot(table.PIXEL_BLUR, table.SIZE_BLUR * sigma)
    if not row.noise:
        return least
    small, grid = domain.shrink(
        x, max(sigma / 2, domain.step_for(3 * table.SURVEY_PIXELS))
    )
    small = grid.blur(small, least)
    height = small - grid.opening(small, max(row.envelope * sigma, *grid.steps))
    rough = rough_split(height, grid, grid.noise(height, 3 * least))
    noise = domain.noise(x, 1) / _contrast(height, rough, grid)
    return math.hypot(least, min(row.noise * noise, sigma / 2))


class Objects:
    """``z`` is 0 on the ``ground``, and 1 at the level of the objects nearby.

    ``edges`` are where a boundary is free, and ``row`` has the weights.
    ``distinct`` tells whether the typical object stands clear of the clutter,
    and ``is_cut`` whether the envelope has cut through any that are too large.
    """

    def __init__(
        self,
        x: np.ndarray,
        domain: Domain,
        kind: str,
        sigma: float,
        blur: float,
    ) -> None:
        self._domain, self._sigma, self._blur = domain, sigma, blur
        self.row, self._kind = table.ROWS[kind], kind
        self._window = table.WINDOW * sigma
        height = self._above_the_ground(domain.blur(x, blur))
        if kind == "lines":
            height = ridges(height, domain, sigma)
        rough = self._split(height)
        peak = domain.dilate(height, max(table.PEAK * sigma, 1))
        self.edges = ghosts = None
        self.distinct = True
        if self.row.edge:
            slope = _relative_slope(height, rough, domain)
            self.distinct = quantile(domain.sample(slope), 0.5) < table.TEXTURE
            self.edges = canny(height, slope, domain, self.row.edge)
            if self.row.strokes:
                slope = domain.dilate(slope, sigma)
                sharp = rough & (slope > self.row.edge)
                ghosts = _show_through(peak, slope, sharp, domain)
            del slope
        level = self._level(height, rough, peak, ghosts)
        self.is_cut = kind == "blobs" and _is_cut(
            height > self.row.cut * level, height, self.ground, domain
        )
        if kind == "text":
            self.row = text_weights(height, level, domain, sigma)
            if self.row != table.ROWS[kind]:
                del level
                level = self._level(height, rough, peak, ghosts)
        height /= level
        # No object pulls much harder for being stronger than its neighbours.
        self.z = np.minimum(height, np.float32(1.5), out=height)

    def _split(self, height: np.ndarray) -> np.ndarray:
        noise = self._domain.noise(height, 3 * self._blur)
        return rough_split(height, self._domain, noise)

    def _above_the_ground(self, smooth: np.ndarray) -> np.ndarray:
        domain, radius = self._domain, self.row.envelope * self._sigma
        shading = trend(smooth, domain)
        height = smooth - shading
        envelope = domain.opening(height, max(radius, 1), self.row.strokes)
        del shading
        height -= envelope
        rough = self._split(height)
        if self._kind != "lines":
            contrast = _contrast(height, rough, domain)
            bold = bold_height(height, envelope, domain, radius, contrast)
            if bold is not None:
                height += bold
                rough |= bold > 0
        del envelope
        self.ground = smooth - height
        gain: np.ndarray | np.float32 = np.float32(1)
        if self.row.strokes:
            # Ink shows less where the ground comes near the darkest ink.
            darkest = quantile(domain.sample(smooth, rough), 0.99)
            gain = np.subtract(np.float32(darkest), self.ground, out=smooth)
            gain /= np.float32(
                max(quantile(domain.sample(gain, rough), 0.5), 1e-6)
            )
            height /= gain.clip(0.4, 1.2, out=gain)
            rough |= self._split(height)
        del smooth
        # The envelope runs under the grain; the ground is the grain's middle.
        usual = quantile(domain.sample(height, ~rough), 0.5)
        bare = ~domain.dilate(rough, self._blur)
        lift = domain.mean(height, bare, 2 * self._window, 0.02, usual)
        height -= lift
        lift *= gain
        self.ground += lift
        return height

    def _level(
        self,
        height: np.ndarray,
        rough: np.ndarray,
        peak: np.ndarray,
        ghosts: np.ndarray | None,
    ) -> np.ndarray:
        """The geometric mean of the peaks nearby, above a floor."""
        domain = self._domain
        typical = max(quantile(domain.sample(peak, rough), 0.5), 1e-6)
        floor = self._floor(height, rough, typical)
        seen = height > np.float32(self.row.cut) * floor
        if ghosts is not None:
            floor += ghosts
        # Only text may need the peaks again.
        excess = np.divide(peak, floor, None if self._kind == "text" else peak)
        np.log(np.maximum(excess, 1, out=excess), out=excess)
        excess = domain.mean(excess, seen, self._window, 0.01)
        return np.multiply(floor, np.exp(excess, out=excess), out=floor)

    def _floor(
        self, height: np.ndarray, rough: np.ndarray, typical: float
    ) -> np.ndarray:
        """The least level, below which an object could be clutter or noise."""
        domain, row = self._domain, self.row
        # Objects only rise, so what falls below the ground is clutter alone.
        clutter = domain.mean(height, height < 0, 7 * self._window)
        clutter *= np.float32(-math.sqrt(math.pi / 2))  # as a deviation
        least = row.faint * typical
        if self._kind == "lines":
            height *= evidence(height, clutter, domain, self._sigma)
        else:  # the sparser the objects, the further they must be from noise
            share = max(int(np.count_nonzero(rough)), 1) / domain.count
            noise = domain.noise(height, 3 * self._blur)
            clear = -ndtri(table.FALSE_SHARE * share) * noise / row.cut
            least = max(least, min(clear, 1.5 * typical))
        floor = np.multiply(clutter, np.float32(row.clutter), out=clutter)
        self.distinct &= typical > 1.2 * quantile(domain.sample(floor), 0.5)
        return floor.clip(least, max(least, row.ceiling * typical), out=floor)


def _show_through(
    peak: np.ndarray, steepest: np.ndarray, sharp: np.ndarray, domain: Domain
) -> np.ndarray:
    """What a stroke must exceed for being both fainter and softer than ink.

    Ink is what the ``sharp`` strokes are made of. ``steepest`` is overwritten.
    """
    ink = np.float32(max(quantile(domain.sample(peak, sharp), 0.5), 1e-6))
    sharpness = np.divide(steepest, np.maximum(peak, ink / 20), out=steepest)
    sharpness /= np.float32(
        quantile(domain.sample(sharpness, sharp), 0.5) + TINY
    )
    excess = np.subtract(np.float32(table.SOFT), sharpness, out=sharpness)
    excess.clip(0, None, out=excess)
    faintness = ink - peak
    excess *= faintness.clip(0, None, out=faintness)
    excess *= np.float32(table.SHOW_THROUGH)
    return excess


def _is_cut(
    objects: np.ndarray, height: np.ndarray, ground: np.ndarray, domain: Domain
) -> bool:
    """Whether much of the outline is a step in the ground, not in the image."""
    false = total = 0
    for axis, stride in enumerate(flat_strides(domain.shape)):
        crossings = np.diff(objects, axis=axis, append=objects.take([-1], axis))
        here = np.flatnonzero(domain.within(crossings))
        there = here + stride
        step = ground.take(there) - ground.take(here)
        edge = step + height.take(there) - height.take(here)
        false += int(np.count_nonzero(np.abs(step) > 2 * np.abs(edge)))
        total += len(here)
    return false > table.FALSE_OUTLINE * total


def _relative_slope(
    height: np.ndarray, rough: np.ndarray, domain: Domain
) -> np.ndarray:
    """The slope, as a share of that along the objects' better outlines."""
    slope = domain.slope(height)
    outlines = rough & ~domain.erode(rough, 1)
    slope /= np.float32(
        max(quantile(domain.sample(slope, outlines), 0.8), 1e-9)
    )
    return slope


def _contrast(height: np.ndarray, rough: np.ndarray, domain: Domain) -> float:
    """How far the better objects stand above the ground."""
    top = quantile(domain.sample(height, rough), 0.75)
    return max(top - quantile(domain.sample(height, ~rough), 0.5), float(TINY))
