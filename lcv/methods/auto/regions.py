# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of regions: a mean for each phase, under smooth fields.

    f = gain * mean + offset

The means, the gain and the offset are fitted in turn with the phases, on a
sample of the pixels.
"""

import numpy as np
from scipy import ndimage

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile, resample
from lcv.methods.auto.rough import thickness
from lcv.methods.auto.trend import trend
from lcv.methods.descent.clusters import cluster, nearest

_ROUNDS = 12  # of fitting the fields and the phases in turn
_CELLS = 30  # along the range of values; about two for each of 16 phases


def blur_width(x: np.ndarray, domain: Domain, phases: int) -> float:
    """The blur that brings the noise well under the gap between phases."""
    small, grid = domain.shrink(x, domain.step_for(table.SURVEY_PIXELS))
    smooth = grid.blur(small - trend(small, grid), 2)
    low, high = np.quantile(grid.sample(smooth), [0.01, 0.99])
    gap = (high - low) / (phases - 1)
    # Speckle and photon noise grow with the level, so take the noisier half.
    upper = resample(smooth, domain.shape) > (low + high) / 2
    here, there = domain.pairs(1)
    rises, above = x.take(here) - x.take(there), upper.take(here)
    noise = max(deviation(rises[above]), deviation(rises[~above])) / np.sqrt(2)
    excess = table.ROWS["regions"].noise * noise / (gap + TINY)
    # A Gaussian of width w averages (2 sqrt(pi) w)^ndim pixels.
    width = excess ** (2 / x.ndim) / (2 * np.sqrt(np.pi))
    return float(np.clip(width, 0.3, 4))


class Regions:
    """One fit, from a first guess of the fields, which live on ``grid``.

    ``means`` is (phases, channels). ``seeds`` are labels, -1 where unknown.
    """

    def __init__(
        self,
        f: np.ndarray,
        grid: Domain,
        phases: int,
        window: float,
        gain: np.ndarray,
        offset: np.ndarray,
        seeds: np.ndarray | None,
    ) -> None:
        self.grid, self.gain, self.offset = grid, gain, offset
        # A field can be told from the regions only if it spans many of them.
        rounds = _ROUNDS if window < grid.width / 3 else 0
        for turn in range(rounds + 1):
            flat = (f - self.offset) / self.gain
            if turn in (0, rounds // 2):
                self.means = _means(flat, grid, phases, seeds)
            points = flat.reshape(len(f), -1)
            self.labels = nearest(points, self.means).reshape(grid.shape)
            level = self.means.T[:, self.labels]
            residual = (flat - level) * self.gain
            if turn < rounds:
                self._refit(residual, level, window)
        self.misfit = np.linalg.norm(residual, axis=0)[grid.used].mean()
        self.distinct = _are_distinct(flat[:, grid.used], self.means)

    def _refit(
        self, residual: np.ndarray, level: np.ndarray, window: float
    ) -> None:
        """Regress the residual on the level, in a Gaussian window."""

        def mean(stack: np.ndarray) -> np.ndarray:
            return np.array([self.grid.blur(x, window) for x in stack])

        mean_residual, mean_level = mean(residual), mean(level)
        covariance = (mean(residual * level) - mean_residual * mean_level).sum(
            0
        )
        variance = (mean(level**2) - mean_level**2).sum(0).clip(0)
        # The ridge term holds the gain where the window sees only one phase.
        slope = covariance / (
            variance + self.grid.sample(variance).mean() / 2 + TINY
        )
        self.gain = np.maximum(self.gain + slope, np.float32(0.1))
        self.offset = self.offset + mean_residual - slope * mean_level

    def thicknesses(self) -> list[float]:
        """That of each phase."""
        return [
            thickness(self.labels == i, self.grid)
            for i in range(len(self.means))
        ]

    def flatten(self, f: np.ndarray) -> None:
        """Make ``f`` what it would be under even light."""
        gain = resample(self.gain, f.shape[1:])
        for x, offset in zip(f, self.offset, strict=True):
            x -= resample(offset, x.shape)
            x /= gain

    def lighting(self, axis: np.ndarray) -> np.ndarray:
        """A uniform scene of the average level along ``axis``, on the grid."""
        average = (self.means @ axis)[self.labels[self.grid.used]].mean()
        return self.gain * average + np.tensordot(axis, self.offset, 1)


def fit(
    f: np.ndarray,
    domain: Domain,
    phases: int,
    window: float,
    black: np.ndarray,
    seeds: np.ndarray | None,
) -> Regions:
    """The best fit from three guesses of the light: even, added or a factor."""
    at, grid = domain.thinned(table.SURVEY_PIXELS // 2)
    f = np.array([x[at] for x in f])
    seeds = None if seeds is None else seeds[at]
    black = black.reshape(-1, *[1] * len(grid.shape))
    lit = np.linalg.norm(f - black, axis=0)
    lit += np.float32(quantile(grid.sample(lit), 0.9) / 20 + TINY)
    shade = np.exp(trend(np.log(lit), grid).clip(-2, 2))
    guesses = [
        (np.ones_like(lit), np.zeros_like(f)),
        (np.ones_like(lit), np.array([trend(x, grid) for x in f])),
        (shade, black * (1 - shade)),
    ]
    even, *others = (
        Regions(f, grid, phases, window, *guess, seeds) for guess in guesses
    )
    uneven = min(others, key=lambda found: found.misfit)
    if phases > 2 and uneven.distinct and not even.distinct:
        return uneven  # under even light, the shading has split a phase
    # A trend can also swallow a phase, so it must gain much.
    return uneven if uneven.misfit < 0.9 * even.misfit else even


def _means(
    flat: np.ndarray, grid: Domain, phases: int, seeds: np.ndarray | None
) -> np.ndarray:
    """Those of the seeds, or k-means, in which no few pixels take a phase."""
    if seeds is not None:
        parts = [grid.within(seeds == i) for i in range(phases)]
        if all(part.any() for part in parts):
            return np.array([flat[:, part].mean(axis=1) for part in parts])
    points = flat[:, grid.used]

    def without_tails(share: float) -> np.ndarray:
        low, high = np.quantile(points, [share, 1 - share], axis=1)[..., None]
        inner = points.clip(low, high) if (low < high).any() else points
        return cluster(inner.astype(np.float32), phases).astype(np.float32)

    means, small = without_tails(table.FEW), 10 * table.FEW
    if np.bincount(nearest(points, means)).min() > small * grid.count:
        if phases == 2 or _are_distinct(points, means):
            return means
        # k-means would sooner halve a large phase than find a rare one.
        others = cluster(_each_once(points), phases).astype(np.float32)
        sizes = np.bincount(nearest(points, others), minlength=phases)
        is_real = sizes.min() > table.FEW * grid.count
        return others if is_real and _are_distinct(points, others) else means
    # A small phase is debris if the rest alone has as many distinct phases.
    others = without_tails(small)
    return (
        others
        if len(others) == phases and _are_distinct(points, others)
        else means
    )


def _each_once(points: np.ndarray) -> np.ndarray:
    """One of the points from each cell of a coarse grid that holds any."""
    cells = np.rint(points / (np.ptp(points) / _CELLS + TINY))
    keys = (_CELLS + 2.0) ** np.arange(len(points)) @ cells
    return points[:, np.unique(keys, return_index=True)[1]]


def _are_distinct(points: np.ndarray, means: np.ndarray) -> bool:
    """Whether each phase stands apart from the one most like it."""
    labels = nearest(points, means)
    for i, mean in enumerate(means):
        gaps = np.linalg.norm(means - mean, axis=1)
        other = np.argsort(gaps)[:2][-1]
        along = (means[other] - mean) @ points
        spread = deviation(along[labels == i]) + deviation(
            along[labels == other]
        )
        if gaps[other] ** 2 < table.DISTINCT * spread / 2:
            return False
        # Two halves of one peak have no valley between them.
        way = along - (means[other] - mean) @ mean
        edges = np.linspace(-0.25, 1.25, 4) * (gaps[other] ** 2 + TINY)
        pair = (labels == i) | (labels == other)
        here, between, there = np.histogram(way[pair], edges)[0].astype(float)
        if between**2 > here * there:
            return False
    return True


def from_afar(x: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """``x`` without hairs and specks: within the range of a wide median."""
    small, grid = domain.shrink(x, sigma / 13)
    if grid is domain:
        return x
    h = min(grid.steps)
    median = ndimage.median_filter(
        np.where(grid.used, small, grid.blur(small, 2 * h)), 5
    )
    low = resample(grid.erode(median, h), domain.shape)
    return x.clip(low, resample(grid.dilate(median, h), domain.shape))


def costs(
    flat: np.ndarray, means: np.ndarray, domain: Domain, rims: list[float]
) -> np.ndarray:
    """The squared distance from each mean, in units of the usual gap.

    A pixel on an edge between two phases looks like any phase in between. So
    phase i also pays where values far on both sides lie within ``rims[i]``.
    """
    gaps = np.sort(np.linalg.norm(means[:, None] - means, axis=2), axis=1)
    gap = np.float32(np.median(gaps[:, :2][:, -1]) + 1e-6)
    found = np.zeros((len(means), *domain.shape), np.float32)
    for x, levels in zip(flat, means.T / gap, strict=True):
        x /= gap
        for cost, level, rim in zip(found, levels, rims, strict=True):
            cost += (x - level) ** 2
            up, down = levels.max() - level, level - levels.min()
            if min(up, down) > 0 and rim > 0.5:
                reach = (domain.dilate(x, rim) - level) / up
                np.minimum(
                    reach, (level - domain.erode(x, rim)) / down, out=reach
                )
                cost += (2 * reach - 1).clip(0) * min(up, down) ** 2
    return found
