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
from lcv.methods.auto.domain import TINY, Domain, resample
from lcv.methods.auto.readings import LINES, Reading, SmallCopy
from lcv.methods.auto.rough import pieces, rough_split, thickness
from lcv.methods.auto.surround import find_field
from lcv.methods.auto.table import MOST, SOME

#: The cure where no hint would settle it.
STROKES = use("method", "guided"), " with ", option("strokes")
SET_HINTS = "set ", option("kind"), " and ", option("sigma")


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
        two = p.phases == 2  # with more, a surround or a color has its own
        light, black = channels.light, channels.black if two else None
        copies = [SmallCopy(f, grid, light, black)]
        if two and (field := find_field(light(f), grid)):
            copies.append(SmallCopy(f, field, light, black, copies[0]))
        found = [r for c in copies for r in c.readings]
        if p.kind == "lines" or (two and not p.kind and f.ndim == 3):
            found += [r for c in copies for r in c.lines()]
        self._measured: dict[tuple, tuple[float, ...]] = {}
        self.warnings = self._choose(found, p)
        self.kind = kind = p.kind or (self._kind() if two else "regions")
        # Choose again as if told, so that the reported values repeat the run.
        self._choose(found, replace(p, objects=self.best.objects, kind=kind))
        # The small copy is quick to clear most images, but hides faint lines.
        tried = [self.best.feature(f)] if two else f
        dull = self.best.clarity < 1 / 2
        blank = dull and all(is_blank(x, grid) for x in tried)
        self.blank = blank and is_blank(*whole.shrink(self.x, step / 2))

    def _choose(self, found: list[Reading], p: Hints) -> list[Message]:
        """Keep the best that ``p`` allows; in doubt, a plain one near it."""
        allowed = (r for r in found if r.suits(p.objects, p.kind))
        best, *_ = found = sorted(allowed, key=lambda r: -r.score)
        if doubts := _doubts(found) if p.phases == 2 else []:
            fair = [r for r in found if r.plain and r.score > MOST * best.score]
            best = max(fair or [best], key=lambda r: r.score * r.thickness())
        whole = self.domain = self.channels.domain
        self.best, self.x = best, best.feature(self.channels.f)
        if best.copy.prior != 1:  # it is a field inside a surround
            inner = resample(np.float32(1) * best.copy.grid.used, whole.shape)
            self.domain = replace(whole, mask=whole.within(inner > 1 / 2))
        return doubts

    def _kind(self) -> str:
        """Text is thin, long, and in many pieces. Regions reach the frame."""
        best, grid, split = self.best, self.best.copy.grid, self.best.split
        large = min(best.thickness() / grid.width, split[grid.rim].mean())
        if best.plain and large > SOME / 2:
            return "regions"
        thin, lines = best.copy.lightness[best.objects][0], best.radius == LINES
        # Rows of clear print run far too, but fall into letters.
        clear = thin.clarity > MOST * (1 if lines else best.clarity)
        if split.ndim == 2 and clear and thin.fit > best.fit / 2:
            _, area, count = self._finely(thin.radius)
            # A blob that is cut short looks long, but not beside its width.
            length = area / self._finely(2 * thin.radius)[0] ** 2
            most = table.LONG**2 if lines else math.inf
            if table.LONG < length < most and count > 5:
                return "text"
        return "lines" if lines else "blobs"

    def size(self) -> tuple[float, float]:
        """The objects' thickness, and the least envelope that holds them."""
        best, grid = self.best, self.best.copy.grid
        alike = [r for r in best.copy.readings if r.feature is best.feature]
        alike = alike or best.copy.lightness[best.objects]
        if self.kind != "blobs":  # a wide envelope would show the stains
            enough = max(r.fit for r in alike) / 2
            radius = next(r.radius for r in alike if r.fit >= enough)
            if (size := self._finely(radius)[0]) > radius / 2:  # cut short
                size = self._finely(2 * radius)[0]
            if self.kind == "lines":
                size = max(size, table.THINNEST * grid.width)
            return min(size, table.LARGEST), 0
        # The least envelope that fits gives way to one whose outline is
        # clearer, or whose objects hold foci. One such object is only a glow.
        least = next(r for r in alike if r.fit >= (1 - SOME / 2) * best.fit)
        left = best.left_over() - SOME
        fair = [r for r in alike if r is best or r.left_over() < left]
        fair = [least] + [r for r in fair if pieces(r.split)[1].max() < 1 / 2]
        good = [r for r in alike if r.score > 2 / 3 * best.score]
        fair += [r for r in good if r.clarity > least.clarity + SOME]
        sizes = [(min(r.thickness(), r.radius / 2), r.radius) for r in fair]
        size, radius = max(sizes)
        if size < 2 * grid.h:  # too thin for the small copy
            size = min(self._finely(min(radius, 4 * size))[0], radius / 2)
        return min(size, table.LARGEST), least.radius

    def _finely(self, radius: float) -> tuple[float, ...]:
        """The pieces' thickness, usual area and number, on a finer grid."""
        key = self.best.feature, self.best.copy, radius
        if key not in self._measured:
            x, grid = self.domain.shrink(self.x, self.best.copy.grid.h / 4)
            x = grid.blur(x, 2 / 3 * grid.h)
            height, noise = grid.top_hat(x, radius), grid.noise(x, 2 * grid.h)
            shares = pieces(split := rough_split(height, grid, noise))[1]
            count = float(np.prod(shares**-shares))
            area = np.count_nonzero(split) * math.prod(grid.steps) / count
            self._measured[key] = thickness(split, grid), area, count
        return self._measured[key]


def _doubts(readings: list[Reading]) -> list[Message]:
    """A warning if the margin to a reading with other objects is small.

    A blurred outline or edges left on the ground call for a wider one, and so
    do packed objects, which may be the gaps of a network.
    """
    best, close = readings[0], 0.0
    for r in readings:
        both, either = r.split & best.split, r.split | best.split
        if both.sum() < either.sum() / 4 and r.feature is not best.feature:
            close = r.score / (best.score + TINY)
            break
    margin = best.clarity - 3 * best.left_over() + table.DOUBT
    margin -= best.split.mean() * (r.radius == LINES)
    doubt = close > min(margin, 1 - SOME / 2)
    others = [x.score for x in readings if x.objects != best.objects] or [0]
    if doubt and others[0] > max(1 / 2, MOST * close) * best.score:
        cause = "it was a close call whether the objects are dark or bright"
        hint = use("objects", "dark", "bright")
        return [Message("unsure-polarity", cause, hint, STROKES)]
    if best.clarity < 1 / 4:
        cause = "the objects barely stand out from the clutter"
        return [Message("faint-objects", cause, SET_HINTS, STROKES)]
    cause = "no one kind of objects explains the image well"
    return [Message("unsure-kind", cause, SET_HINTS, STROKES)] if doubt else []
