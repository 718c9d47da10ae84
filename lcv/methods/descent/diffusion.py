# SPDX-License-Identifier: BSD-3-Clause
"""The article's diffusion on a mirrored image, in two or three dimensions.

K = (1 - dt L / (4 pi^2))^-1, where L is the grid's Laplacian. It multiplies a
cosine of low frequency xi, in cycles per pixel, by the article's
1 / (1 + dt |xi|^2). It is symmetric and positive definite, and K 1 = 1. Unlike
the article's kernel it has no negative lobes and no long tail.
"""

from functools import reduce

import numpy as np
import scipy  # it loads scipy.fft, which is slow, on first use

from lcv.core.threads import fft_threads


class ReflectingDiffusion:
    """K for pixels of size ``steps``; with a mask m, the operator m K m."""

    def __init__(
        self,
        shape: tuple[int, ...],
        dt: float,
        steps: tuple[float, ...],
        mask: np.ndarray | None = None,
        dtype: type = float,
    ) -> None:
        self.shape, self.dt, self.steps, self._mask = shape, dt, steps, mask
        along_axes: list[np.ndarray] = []
        for n, step in zip(shape, steps, strict=True):
            xi = np.arange(n) / (2 * n)
            xi_on_grid = np.sin(np.pi * xi) / (np.pi * step)
            along_axes.append((dt * xi_on_grid**2).astype(dtype))
        #: What K multiplies each cosine by.
        self._symbol = 1 / (1 + reduce(np.add.outer, along_axes))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Return K x, flat. It overwrites ``x``."""
        x = x.reshape(self.shape)
        if self._mask is not None:
            x *= self._mask
        x = scipy.fft.dctn(x, overwrite_x=True, workers=fft_threads(x.size))
        x *= self._symbol
        x = scipy.fft.idctn(x, overwrite_x=True, workers=fft_threads(x.size))
        if self._mask is not None:
            x *= self._mask
        return x.ravel()
