# SPDX-License-Identifier: BSD-3-Clause
"""Whether an image holds only noise and shading.

Noise has Gaussian tails at every scale, and fades as the scale grows.
"""

import numpy as np

from lcv.methods.auto.domain import TINY, Domain, deviation
from lcv.methods.auto.table import SOME
from lcv.methods.auto.trend import trend


def is_blank(x: np.ndarray, grid: Domain) -> bool:
    """Whether the local contrast at each scale is that of white noise."""
    x, coarsest, powers = x - trend(x, grid), SOME * grid.width / 2, [np.inf]
    while (h := grid.h) < coarsest:  # what is coarser is shading
        if not (inner := grid.interior(3 * h)).any():
            break
        band = grid.convolve(x, h)
        band -= grid.convolve(band, 3 / 2 * h)
        values = grid.sample(band, inner)
        # The noise may follow the light, so each place has its own scale.
        power = grid.mean(band * band, inner, 8 * h)
        z = (band / np.sqrt(power + deviation(values) ** 2 / 4 + TINY))[inner]
        z = (z - z.mean()) / (z.std() + TINY)
        # The skewness's standard error, if one pixel in four on an axis is new.
        error = np.sqrt(6 * 4**x.ndim / len(z))
        powers.append(values.var() * np.prod(grid.steps))
        if (
            abs(np.mean(z * z * z)) > SOME + 2 * error
            or abs(np.mean(np.square(z * z)) - 3) > 1 / 2 + 4 * error
            or np.abs(z).max() > 6  # one in a billion
            or powers[-1] >= 2 * powers[-2]
        ):
            return False
        x, grid = grid.shrink(grid.blur(x, h / 2**0.5), 2 * h)
    return len(powers) > 2
