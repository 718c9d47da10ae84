# SPDX-License-Identifier: BSD-3-Clause
"""Readings of a small copy of the image, and the one measure that ranks them.

A reading is a rough split into objects and ground. Its score is how much of
the image's edges its outline explains, times a prior.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lcv.methods.auto import table
from lcv.methods.auto.colors import Feature, colors
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile
from lcv.methods.auto.objects import Objects
from lcv.methods.auto.rough import pieces, rough_split, run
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


class SmallCopy:
    """The channels on ``grid``, less their trend, as ``flat`` and as blurred.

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
        self.grid, self._raw, self._light, h = grid, f, light, min(grid.steps)
        self.flat = np.array([x - trend(x, grid) for x in f])
        clearest = -1.0
        for blur in 0.7 * h, 1.4 * h, 2.8 * h:  # until something stands out
            trial = np.array([grid.blur(x, blur) for x in self.flat])
            noise = max(grid.noise(x, 3 * blur) for x in trial) + TINY
            clear = max(np.ptp(grid.sample(x)) for x in trial) / noise
            if clear > 1.2 * clearest:
                self.blur, self.f, clearest = blur, trial, clear
            if clear > table.CLEAR:
                break
        self._here, self._there = grid.pairs(h)
        rises = [self._rises(x) for x in self.f]
        top = max(quantile(np.abs(x), 0.995) for x in rises)
        self._least: float = whole._least if whole else table.LEAST_GRAIN * top
        self._grain = math.hypot(*map(_spread, rises), self._least, TINY)
        self._rim, self.prior = whole._weigh(grid) if whole else (0.0, 1.0)
        both = [light, Feature("dark", -light.color)]
        others = colors(self.f, grid, black) if black is not None else []
        self.readings: list[Reading] = []
        for feature in both + others:
            self.readings += self._levels(feature)

    def _weigh(self, field: Domain) -> tuple[float, float]:
        """The fit of a field's own rim, and the prior of what lies in it."""
        h, edges = min(field.steps), self.edges(self._light)
        inside = field.dilate(field.used, 2 * h)
        rims = [self._fit(inside, sign * edges)[0] for sign in (1, -1)]
        rims += [
            r.fit for r in self.readings if (r.split ^ inside).mean() < 0.05
        ]
        margin = self._raw[0][~field.dilate(inside, 3 * h)]
        box = inside[np.ix_(*map(np.unique, inside.nonzero()))]
        if box.mean() > 0.95 and margin.size and deviation(margin) < 1e-6:
            return max(rims), 2  # a picture, padded with one value
        # A field of view fills much of the frame, and an object need not.
        return max(rims), min(2 * field.count / self.grid.count, 0.95)

    def _rises(self, x: np.ndarray) -> np.ndarray:
        return x.take(self._there) - x.take(self._here)

    def edges(self, feature: Feature) -> np.ndarray:
        """The signed strength of the edge between each pair of neighbours.

        It is near 0 for grain and tends to 1, so a few glints decide nothing.
        """
        rises = self._rises(feature(self.f)) / (table.EDGE * self._grain)
        cubes = rises * rises * rises
        return cubes / (1 + np.abs(cubes))

    def _fit(self, split: np.ndarray, edges: np.ndarray) -> tuple[float, float]:
        """The ``fit`` and the ``clarity`` of an outline."""
        steps = self._rises(split.view(np.int8))
        length = max(int(np.count_nonzero(steps)), 1)
        clarity = max(float(steps @ edges), 0) / length
        return clarity**2 * length * self.grid.count / (len(edges) + 1), clarity

    def left_over(self, reading: Reading) -> float:
        """The share of the edges that lie on the ground, away from objects."""
        squares = self.edges(reading.feature) ** 2
        away = ~self.grid.dilate(reading.split, 2 * self.blur).take(self._here)
        return float(squares @ away / (squares.sum() + TINY))

    def _levels(self, feature: Feature) -> Iterator[Reading]:
        """Those above each envelope, and the plain one."""
        grid, h, x = self.grid, min(self.grid.steps), feature(self.f)
        here, there = grid.pairs(3 * self.blur)
        noise = _spread(x.take(here) - x.take(there)) / math.sqrt(2)
        edges = self.edges(feature)
        for radius in *(h * r for r in table.RADII), PLAIN:
            split = rough_split(grid.top_hat(x, radius), grid, noise)
            # A ground is in one piece, and holds the frame.
            prior = pieces(grid.within(~split))[1].max()
            prior *= (1 - split[grid.rim].mean()) ** (1 / 4)
            prior *= (min(radius / h, 2 * table.RADII[-1]) / 2) ** table.WIDER
            yield self._scored(feature, radius, split, edges, prior)

    def likely_lines(self) -> list[Reading]:
        """Those of lines, unless clear objects are not thin and long."""
        if max(self.readings, key=lambda r: r.score).clarity < 1 / 2:
            return list(self.lines())
        both = [r for r in self.readings if r.radius == self.readings[1].radius]
        thin = max(both[:2], key=lambda r: r.fit)
        lines = self.lines() if run(thin.split, self.grid) > 0.4 else ()
        return [r for r in lines if r.objects == thin.objects]

    def lines(self) -> Iterator[Reading]:
        """Those of bright and of dark lines."""
        grid, h = self.grid, min(self.grid.steps)
        # Lightness, less the colors in which the ground itself is blotchy.
        rises = np.array([self._rises(x) for x in self.f])
        scatter = rises @ rises.T
        np.fill_diagonal(
            scatter, scatter.diagonal() + scatter.trace() / 4 + TINY
        )
        axis = np.linalg.solve(scatter, self._light.color)
        axis /= np.linalg.norm(axis)
        both = Feature("bright", axis), Feature("dark", -axis)
        fits = (
            Objects(x(self.flat), grid, "lines", 1.5 * h, h / 2.5) for x in both
        )
        splits = [grid.within(fit.z > fit.row.cut) for fit in fits]
        runs = [run(split, grid) for split in splits]
        for i, feature in enumerate(both):
            # Lines run far, and the gaps between them do not.
            far = runs[i] / math.sqrt(runs[1 - i] + 0.01)
            edges = self.edges(feature)
            yield self._scored(feature, LINES, splits[i], edges, min(far, 1.5))

    def _scored(
        self,
        feature: Feature,
        radius: float,
        split: np.ndarray,
        edges: np.ndarray,
        prior: float,
    ) -> Reading:
        (fit, clarity), objects = self._fit(split, edges), feature.name
        if objects in table.FEATURES:
            light = self.grid.sample(self._light(self.f))
            darker = self.grid.sample(split) @ (light - light.mean()) < 0
            objects = "dark" if darker else "bright"
        prior *= self.prior * table.FEATURES.get(feature.name, 1)
        # A field explains its own rim too, provided that it holds anything.
        score = prior * (fit + min(self._rim, 4 * fit))
        return Reading(
            score, fit, clarity, objects, self, feature, radius, split
        )


def _spread(rises: np.ndarray) -> float:
    """The deviation of the noise, even if most of the rises are edges."""
    return quantile(np.abs(rises), 1 / 4) / float(ndtri(5 / 8))
