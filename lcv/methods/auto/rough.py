# SPDX-License-Identifier: BSD-3-Clause
"""A rough split of a flattened image, and what can be measured on it."""

from functools import lru_cache

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain, deviation, quantile


def _otsu(ordered: np.ndarray) -> float:
    """Otsu's threshold of sorted values."""
    if len(ordered) < 2:
        return float(ordered[0])
    below = np.arange(1, len(ordered))
    sums = np.cumsum(ordered - ordered.mean(), dtype=float)[:-1]
    between = sums**2 / (below * (len(ordered) - below))
    at = between.argmax()
    return float(ordered[at : at + 2].mean())


@lru_cache(maxsize=8)
def _significant(count: int) -> np.ndarray:
    """The deviations that each of so many sorted values needs to be real."""
    above = 1 - np.arange(count) / count
    return -ndtri(table.FALSE_SHARE * above)


def rough_split(height: np.ndarray, domain: Domain, noise: float) -> np.ndarray:
    """Otsu's split, kept above the noise and deaf to the brightest few."""
    values = np.sort(domain.sample(height))
    middle = values[len(values) // 2]
    clear = values[values > middle + 4 * deviation(values)]
    if len(clear) > len(values) * table.FEW:
        values = np.minimum(values, quantile(clear, 0.8))
    # Benjamini and Hochberg's cut, above which few pixels are mere noise.
    ground = min(middle, quantile(values, 0.25) + noise)
    cuts = ground + noise * _significant(len(values))
    real = values > cuts
    lowest = cuts[real.argmax() if real.any() else -1]
    return domain.within(height > np.float32(max(_otsu(values), lowest)))


def thickness(objects: np.ndarray, domain: Domain) -> float:
    """The shift that halves the objects' overlap with themselves.

    It is about 0.8 of a stroke's width, or of a disc's radius.
    """
    objects = np.ascontiguousarray(domain.within(objects))
    at = np.flatnonzero(objects)
    share = len(at) / domain.count
    at = at[:: 1 + len(at) // 5000]
    places = np.unravel_index(at, domain.shape)
    axes = list(
        zip(domain.shape, domain.steps, places, objects.strides, strict=True)
    )
    distance, overlap = 0.0, 1.0
    while distance < domain.width / 2 and 0 < share < 1:
        further = max(distance + min(domain.steps), distance * 1.3)
        hits = tries = 0
        for n, h, place, stride in axes:
            for shift in {round(further / h), -round(further / h)} - {0}:
                to = at[(place + shift >= 0) & (place + shift < n)]
                hits += int(np.count_nonzero(objects.take(to + shift * stride)))
                tries += len(to)
        left = (hits / max(tries, 1) - share) / (1 - share)  # beyond chance
        if left <= 0.5:
            return float(np.interp(0.5, [left, overlap], [further, distance]))
        distance, overlap = further, left
    return max(distance, 1.0)


class Pieces:
    """The area and the longest side of each connected piece of a split."""

    def __init__(self, objects: np.ndarray, domain: Domain) -> None:
        self.thickness = thickness(objects, domain)
        pieces, _ = ndimage.label(objects, np.ones((3,) * objects.ndim))
        self.areas = np.bincount(pieces.ravel())[1:] * np.prod(domain.steps)
        sides = [
            [s.stop - s.start for s in box]
            for box in ndimage.find_objects(pieces)
        ]
        self.extents = (
            np.reshape(sides, (-1, objects.ndim)) * domain.steps
        ).max(axis=1)

    def median(self, values: np.ndarray) -> float:
        """The median over the pixels of a value for each piece."""
        if not len(values):
            return 0.0
        order = np.argsort(values)
        half = np.searchsorted(
            np.cumsum(self.areas[order]), self.areas.sum() / 2
        )
        return float(values[order[half]])
