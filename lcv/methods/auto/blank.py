# SPDX-License-Identifier: BSD-3-Clause
"""Whether an image holds only noise and shading.

Noise has Gaussian tails at every scale, and fades as the scale grows.
"""

import numpy as np

from lcv.methods.auto.domain import TINY, Domain, deviation
from lcv.methods.auto.trend import trend


def is_blank(x: np.ndarray, grid: Domain) -> bool:
    """Whether the local contrast at each scale is that of white noise."""
    x, width, powers = x - trend(x, grid), grid.width, [np.inf]
    while (h := min(grid.steps)) < width / 20:  # what is coarser is shading
        inner = grid.interior(3 * h)
        if not inner.any():
            break
        band = grid.convolve(x, h)
        band -= grid.convolve(band, 1.5 * h)
        values = grid.sample(band, inner)
        # The noise may follow the light, so each place has its own scale.
        power = grid.mean(band * band, inner, 8 * h)
        z = (band / np.sqrt(power + deviation(values) ** 2 / 4 + TINY))[inner]
        z = (z - z.mean()) / (z.std() + TINY)
        # Neighbours are alike: about one in four on each axis is new.
        error = np.sqrt(4**x.ndim / len(z))
        powers.append(values.std() * np.sqrt(np.prod(grid.steps)))
        if (
            abs(np.mean(z * z * z)) > 0.1 + 4 * error
            or abs(np.mean(np.square(z * z)) - 3) > 0.5 + 10 * error
            or np.abs(z).max() > 6  # one in a billion
            or powers[-1] >= 1.4 * powers[-2]
        ):
            return False
        x, grid = grid.shrink(grid.blur(x, 0.7 * h), 2 * h)
    return len(powers) > 2
