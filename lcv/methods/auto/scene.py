# SPDX-License-Identifier: BSD-3-Clause
"""How the image is read: where to look, along which color, and for what."""

import math
from dataclasses import replace

import numpy as np

from lcv.core.input_image import InputImage
from lcv.core.messages import Message, option, use
from lcv.methods.auto import Hints, table
from lcv.methods.auto.blank import is_blank
from lcv.methods.auto.channels import Channels
from lcv.methods.auto.colors import Feature
from lcv.methods.auto.domain import TINY, Domain, resample
from lcv.methods.auto.readings import LINES, Reading, SmallCopy
from lcv.methods.auto.rough import pieces, rough_split, thickness
from lcv.methods.auto.surround import find_field

#: The cure where no hint would settle it.
STROKES = use("method", "guided"), " with ", option("strokes")


class Scene:
    """Keeps the ``best`` reading that the hints allow.

    ``x`` is its feature at full size, and ``domain`` the part to look in.
    """

    def __init__(self, picture: InputImage, p: Hints) -> None:
        whole = Domain(picture.shape, p.steps(len(picture.shape)), picture.mask)
        self.channels = channels = Channels(picture, p, whole)
        step = whole.step_for(table.SMALL_COPY)
        small = [whole.shrink(x, step) for x in channels.f]
        f, grid = np.array([x for x, _ in small]), small[0][1]
        self.light = Feature("bright", channels.light)
        two = p.phases == 2  # with more, a surround or a color has its own
        black = channels.black if two else None
        copies = [SmallCopy(f, grid, self.light, black)]
        if two and (field := find_field(self.light(f), grid)):
            copies.append(SmallCopy(f, field, self.light, black, copies[0]))
        found: list[Reading] = []
        for copy in copies:
            found += copy.lines() if p.kind == "lines" else copy.readings
            if two and not p.kind and f.ndim == 3:
                found += copy.likely_lines()
        found = [r for r in found if p.objects in (None, r.objects)]
        found = [r for r in found if p.kind != "regions" or r.plain]
        self._readings = sorted(found, key=lambda r: -r.score)
        self.best = self._readings[0]
        self.kind = p.kind or (self._kind(self.best) if two else "regions")
        self.warnings = self._doubts() if two else []
        if self.warnings and not p.kind and self.kind != "lines":
            self._fall_back(grid.width)
        best = self.best
        self.x, self.domain = best.feature(channels.f), whole
        if best.copy is not copies[0]:
            inner = resample(np.float32(1) * best.copy.grid.used, whole.shape)
            self.domain = replace(whole, mask=whole.within(inner > 0.5))
        # The small copy is quick to clear most images, but hides faint lines.
        tried = [best.feature(f)] if two else f
        self.blank = all(is_blank(x, grid) for x in tried)
        self.blank = self.blank and is_blank(*whole.shrink(self.x, step / 2.5))

    def _fall_back(self, width: float) -> None:
        """In doubt, keep lines or large regions that are nearly the best."""
        best = self.best
        lines = next((r for r in self._readings if r.radius == LINES), None)
        plain = next(r for r in self._readings if r.plain)
        large = thickness(plain.split, plain.copy.grid) > width / 25
        # Sparse lines cannot explain as many edges as the grain around them.
        # The gaps between packed objects are not sparse.
        area = lines.split.mean() if lines else 1
        if lines and area < 1 / 8 and lines.score > 2 * area**0.5 * best.score:
            self.best, self.kind = lines, "lines"
        elif large and plain.score > 0.75 * best.score:
            self.best, self.kind = plain, "regions"

    def _alike(self) -> list[Reading]:
        """Those of the best one's feature above each envelope, narrow first."""
        own, readings = self.best.feature, self.best.copy.readings
        alike = [r for r in readings if r.feature is own]
        return alike or [r for r in readings if r.feature.name == own.name]

    def envelope(self, share: float) -> float:
        """The narrowest that explains this share of the best reading's fit."""
        enough = (r for r in self._alike() if r.fit >= share * self.best.fit)
        return next(enough, self.best).radius

    def _kind(self, reading: Reading) -> str:
        """Text is thin and long. Regions are thick, and reach the frame."""
        if reading.radius == LINES:
            return "lines"
        grid, split = reading.copy.grid, reading.split
        size, shares = thickness(split, grid), pieces(split)[1]
        area = np.prod(shares**shares) * split.sum() * math.prod(grid.steps)
        thin = self.envelope(0.8) == self._alike()[0].radius
        thin &= size < grid.width / 40
        if split.ndim == 2 and thin and area > table.LONG * size**2:
            return "text"
        large = min(size / grid.width, split[grid.rim].mean()) > 1 / 10
        return "regions" if large and reading.plain else "blobs"

    def size(self) -> float:
        """The objects' thickness, from which sigma is estimated."""
        best, width = self.best, self.domain.width
        if self.kind == "blobs":
            wide = [r for r in self._alike() if r is best or self._holds(r)][-1]
            size = min(thickness(wide.split, wide.copy.grid), wide.radius)
            h = min(wide.copy.grid.steps)
            if size <= 3 * h and h != 1:
                size = self._thickness(min(wide.radius, 8 * size))
            # A cluster in its glow is thick, but wide envelopes fit it worse.
            fair = [r.radius for r in self._alike() if r.fit > 0.9 * best.fit]
            return min(size, max([wide.radius, *fair]) / 2)
        # Most strokes are thin, and a wide envelope would show the stains.
        radius = max(width / 100, 4)
        if (needed := self.envelope(0.6)) > self._alike()[0].radius:
            radius = min(needed, width / 8)
        if 2.2 * (size := self._thickness(radius)) >= radius:  # cut short
            size = self._thickness(2 * radius)
        return max(size, width * table.THINNEST_LINE * (self.kind == "lines"))

    def _holds(self, wider: Reading) -> bool:
        """Whether these objects are about as good, or hold the best as foci."""
        grid, foci = wider.copy.grid, self.best.split
        deep = grid.erode(wider.split, min(grid.steps))[foci].sum()
        least = table.ACCEPTABLE if deep > 0.7 * foci.sum() else 0.85
        several = pieces(wider.split)[1].max() < 1 / 2  # one would be a field
        return several and wider.score > least * self.best.score

    def _thickness(self, radius: float) -> float:
        """That of the split under this envelope, on a fine enough grid."""
        copy = self.best.copy
        h = min(copy.grid.steps)
        x, grid = self.domain.shrink(self.x, min(radius / 12, h))
        blur = copy.blur if copy.blur > h else 0.6 * min(grid.steps)
        x = grid.blur(x, blur)
        height, noise = grid.top_hat(x, radius), grid.noise(x, 3 * blur)
        return thickness(rough_split(height, grid, noise), grid)

    def _doubts(self) -> list[Message]:
        """A warning if the margin to other objects is small.

        A blurred outline, or edges left on the ground, call for a wider one.
        """
        best, close = self.best, 0.0
        for r in self._readings:
            both, either = r.split & best.split, r.split | best.split
            if both.sum() < either.sum() / 4 and r.feature is not best.feature:
                close = r.score / (best.score + TINY)
                break
        doubt = close + 2 * best.copy.left_over(best) - best.clarity
        if doubt < table.DOUBT and close < table.CLOSE:
            return []
        if close > 1 / 2 and r.objects != best.objects:
            cause = "it was a close call whether the objects are dark or bright"
            hint = use("objects", "dark", "bright")
            return [Message("unsure-polarity", cause, hint, STROKES)]
        cause = "no one kind of objects explains the image well"
        cure = "set ", option("kind")
        return [Message("unsure-kind", cause, cure, STROKES)]
