# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of objects on a ground: text, lines and blobs."""

import numpy as np
from scipy.special import ndtri

from lcv.methods.auto import table, text
from lcv.methods.auto.domain import TINY, deviation, quantile
from lcv.methods.auto.ridges import evidence, ridges
from lcv.methods.auto.rough import clutter, contrast, rough_split
from lcv.methods.auto.scene import Scene
from lcv.methods.auto.trend import trend


class Objects:
    """``z`` is 0 on the ``ground``, and 1 at the level of the objects nearby.

    The envelope is at least ``radius`` wide. ``edges`` are where a boundary is
    free. In a ``clean`` image, even faint objects stand clear of the clutter.
    """

    edges: np.ndarray | None = None

    def __init__(
        self, scene: Scene, sigma: float, blur: float, radius: float = 0
    ) -> None:
        x, domain, kind = scene.x, scene.domain, scene.kind
        self._domain, self._sigma, self._blur = domain, sigma, blur
        self._kind, blobs = kind, kind == "blobs"
        box = table.BLOB_ENVELOPE if blobs else table.STROKE_ENVELOPE
        radius = min(max(box * sigma, radius, 1), domain.width)
        height, rough = self._above_the_ground(domain.blur(x, blur), radius)
        if kind == "lines":
            # The filters blur the outline, so clear lines do without them.
            noise = table.CLEAR * deviation(domain.sample(height, ~rough))
            share = 1 / (1 + (noise / contrast(height, rough, domain)) ** 4)
            filtered = (1 - share) * ridges(height, domain, sigma)
            height = filtered + (share + table.SOME) * height
        if blobs:  # the level is that of the plateau, under any foci
            body = domain.opening(height, table.DETAIL * sigma, margins=False)
            rough = rough_split(body, domain, domain.noise(height, 3 * blur))
            peak = domain.dilate(height, reach := max(2, sigma / 4))
            body = domain.dilate(body, reach)
            floor = self._floor(height, rough, body)
            np.copyto(peak, body, where=body > floor)
            seen = height > np.maximum(floor, peak) / 2
            del body
        else:
            rough = self._split(height)
            peak = domain.dilate(height, max(2 / 3 * sigma, 1))
            floor = self._floor(height, rough, peak)
            seen = height > floor / 2
        if kind == "text":
            slope = text.steepness(height, rough, domain)
            self.edges = text.canny(height, slope, domain)
            slope = domain.dilate(slope, sigma)
            floor += text.show_through(peak, slope, rough, domain)
            del slope
        # The level is the geometric mean of the peaks nearby, or the floor.
        np.log(np.maximum(peak / floor, 1, out=peak), out=peak)
        peak = domain.mean(peak, seen, table.WINDOW * sigma, prior=table.FEW)
        height /= floor * np.exp(peak, out=peak)
        # No object pulls much harder for being stronger than its neighbours.
        self.z = np.minimum(height, 3 / 2, out=height)

    def _split(self, height: np.ndarray) -> np.ndarray:
        noise = self._domain.noise(height, 3 * self._blur)
        return rough_split(height, self._domain, noise)

    def _above_the_ground(
        self, smooth: np.ndarray, radius: float
    ) -> tuple[np.ndarray, ...]:
        """The height and its rough split. It sets ``ground``."""
        domain, sigma, blobs = self._domain, self._sigma, self._kind == "blobs"
        # The envelope of text is narrow enough to follow any shading.
        flat = smooth - (0 if self._kind == "text" else trend(smooth, domain))
        if blobs:  # glints of the other polarity would pull the envelope down
            bare = domain.sample(flat, ~self._split(flat))
            flat = np.maximum(flat, quantile(bare, 1 / 2) - 3 * deviation(bare))
        height = flat - domain.opening(flat, radius, margins=not blobs)
        rough = self._split(height)
        if self._kind == "text":
            ink = contrast(height, rough, domain)
            height = text.with_bold(flat, height, domain, ink, radius)
            rough |= height > ink / 2
        self.ground = smooth - height
        if self._kind == "lines":
            # A line shows less where the ground comes near the strongest.
            top = quantile(domain.sample(smooth, rough), 1 - table.RARE)
            room = top - self.ground
            room /= max(quantile(domain.sample(room, rough), 1 / 2), TINY)
            height /= room.clip(1 / 2, 2)
        del smooth, flat
        # The envelope runs under the grain; the ground is the grain's middle.
        height -= (usual := quantile(domain.sample(height, ~rough), 1 / 2))
        bare = ~domain.dilate(rough, max(sigma / 4, 1))
        lift = domain.mean(height, bare, 2 * table.WINDOW * sigma)
        self.ground += lift + usual
        return np.subtract(height, lift, out=height), rough

    def _floor(
        self, height: np.ndarray, rough: np.ndarray, peak: np.ndarray
    ) -> np.ndarray:
        """The least level, below which an object could be clutter or noise."""
        domain, kind = self._domain, self._kind
        typical = max(quantile(domain.sample(peak, rough), 1 / 2), 1e-6)
        faint = table.FAINT_BLOB if kind == "blobs" else table.FAINT_STROKE
        # Blur leaves thin print short of its height, and unevenly so.
        full = min(max(self._sigma / table.RESOLVED, 2 / 3), 1)
        full = full if kind == "text" else 1
        floor, least = clutter(height, domain, self._sigma), 0.0
        if kind == "lines":
            height *= (1 + 2 * evidence(height, floor, domain, self._sigma)) / 3
        else:  # the sparser the objects, the further they must be from noise
            share = max(int(np.count_nonzero(rough)), 1) / domain.count
            noise = domain.noise(height, 3 * self._blur)
            least = -2 * float(ndtri(table.RARE * share)) * noise
            least *= 2 if kind == "text" else 1  # local contrast lifts specks
        usual = table.SEEN * quantile(domain.sample(floor), 1 / 2)
        self.clean = faint * full * typical / 2 >= max(least, usual)
        least = max(least, faint * full * typical)
        floor *= table.CLEAR * full if kind == "text" else table.SEEN
        return floor.clip(least, max(least, table.MOST * typical))
