# SPDX-License-Identifier: BSD-3-Clause
"""What the image's detail says at each scale: is there any, and which way?

Objects are the minority, so their side of the local contrast has the longer
tail. Noise has Gaussian tails at every scale, and fades as the scale grows.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lcv.methods.auto import table
from lcv.methods.auto.domain import TINY, Domain, deviation
from lcv.methods.auto.trend import trend

_FEWEST = 50  # pixels that give a moment


class Detail:
    """``skew`` is positive for bright objects; ``blank`` means only noise."""

    def __init__(self, x: np.ndarray, domain: Domain) -> None:
        x, domain = domain.shrink(x, domain.step_for(3 * table.SURVEY_PIXELS))
        x = x - trend(x, domain)
        low, middle, high = np.quantile(domain.sample(x), [0.01, 0.5, 0.99])
        #: The side whose tail is much the longer, in plain values, if any.
        self.strongest = None
        if max(high - middle, middle - low) > 2.5 * min(
            high - middle, middle - low
        ):
            self.strongest = (
                "bright" if high - middle > middle - low else "dark"
            )
        skews: list[float] = []
        weights, powers, gaussian = [], [], True
        for z, power in _octaves(x, domain):
            squares = z * z
            skew, kurtosis = (squares * z).mean(), (squares**2).mean() - 3
            # Neighbours are alike: about one in four on each axis is new.
            error = np.sqrt(4**x.ndim / len(z))
            gaussian &= bool(
                abs(skew) < 0.1 + 4 * error
                and abs(kurtosis) < 0.5 + 10 * error
                and squares.max() < 6**2  # one in a billion
            )
            # Coarse octaves are less sure, and one of mere noise has no say.
            weight = 0.6 ** len(skews) * min(
                abs(skew) + abs(kurtosis) + 0.05, 1
            )
            skews.append(skew)
            weights.append(weight)
            powers.append(power)
        self.skew = float(np.dot(weights, skews) / (sum(weights) + TINY))
        # Grain may be two pixels wide, but is white from there on.
        white = all(b < 1.4 * a for a, b in pairwise(powers))
        self.blank = len(powers) > 1 and gaussian and white


def _octaves(x: np.ndarray, grid: Domain) -> Iterator[tuple[np.ndarray, float]]:
    """The standardised local contrast, and its deviation, at each scale.

    The deviation is scaled so that it is constant for white noise.
    """
    width = grid.width
    while True:
        h = min(grid.steps)
        inner = grid.interior(3 * h)
        if np.count_nonzero(inner) < _FEWEST:
            return
        band = grid.convolve(x, h)
        band -= grid.convolve(band, 1.5 * h)
        values = grid.sample(band, inner)
        # Each place has the same say, however strong its contrast.
        power = grid.mean(band * band, inner, 8 * h)
        power += np.float32(deviation(values) ** 2 / 4 + TINY)
        z = (band / np.sqrt(power))[inner]
        z -= z.mean()  # the curvature of the shading
        yield z / (z.std() + TINY), values.std() * np.sqrt(np.prod(grid.steps))
        if 2 * h > width / 20:  # what is coarser may be shading
            return
        x, grid = grid.shrink(grid.blur(x, 0.7 * h), 2 * h)
