# SPDX-License-Identifier: BSD-3-Clause
"""Readings of a small copy of the image, and the one measure that ranks them.

A reading is a rough split into objects and ground. Its score is how much of
the image's edges its outline explains, times a prior.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.colors import Feature, colors
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile
from lcv.methods.auto.ridges import evidence, ridges
from lcv.methods.auto.rough import clutter, pieces, rough_split, run, thickness
from lcv.methods.auto.table import RARE, SOME
from lcv.methods.auto.trend import trend

#: The ``radius`` of the plain two-level reading, and of that of lines.
PLAIN, LINES = math.inf, 0.0


class Reading(NamedTuple):
    """The ``split`` of a feature above an envelope of this ``radius``."""

    score: float
    fit: float  # what the outline explains of the edges' squares
    clarity: float  # the mean edge along the outline
    objects: str
    copy: "SmallCopy"
    feature: Feature
    radius: float
    split: np.ndarray

    @property
    def plain(self) -> bool:
        """Whether it suits regions, of which a surround may well be one."""
        return self.radius == PLAIN and self.copy.prior >= 1

    def thickness(self) -> float:
        return thickness(self.split, self.copy.grid)

    def suits(self, objects: str | None, kind: str | None) -> bool:
        lines = kind is None or (kind == "lines") == (self.radius == LINES)
        regions = kind != "regions" or self.plain
        return lines and regions and objects in (None, self.objects)

    def left_over(self) -> float:
        """The share of the strong edges that lie on the ground."""
        copy, strong = self.copy, np.square(self.copy.edges(self.feature) ** 2)
        away = ~copy.grid.dilate(self.split, 2 * copy.grid.h).take(copy.here)
        return float(strong @ away / (strong.sum() + TINY))


class SmallCopy:
    """The channels on ``grid``, less their trend and blurred, as ``f``.

    The copy of a field inside a surround is given the ``whole`` around it.
    """

    def __init__(
        self,
        f: np.ndarray,
        grid: Domain,
        light: Feature,
        black: np.ndarray | None,
        whole: "SmallCopy | None" = None,
    ) -> None:
        self.grid, self._raw, self._light, h = grid, f, light, grid.h
        self._flat = np.array([x - trend(x, grid) for x in f])
        self.f = np.array([grid.blur(x, h / 2**0.5) for x in self._flat])
        self.here, self._there = grid.pairs(h)
        top = max(quantile(abs(self._rises(x)), 1 - RARE / 2) for x in self.f)
        self._least: float = whole._least if whole else RARE * top
        noise = (2**0.5 * grid.noise(x, h) for x in self.f)
        self._grain = math.hypot(*noise, self._least, TINY)
        self._rim, self.prior = whole._weigh(grid) if whole else (0.0, 1.0)
        self.edges = cache(self._edges)
        others = colors(self.f, grid, black) if black is not None else []
        power = [np.square(self.edges(x)).sum() for x in (light, *others[:1])]
        others = others if power[-1] > SOME * power[0] else []  # hue has edges
        both = light, Feature("dark", -light.color)
        self.lightness = {x.name: list(self._levels(x)) for x in both}
        groups = *self.lightness.values(), *map(self._levels, others)
        self.readings = [r for group in groups for r in group]

    def _weigh(self, field: Domain) -> tuple[float, float]:
        """The fit of a field's own rim, and the prior of what lies in it."""
        inside = field.dilate(field.used, 2 * field.h)
        fits = [self._fit(inside, s * self.edges(self._light)) for s in (1, -1)]
        like = [r for r in self.readings if np.mean(r.split ^ inside) < SOME]
        rim = max([fit for fit, _ in fits] + [r.fit for r in like])
        margin = self._raw[0][~field.dilate(inside, 3 * field.h)]
        corners = (~inside[np.ix_(*map(np.unique, inside.nonzero()))]).mean()
        if corners < SOME / 2 and margin.size and deviation(margin) < 1e-6:
            return rim, 2  # a picture, padded with one value
        # A field of view fills much of the frame, and an object need not.
        return rim, min(2 * field.count / self.grid.count, 1 - SOME / 2)

    def _rises(self, x: np.ndarray) -> np.ndarray:
        return x.take(self._there) - x.take(self.here)

    def _edges(self, feature: Feature) -> np.ndarray:
        """The signed strength of the edge between each pair of neighbours.

        It is a half at three grains, and tends to 1: glints decide nothing.
        """
        rises = self._rises(feature(self.f)) / (3 * self._grain)
        cubes = rises * rises * rises
        return cubes / (1 + np.abs(cubes))

    def _fit(self, split: np.ndarray, edges: np.ndarray) -> tuple[float, float]:
        """The ``fit`` and the ``clarity`` of an outline."""
        steps = self._rises(split.view(np.int8))
        length = max(int(np.count_nonzero(steps)), 1)
        clarity = max(float(steps @ edges), 0) / length
        return clarity**2 * length * self.grid.count / (len(edges) + 1), clarity

    def _levels(self, feature: Feature) -> Iterator[Reading]:
        """Those above each envelope, and the plain one."""
        grid, h, x = self.grid, self.grid.h, feature(self.f)
        noise = grid.noise(x, 2 * h)
        for radius in *(h * r for r in table.RADII), PLAIN:
            split = rough_split(grid.top_hat(x, radius), grid, noise)
            # A ground is in one piece, and holds the frame.
            prior = pieces(grid.within(~split))[1].max()
            prior *= (1 - split[grid.rim].mean()) ** (1 / 4)
            prior *= min(radius / h / 2, table.RADII[-1]) ** table.WIDER
            yield self._scored(feature, radius, split, prior)

    def lines(self) -> Iterator[Reading]:
        """Those of bright and of dark lines."""
        grid, h = self.grid, self.grid.h
        # Lightness, less the colors in which the ground itself is blotchy.
        rises = np.array([self._rises(x) for x in self.f])
        scatter = rises @ rises.T
        scatter += np.eye(len(rises)) * (scatter.trace() / 4 + TINY)
        axis = np.linalg.solve(scatter, self._light.color)
        axis /= np.linalg.norm(axis)
        both, splits = (Feature("bright", axis), Feature("dark", -axis)), []
        clarity = max(r.clarity for r in self.readings) + TINY
        for feature in both:
            x = ridges(grid.top_hat(feature(self._flat), 3 * h), grid, 2 * h, 1)
            floor = clutter(x, grid, 2 * h) + RARE * x.max()
            floor /= max(1, 2 * clarity) ** 0.5  # clear lines are their clutter
            splits.append(evidence(x, floor, grid, 2 * h) > 1 / 3)
        runs = [run(split, grid) for split in splits]
        for i, feature in enumerate(both):
            # Lines run far, and the gaps between them do not. Sparse ones
            # cannot explain as many edges as the grain around them does.
            far = runs[i] ** 2 / max(runs[1 - i], SOME) ** 0.5
            prior = min(far / (2 * splits[i].mean() + TINY), 2 / clarity)
            yield self._scored(feature, LINES, splits[i], prior)

    def _scored(
        self, x: Feature, radius: float, split: np.ndarray, prior: float
    ) -> Reading:
        (fit, clarity), objects = self._fit(split, self.edges(x)), x.name
        prior *= self.prior * (table.HUE if objects == "hue" else 1)
        if objects in ("hue", "distance"):
            light = self.grid.sample(self._light(self.f))
            darker = self.grid.sample(split) @ (light - light.mean()) < 0
            objects = "dark" if darker else "bright"
        # A field explains its own rim too, provided that it holds anything.
        score = prior * (fit + min(self._rim, 2 * fit))
        return Reading(score, fit, clarity, objects, self, x, radius, split)
