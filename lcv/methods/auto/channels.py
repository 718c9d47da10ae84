# SPDX-License-Identifier: BSD-3-Clause
"""The image's channels on a robust scale, and the way back from it."""

import numpy as np

from lcv.core.color import to_hsv, to_lab
from lcv.core.features import intensities
from lcv.core.input_image import InputImage, brightness
from lcv.core.parameters import Parameters
from lcv.methods.auto import table
from lcv.methods.auto.domain import Domain
from lcv.methods.auto.impulses import (
    FAR,
    remove_salt_and_pepper,
    tame_hot_pixels,
)

_FARTHEST = 1000.0  # spreads from the median at which any pixel is clipped


class Channels:
    """``f`` is float32, with a median of 0 and a spread of 1.

    ``black`` is f where there is no light, and ``light`` the direction in
    which f gets brighter.
    """

    def __init__(
        self, picture: InputImage, p: Parameters, domain: Domain
    ) -> None:
        self._picture, self._domain = picture, domain
        if p.rescale != "minmax":
            # The result keeps that scale, so refuse what would overflow on it.
            intensities(picture, p)
        source, space = picture.channels, p.color_space
        if len(source) == 3 and space != "rgb":
            source = (to_lab if space == "lab" else to_hsv)(source, np.float32)
        # Halves, since the difference of two values may overflow.
        wide = np.result_type(source.dtype, np.float32)
        sample = np.array([domain.sample(x) for x in source], float) / 2
        shares = table.FEW, 0.5, 1 - table.FEW
        low, middle, high = np.quantile(sample, shares, axis=1, method="lower")
        spread = (high - low).max() or max(
            float(x.max()) / 2 - float(x.min()) / 2 for x in source
        )
        spread = max(spread, float(np.finfo(wide).tiny))
        self.f = np.empty(source.shape, np.float32)
        with np.errstate(over="ignore"):
            for x, centre, out in zip(source, middle, self.f, strict=True):
                x = np.divide(x, 2, dtype=wide)
                x -= wide.type(centre)
                x /= wide.type(spread)
                x.clip(-_FARTHEST, _FARTHEST, out=out)
                tame_hot_pixels(out)
                remove_salt_and_pepper(out, domain)
            black = (-middle / spread).clip(-_FARTHEST, _FARTHEST)
        self.black = black.astype(np.float32)
        slopes = self._regress(self.f)[0]
        self.light = (slopes / (np.abs(slopes).max() or 1)).astype(np.float32)

    def along(self, axis: np.ndarray) -> np.ndarray:
        """The component of f along a direction."""
        return self.f[0] if len(axis) == 1 else np.tensordot(axis, self.f, 1)

    def units(self, x: np.ndarray) -> tuple[float, float]:
        """The slope and the intercept of the image's brightness against x."""
        slopes, size, intercept = self._regress(x[None])
        return float(slopes[0]) * size, intercept

    def _regress(self, f: np.ndarray) -> tuple[np.ndarray, float, float]:
        """Fit brightness = size * slopes . f + intercept, without outliers."""
        sample = self._domain.sample
        points = np.array([sample(x) for x in f], float)
        usual = (np.abs(points) < FAR).all(axis=0)
        values = np.array([sample(x) for x in self._picture.channels])
        y = brightness(values[:, usual] / 4.0)  # quarters cannot overflow
        low, size = float(y.min()), float(np.ptp(y)) or 1.0
        A = np.vstack([points[:, usual], np.ones(len(y))])
        fit = np.linalg.lstsq(A @ A.T, A @ ((y - low) / size), rcond=1e-9)[0]
        return fit[:-1], 4 * size, 4 * (float(fit[-1]) * size + low)
