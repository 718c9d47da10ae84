# SPDX-License-Identifier: BSD-3-Clause
"""A rough split of a flattened image, and what can be measured on it."""

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from lcv.methods.auto.domain import TINY, Domain, deviation, quantile
from lcv.methods.auto.table import FEW, MOST, RARE, SOME, WINDOW


def rough_split(height: np.ndarray, domain: Domain, noise: float) -> np.ndarray:
    """Otsu's split, kept above the noise and deaf to outliers of each sign."""
    values = np.sort(height.take(domain.probes[::3]))
    count, middle = len(values), values[len(values) // 2]
    grain, top = deviation(values), quantile(values, 1 - FEW) - middle
    if grain < 1e-5 * top:  # flat padding, beside which any glow would be clear
        grain = RARE * top
    clear = values[values > middle + 4 * grain]
    highest = quantile(clear, MOST) if len(clear) > count * FEW else None
    values = values.clip(values[int(SOME * count)], highest)
    below = np.arange(1, count + 1)
    sums = np.cumsum(values - values.mean(), dtype=float)
    at = np.argmax(sums**2 / (below * (count - below) + 1))
    # Benjamini and Hochberg's cut, above which mere noise is rare.
    cuts = noise * -ndtri(RARE * below[::-1] / count)
    cuts += min(middle, values[count // 4] + noise)
    lowest = cuts[real.argmax() if (real := values > cuts).any() else -1]
    otsu = values[at : at + 2].mean()
    return domain.within(height > np.float32(max(otsu, lowest)))


def contrast(height: np.ndarray, rough: np.ndarray, domain: Domain) -> float:
    """How far the better objects stand above the ground."""
    top = quantile(domain.sample(height, rough), MOST)
    return max(top - quantile(domain.sample(height, ~rough), 1 / 2), TINY)


def clutter(height: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """The ground's deviation nearby. Objects only rise, so what falls tells."""
    falls = domain.mean(height, height < 0, 6 * WINDOW * sigma)
    return np.multiply(falls, -((np.pi / 2) ** 0.5), out=falls)


def thickness(objects: np.ndarray, domain: Domain) -> float:
    """The shift that halves the objects' overlap with themselves.

    It is about 0.8 of a stroke's width, or of a disc's radius.
    """
    objects, shifts, losses = domain.within(objects), [0.0], [0.0]
    share, most = np.count_nonzero(objects) / domain.count, domain.width / 2
    while losses[-1] < 1 / 2 and shifts[-1] < most and 0 < share < 1:
        shifts.append(max(shifts[-1] + domain.h, shifts[-1] * 2**0.5))
        hits = tries = 0
        for axis, h in enumerate(domain.steps):
            if n := round(shifts[-1] / h):
                x = objects.swapaxes(0, axis)
                hits += 2 * int(np.count_nonzero(x[n:] & x[:-n]))
                tries += sum(map(np.count_nonzero, (x[n:], x[:-n])))
        losses.append((1 - hits / max(tries, 1)) / (1 - share))  # of chance's
    return float(np.interp(1 / 2, np.maximum.accumulate(losses), shifts)) or 1.0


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
    return float(shares @ sides) * domain.h / domain.width
