# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of regions: f = gain * mean + offset, in each phase."""

import numpy as np
from scipy import ndimage

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile, resample
from lcv.methods.auto.rough import thickness
from lcv.methods.auto.trend import trend
from lcv.methods.descent.clusters import cluster, nearest


def blur_width(x: np.ndarray, domain: Domain, phases: int) -> float:
    """The blur that brings the noise well under the gap between phases."""
    small, grid = domain.shrink(x, domain.step_for(table.SMALL_COPY))
    smooth = grid.sample(grid.blur(small - trend(small, grid), 2))
    gap = np.ptp(np.quantile(smooth, [0.01, 0.99])) / (phases - 1)
    # Speckle grows with the level, so the noisier pixels must have a say.
    here, there = domain.pairs(1)
    noise = quantile(np.abs(x.take(here) - x.take(there)), 0.7) / 1.5
    # In a volume, the perimeter averages more neighbours and needs less help.
    excess = table.ROWS["regions"].noise * 2 / x.ndim * noise / (gap + TINY)
    # A Gaussian of width w averages (2 sqrt(pi) w)^ndim pixels.
    return float(np.clip(excess ** (2 / x.ndim) / np.sqrt(4 * np.pi), 0.3, 4))


class Regions:
    """The best fit from three guesses of the light: even, added or a factor.

    ``means`` is (phases, channels), ``sizes`` has each phase's thickness, and
    ``light`` the lighting of each channel. ``f`` is evened out in place.
    """

    def __init__(
        self,
        f: np.ndarray,
        domain: Domain,
        phases: int,
        black: np.ndarray,
        seeds: np.ndarray | None,
    ) -> None:
        at, grid = domain.thinned(table.SMALL_COPY)
        small = np.array([x[at] for x in f])
        seeds = None if seeds is None else seeds[at]
        black = black.reshape(-1, *[1] * len(at))
        lit = np.linalg.norm(small - black, axis=0)
        lit += quantile(grid.sample(lit), 0.9) / 20 + TINY
        shade = np.exp(trend(np.log(lit), grid).clip(-2, 2))

        def fitted(gain: np.ndarray, offset: np.ndarray) -> tuple:
            # Of two phases, one that shades would be taken for the light.
            for turn in range(table.ROUNDS if phases > 2 else 1):
                flat = (small - offset) / gain
                if turn in (0, table.ROUNDS // 2):
                    means = _means(flat, grid, phases, seeds)
                labels = nearest(flat.reshape(len(f), -1), means)
                rest = (flat - means.T[:, labels].reshape(flat.shape)) * gain
                if phases > 2:
                    offset = offset + [
                        grid.blur(x, grid.width / 5) for x in rest
                    ]
            misfit = np.linalg.norm(rest, axis=0)[grid.used].mean()
            distinct = _are_distinct(flat[:, grid.used], means)
            return misfit, distinct, means, labels, gain, offset

        even = fitted(np.ones_like(lit), 0 * small)
        added = fitted(even[4], np.array([trend(x, grid) for x in small]))
        fits = even, added, fitted(shade, black * (1 - shade))

        def rank(fit: tuple) -> tuple[bool, float]:
            """A trend can also swallow a phase, so it must gain a tenth."""
            return phases > 2 and not fit[1], fit[0] * (
                0.9 if fit is even else 1
            )

        best = min(fits, key=rank)
        _, self.distinct, self.means, labels, gain, offset = best
        labels = labels.reshape(grid.shape)
        self.sizes = np.array(
            [thickness(labels == i, grid) for i in range(len(self.means))]
        )
        average = self.means[labels[grid.used]].mean(axis=0)
        self.light = np.multiply.outer(average, gain) + offset
        for x, shift in zip(f, offset, strict=True):
            x -= resample(shift, x.shape)
            x /= resample(gain, x.shape)


def _means(
    flat: np.ndarray, grid: Domain, phases: int, seeds: np.ndarray | None
) -> np.ndarray:
    """Those of the seeds, or k-means, in which no few pixels take a phase."""
    if seeds is not None:
        parts = [grid.within(seeds == i) for i in range(phases)]
        if all(part.any() for part in parts):
            return np.array([flat[:, part].mean(axis=1) for part in parts])
    points = flat[:, grid.used]

    def centres(points: np.ndarray, tails: float) -> np.ndarray:
        low, high = np.quantile(points, [tails, 1 - tails], axis=1)[..., None]
        points = points.clip(low, high) if (low < high).any() else points
        return cluster(points.astype(np.float32), phases).astype(np.float32)

    def rarest(means: np.ndarray) -> float:
        sizes = np.bincount(nearest(points, means), minlength=phases)
        return sizes.min() / grid.count

    means = centres(points, table.FEW)
    if rarest(means) < 10 * table.FEW:  # it may be debris
        others = centres(points, 10 * table.FEW)
    elif phases > 2 and not _are_distinct(points, means):
        # k-means would sooner halve a large phase than find a rare one, so
        # count each color once.
        cells = np.rint(30 * points / (np.ptp(points) + TINY))
        keys = 64.0 ** np.arange(len(points)) @ cells
        others = centres(points[:, np.unique(keys, return_index=True)[1]], 0)
    else:
        return means
    real = rarest(others) > table.FEW and _are_distinct(points, others)
    return others if real else means


def _are_distinct(points: np.ndarray, means: np.ndarray) -> bool:
    """Whether each phase stands apart from the one most like it."""
    labels = nearest(points, means)
    for i, mean in enumerate(means):
        gaps = np.linalg.norm(means - mean, axis=1)
        other = np.argsort(gaps)[:2][-1]
        along = (means[other] - mean) @ points
        spread = sum(deviation(along[labels == j]) for j in (i, other))
        # Two halves of one peak have no valley between them.
        way = (along - (means[other] - mean) @ mean) / (gaps[other] ** 2 + TINY)
        pair = way[(labels == i) | (labels == other)]
        here, between, there = np.histogram(pair, 3, (-0.25, 1.25))[0] * 1.0
        close = gaps[other] ** 2 < table.DISTINCT * spread / 2
        if close or between**2 > here * there:
            return False
    return True


def without_hairs(x: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """``x`` without hairs and specks: within the range of a wide median."""
    small, grid = domain.shrink(x, sigma / 13)
    if grid is domain:
        return x
    h = min(grid.steps)
    filled = np.where(grid.used, small, grid.blur(small, 2 * h))
    median = ndimage.median_filter(filled, 5)
    low = resample(grid.erode(median, h), domain.shape)
    return x.clip(low, resample(grid.dilate(median, h), domain.shape))


def costs(
    flat: np.ndarray, means: np.ndarray, domain: Domain, rims: np.ndarray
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
