# SPDX-License-Identifier: BSD-3-Clause
"""A rough split of a flattened image, and what can be measured on it."""

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation, quantile


def rough_split(height: np.ndarray, domain: Domain, noise: float) -> np.ndarray:
    """Otsu's split, kept above the noise and deaf to the brightest few."""
    values = np.sort(height.take(domain.probes[::3]))
    count, middle = len(values), values[len(values) // 2]
    grain, top = deviation(values), quantile(values, 1 - table.FEW) - middle
    if grain < 1e-5 * top:  # flat padding, beside which any glow would be clear
        grain = table.LEAST_GRAIN * top
    clear = values[values > middle + 4 * grain]
    if len(clear) > count * table.FEW:
        values = np.minimum(values, quantile(clear, 0.8))
    below = np.arange(1, count + 1)
    sums = np.cumsum(values - values.mean(), dtype=float)
    at = np.argmax(sums**2 / (below * (count - below) + 1))
    # Benjamini and Hochberg's cut, above which few pixels are mere noise.
    cuts = noise * -ndtri(table.FALSE_SHARE * below[::-1] / count)
    cuts += min(middle, values[count // 4] + noise)
    real = values > cuts
    lowest = cuts[real.argmax() if real.any() else -1]
    otsu = values[at : at + 2].mean()
    return domain.within(height > np.float32(max(otsu, lowest)))


def contrast(height: np.ndarray, rough: np.ndarray, domain: Domain) -> float:
    """How far the better objects stand above the ground."""
    top = quantile(domain.sample(height, rough), 0.75)
    return max(top - quantile(domain.sample(height, ~rough), 0.5), float(TINY))


def thickness(objects: np.ndarray, domain: Domain) -> float:
    """The shift that halves the objects' overlap with themselves.

    It is about 0.8 of a stroke's width, or of a disc's radius.
    """
    objects = domain.within(objects)
    share = np.count_nonzero(objects) / domain.count
    distance, overlap = 0.0, 1.0
    while distance < domain.width / 2 and 0 < share < 1:
        further = max(distance + min(domain.steps), distance * 1.3)
        hits = tries = 0
        for axis, h in enumerate(domain.steps):
            if shift := round(further / h):
                x = objects.swapaxes(0, axis)
                hits += 2 * int(np.count_nonzero(x[shift:] & x[:-shift]))
                tries += sum(map(np.count_nonzero, (x[shift:], x[:-shift])))
        left = (hits / max(tries, 1) - share) / (1 - share)  # beyond chance
        if not distance:  # a cluster overlaps itself long after its pieces do
            most = 2 * further / max(1 - left, 1e-3)
        if left <= 0.5 or further > most:
            return float(np.interp(0.5, [left, overlap], [further, distance]))
        distance, overlap = further, left
    return max(distance, 1.0)


def pieces(objects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The connected pieces, numbered from 1, and their shares of the area."""
    numbers, _ = ndimage.label(objects, np.ones((3,) * objects.ndim))
    areas = np.bincount(numbers[objects], minlength=2)[1:]
    return numbers, areas / (areas.sum() + TINY)


def run(objects: np.ndarray, domain: Domain) -> float:
    """How far the pieces run, as a share of the image's width."""
    numbers, shares = pieces(objects)
    boxes = ndimage.find_objects(numbers)
    sides = [max(s.stop - s.start for s in box) for box in boxes] or [0]
    return float(shares @ sides) * min(domain.steps) / domain.width
