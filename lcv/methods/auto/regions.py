# SPDX-License-Identifier: BSD-3-Clause
"""The fitted levels of regions: f = gain * mean + offset, in each phase."""

from functools import partial

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile, resample
from lcv.methods.auto.rough import thickness
from lcv.methods.auto.table import FEW, MOST, RARE, SOME
from lcv.methods.auto.trend import trend
from lcv.methods.descent.clusters import cluster, nearest


def blur_width(x: np.ndarray, domain: Domain, phases: int) -> float:
    """The blur that brings the noise well under the gap between phases."""
    small, grid = domain.shrink(x, domain.step_for(table.SMALL_COPY))
    smooth = grid.sample(grid.blur(small - trend(small, grid), 2))
    gap = np.ptp(np.quantile(smooth, [RARE, 1 - RARE])) / (phases - 1) + TINY
    # Speckle grows with the level, so the noisier pixels must have a say.
    noise = domain.noise(x, 1, 3 / 4)
    # In a volume, the perimeter averages more neighbours and needs less help.
    excess = (table.REGION_NOISE * 2 / x.ndim * noise / gap) ** (2 / x.ndim)
    # A Gaussian of width w averages (2 sqrt(pi) w)^ndim pixels.
    return float(np.clip(excess / np.sqrt(4 * np.pi), table.BLUR, 4))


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
        # Means of pixels would be false middle phases, so pick some instead.
        step = domain.width / table.SMALL_COPY ** (1 / len(domain.shape))
        skips = np.rint(step / np.array(domain.steps)).astype(int).clip(1)
        first = np.unravel_index(domain.probes[0], domain.shape) % skips
        used = domain.used[at := tuple(map(slice, first, domain.shape, skips))]
        grid = Domain(used.shape, tuple(skips * domain.steps), used.copy())
        small = np.array([x[at] for x in f])
        seeds = None if seeds is None else seeds[at]
        black = black.reshape(-1, *[1] * len(at))
        lit = np.linalg.norm(small - black, axis=0)
        lit += quantile(grid.sample(lit), MOST) * SOME / 2 + TINY
        shade = np.exp(trend(np.log(lit), grid).clip(-2, 2))

        def fitted(gain: np.ndarray, offset: np.ndarray, toll: float) -> tuple:
            # Of two phases, one that shades would be taken for the light.
            for turn in range(table.ROUNDS if phases > 2 else 1):
                flat = (small - offset) / gain
                if turn in (0, table.ROUNDS // 2):
                    means = _means(flat, grid, phases, seeds)
                labels = nearest(flat.reshape(len(f), -1), means)
                labels = labels.reshape(grid.shape)
                rest = (flat - means.T[:, labels]) * gain
                for x, shift in zip(rest, offset, strict=True):
                    shift += grid.blur(x, grid.width / 4) if phases > 2 else 0
            misfit = np.linalg.norm(rest, axis=0)[grid.used].mean() * (1 + toll)
            distinct = _are_distinct(flat[:, grid.used], means)
            rank = phases > 2 and not distinct, misfit
            return rank, distinct, means, labels, gain, offset

        # A trend can also swallow a phase, so it must gain something.
        even, added = np.ones_like(lit), [trend(x, grid) for x in small]
        fits = [fitted(even, 0 * small, 0), fitted(even, np.array(added), SOME)]
        fits.append(fitted(shade, black * (1 - shade), SOME))
        best = min(fits, key=lambda fit: fit[0])
        _, self.distinct, self.means, labels, gain, offset = best
        parts = (labels == i for i in range(len(self.means)))
        self.sizes = np.array([thickness(part, grid) for part in parts])
        average = self.means[labels[grid.used]].mean(axis=0)
        self.light = np.multiply.outer(average, gain) + offset
        for x, shift in zip(f, offset, strict=True):
            x[:] = (x - resample(shift, x.shape)) / resample(gain, x.shape)


def _means(
    flat: np.ndarray, grid: Domain, phases: int, seeds: np.ndarray | None
) -> np.ndarray:
    """Those of the seeds, or k-means, in which no few pixels take a phase."""
    if seeds is not None:
        parts = [grid.within(seeds == i) for i in range(phases)]
        if all(part.any() for part in parts):
            return np.array([flat[:, part].mean(axis=1) for part in parts])
    points, count = flat[:, grid.used], grid.count

    def centres(points: np.ndarray, tails: float) -> np.ndarray:
        low, high = np.quantile(points, [tails, 1 - tails], axis=1)[..., None]
        points = points.clip(low, high) if (low < high).any() else points
        return cluster(points.astype(np.float32), phases).astype(np.float32)

    def rarest(means: np.ndarray) -> float:
        return np.bincount(nearest(points, means), None, phases).min() / count

    means = centres(points, FEW)
    if rarest(means) < 2 * RARE:  # it may be debris
        others = centres(points, 2 * RARE)
    elif phases > 2 and not _are_distinct(points, means):
        # k-means would sooner halve a large phase than find a rare one, so
        # count each color once.
        cells = np.rint(31 * points / (np.ptp(points) + TINY))  # five bits
        keys = 64.0 ** np.arange(len(points)) @ cells
        others = centres(points[:, np.unique(keys, return_index=True)[1]], 0)
    else:
        return means
    real = rarest(others) > FEW and _are_distinct(points, others)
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
        here, between, there = np.histogram(pair, 3, (-1 / 4, 5 / 4))[0] * 1.0
        # The two halves of one Gaussian are 2.65 deviations apart.
        if gaps[other] ** 2 < 3 * spread / 2 or between**2 > here * there:
            return False
    return True


def without_hairs(x: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """The mean of opening then closing, and closing then opening."""
    opened = partial(domain.opening, radius=SOME * sigma, margins=False)
    return (opened(-opened(-x)) - opened(-opened(x))) / 2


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
                reach = reach.clip(None, (level - domain.erode(x, rim)) / down)
                cost += (2 * reach - 1).clip(0) * min(up, down) ** 2
    return found
