# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of objects on a ground: text, lines and blobs."""

import math

import numpy as np
from scipy.special import ndtri

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile, resample
from lcv.methods.auto.edges import canny
from lcv.methods.auto.ridges import evidence, ridges
from lcv.methods.auto.rough import contrast, pieces, rough_split
from lcv.methods.auto.trend import trend


class Objects:
    """``z`` is 0 on the ``ground``, and 1 at the level of the objects nearby.

    They are high in ``x``, and the envelope is at least ``radius`` wide.
    ``edges`` are where a boundary is free. ``distinct`` tells whether the
    typical object stands clear of the clutter.
    """

    def __init__(
        self,
        x: np.ndarray,
        domain: Domain,
        kind: str,
        sigma: float,
        blur: float,
        radius: float = 0,
    ) -> None:
        self._domain, self._sigma, self._blur = domain, sigma, blur
        self.row, self._kind = table.ROWS[kind], kind
        radius = min(max(radius, self.row.envelope * sigma, 1), domain.width)
        height, rough = self._above_the_ground(domain.blur(x, blur), radius)
        if kind == "lines":
            # The filters blur the outline, so clear lines do without them.
            noise = table.CLEAR * deviation(domain.sample(height, ~rough))
            share = 1 / (1 + (noise / contrast(height, rough, domain)) ** 4)
            filtered = (1 - share) * ridges(height, domain, sigma)
            height = filtered + (share + 1 / 8) * height
        rough = self._split(height)
        reach = 2 if kind == "blobs" else max(table.PEAK * sigma, 1)
        peak = domain.dilate(height, reach)
        floor = self._floor(height, rough, peak)
        seen = height > self.row.cut * floor
        if kind == "blobs":  # the level is that of the plateau, under any foci
            body = domain.opening(height, table.FOCI * sigma, margins=False)
            body = domain.dilate(body, reach)
            np.copyto(peak, body, where=body > floor)
            seen &= height > peak / 2
            del body
        self.edges = None
        if kind == "text":
            slope = domain.slope(height)
            outline = domain.sample(slope, rough & ~domain.erode(rough, 1))
            slope /= quantile(outline, 0.8) + TINY
            self.edges = canny(height, slope, domain, table.STRONG)
            slope = domain.dilate(slope, sigma)
            floor += self._show_through(peak, slope, rough)
            del slope
        # The level is the geometric mean of the peaks nearby, or the floor.
        peak /= floor
        np.log(np.maximum(peak, 1, out=peak), out=peak)
        floor *= np.exp(domain.mean(peak, seen, table.WINDOW * sigma, 0.01))
        height /= floor
        # No object pulls much harder for being stronger than its neighbours.
        self.z = np.minimum(height, 1.5, out=height)

    def crowding(self) -> float:
        """The height in the gaps between strokes, over the strokes' area."""
        domain, ink = self._domain, self.z > 1 / 2
        # Boxes come in whole pixels, so weigh those on either side of a gap.
        reach, rest = divmod(1.3 * self._sigma, 1)
        total = 0.0
        for radius, weight in (reach, 1 - rest), (reach + 1, rest):
            closed = domain.erode(domain.dilate(self.z > 0.8, radius), radius)
            total += weight * self.z[domain.within(closed & ~ink)].clip(0).sum()
        return total / max(int(np.count_nonzero(domain.within(ink))), 1)

    def _split(self, height: np.ndarray) -> np.ndarray:
        noise = self._domain.noise(height, 3 * self._blur)
        return rough_split(height, self._domain, noise)

    def _above_the_ground(
        self, smooth: np.ndarray, radius: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The height and its rough split. It sets ``ground``."""
        domain, blobs = self._domain, self._kind == "blobs"
        # The envelope of text is narrow enough to follow any shading.
        flat = smooth - (0 if self._kind == "text" else trend(smooth, domain))
        if blobs:  # glints of the other polarity would pull the envelope down
            bare = domain.sample(flat, ~self._split(flat))
            flat = np.maximum(flat, quantile(bare, 0.5) - 3 * deviation(bare))
        height = flat - domain.opening(flat, radius, margins=not blobs)
        rough = self._split(height)
        if self._kind == "text":
            height = self._with_bold(flat, height, rough, radius)
        self.ground = smooth - height
        if not blobs:
            # A stroke shows less where the ground comes near the strongest.
            room = quantile(domain.sample(smooth, rough), 0.99) - self.ground
            room /= max(quantile(domain.sample(room, rough), 0.5), 1e-6)
            if (
                self._kind == "text"
            ):  # only in deep shadow, or stains would gain
                room = (1.4 * room).clip(0.5, 1)
            height /= room.clip(0.4, 1.2)
        del smooth, flat
        # The envelope runs under the grain; the ground is the grain's middle.
        rough |= self._split(height)
        usual = quantile(domain.sample(height, ~rough), 0.5)
        bare = ~domain.dilate(rough, 2 if blobs else self._blur)
        window = 2 * table.WINDOW * self._sigma
        lift = domain.mean(height, bare, window, 0.02, usual)
        height -= lift
        self.ground += lift
        return height, rough

    def _with_bold(
        self,
        x: np.ndarray,
        height: np.ndarray,
        rough: np.ndarray,
        radius: float,
    ) -> np.ndarray:
        """``height`` with the headlines and bullets that the envelope took.

        Unlike a stain or a highlighter's stripe, they are as strong as ink,
        have a sharp rim, bear no writing, and lie clear of the frame.
        """
        domain, ink = self._domain, contrast(height, rough, self._domain)
        small, grid = domain.shrink(x, radius / 4)
        small, h = grid.opening(small, 0.6 * radius), min(grid.steps)
        under = grid.opening(small, max(domain.width / 5, radius))
        strong = grid.within(small - under > table.STRONG * ink)
        numbers, shares = pieces(strong)

        def mostly(
            x: np.ndarray, where: np.ndarray, share: float
        ) -> np.ndarray:
            sums = np.bincount(
                numbers[where], x[where] - share, len(shares) + 1
            )
            return sums > 0

        falls = grid.dilate(small, max(h, 2)) - grid.erode(small, max(h, 2))
        rim = strong & ~grid.erode(strong, h)
        bold = mostly(falls > 0.56 * ink, rim, table.STRONG)
        marks = resample(np.float32(1) * (height > ink / 4), grid.shape)
        bold &= ~mostly(marks, grid.erode(strong, radius), 0.1)
        bold[numbers[~grid.interior(2 * h)]] = False
        if not bold.any():
            return height
        near = resample(
            np.float32(1) * grid.dilate(bold[numbers], 2 * h), x.shape
        )
        whole = np.maximum(x - resample(under, x.shape), height)
        return np.where(near > 0.5, whole, height)

    def _show_through(
        self, peak: np.ndarray, slope: np.ndarray, rough: np.ndarray
    ) -> np.ndarray:
        """What the floor gains under strokes both fainter and softer than ink.

        Paper blurs what shows through it. The steepest ``slope`` nearby is
        overwritten.
        """
        sample, sharp = self._domain.sample, rough & (slope > table.STRONG)
        ink = max(quantile(sample(peak, sharp), 0.5), 1e-6)
        slope /= np.maximum(peak, ink / 20)
        slope /= quantile(sample(slope, sharp), 0.5) + TINY
        soft = np.subtract(table.SOFT, slope, out=slope).clip(0, None, slope)
        soft *= table.SHOW_THROUGH * (ink - peak).clip(0)
        return soft

    def _floor(
        self, height: np.ndarray, rough: np.ndarray, peak: np.ndarray
    ) -> np.ndarray:
        """The least level, below which an object could be clutter or noise."""
        domain, row, sigma = self._domain, self.row, self._sigma
        typical = max(quantile(domain.sample(peak, rough), 0.5), 1e-6)
        # Objects only rise, so what falls below the ground is clutter alone.
        clutter = domain.mean(height, height < 0, 7 * table.WINDOW * sigma)
        clutter *= -math.sqrt(math.pi / 2)  # as a deviation
        least = row.faint * typical
        if self._kind == "lines":
            height *= evidence(height, clutter, domain, sigma)
        else:  # the sparser the objects, the further they must be from noise
            share = max(int(np.count_nonzero(rough)), 1) / domain.count
            noise = domain.noise(height, 3 * self._blur)
            clear = -ndtri(table.FALSE_SHARE * share) * noise / row.cut
            least = max(least, min(float(clear), 1.5 * typical))
        clutter *= row.clutter
        usual = quantile(domain.sample(clutter), 0.5)
        needed = {"text": 0.85, "lines": 1.1, "blobs": 0.6}[self._kind]
        self.distinct = typical > needed * usual
        if self._kind == "text":
            clutter *= min(sigma / table.RESOLVED, 1)
        return clutter.clip(least, max(least, row.ceiling * typical))
