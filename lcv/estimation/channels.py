# SPDX-License-Identifier: BSD-3-Clause
"""The channels that method "auto" works on, and the way back from them."""

import numpy as np

from lcv.core.features import intensities
from lcv.core.input_image import InputImage, brightness
from lcv.core.parameters import Parameters
from lcv.estimation.domain import Domain
from lcv.estimation.measures import edge_axes


class Channels:
    """``f`` is the image along its edge axes, in float32 and of unit range.

    ``span`` is the range that it had after the caller's ``rescale``.
    """

    def __init__(
        self, picture: InputImage, p: Parameters, domain: Domain
    ) -> None:
        f, self.span = intensities(picture, p), 1.0
        if p.rescale != "minmax":
            f -= f.min()
            self.span = max(float(f.max()), 1e-30)
            f /= self.span
        f = f.astype(np.float32)
        if len(f) > 1:
            most = 1 if p.phases == 2 else p.phases
            f = np.tensordot(edge_axes(f, domain, most), f, 1)
        self.f = f
        self._regress(picture, domain.sample(5000))

    def _regress(self, picture: InputImage, at: np.ndarray) -> None:
        """Fit the image's brightness as slopes . f + height."""
        source = picture.channels.reshape(len(picture.channels), -1)
        y = brightness(source[:, at] / 4.0)  # quarters cannot overflow
        f = self.f.reshape(len(self.f), -1)[:, at].astype(float)
        inner = (f[0] > f[0].min()) & (f[0] < f[0].max())  # no clipped spikes
        if inner.any() and np.ptp(f[0, inner]) > 0:
            y, f = y[inner], f[:, inner]
        low, size = float(y.min()), float(np.ptp(y)) or 1.0
        y = (y - low) / size
        A = np.vstack([f, np.ones(len(y))])
        fit = np.linalg.lstsq(A @ A.T, A @ y, rcond=1e-12)[0]
        self._correlation = (fit @ A).std() / max(y.std(), 1e-30)
        with np.errstate(over="ignore"):
            self._slopes = fit[:-1] * size * 4
            self._height = (fit[-1] * size + low) * 4

    @property
    def black(self) -> float:
        """The first channel at a brightness of 0, if that lies just below."""
        lowest = float(self.f[0].min())
        if not 0 < self._height / 10 < self._slopes[0]:
            return lowest
        return min(float(-self._height / self._slopes[0]), lowest)

    def as_brightness(self, x: np.ndarray) -> np.ndarray:
        """Flat fields in the units of ``f``, as one in the image's units."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.dot(self._slopes, x) + self._height

    def ranks(self, levels: np.ndarray) -> np.ndarray | None:
        """Keys that sort (M, C) levels by brightness, if one channel does."""
        if len(self.f) == 1 and self._correlation > 0.7:
            return levels[:, 0] * np.sign(self._slopes[0])
        return None
