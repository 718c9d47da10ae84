# SPDX-License-Identifier: BSD-3-Clause
"""The article's diffusion on a mirrored image, in two or three dimensions.

K = (1 - dt L / (4 pi^2))^-1, where L is the grid's Laplacian. It multiplies a
cosine of low frequency xi, in cycles per pixel, by the article's
1 / (1 + dt |xi|^2). It is symmetric and positive definite, and K 1 = 1. Unlike
the article's kernel it has no negative lobes and no long tail.
"""

from functools import reduce

import numpy as np

from lcv.core.threads import fft_threads


class ReflectingDiffusion:
    """K for pixels of size ``steps``; with a mask m, the operator m K m."""

    def __init__(
        self,
        shape: tuple[int, ...],
        dt: float,
        steps: tuple[float, ...],
        mask: np.ndarray | None = None,
    ) -> None:
        self.shape, self.dt, self.steps = shape, dt, steps
        self._mask = mask
        self._symbols: dict[np.dtype, np.ndarray] = {}

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Return K x, flat, in the precision of ``x``, which it overwrites."""
        from scipy import fft  # slow to import, and other methods do without

        x = x.reshape(self.shape)
        if x.dtype not in self._symbols:
            self._symbols[x.dtype] = self._symbol(x.dtype)
        if self._mask is not None:
            x *= self._mask
        x = fft.dctn(x, overwrite_x=True, workers=fft_threads(x.size))
        x *= self._symbols[x.dtype]
        x = fft.idctn(x, overwrite_x=True, workers=fft_threads(x.size))
        if self._mask is not None:
            x *= self._mask
        return x.ravel()

    def _symbol(self, dtype: np.dtype) -> np.ndarray:
        """What K multiplies each cosine by."""
        along_axes: list[np.ndarray] = []
        for n, step in zip(self.shape, self.steps, strict=True):
            xi = np.arange(n) / (2 * n)
            xi_on_grid = np.sin(np.pi * xi) / (np.pi * step)
            along_axes.append((self.dt * xi_on_grid**2).astype(dtype))
        symbol = reduce(np.add.outer, along_axes)
        symbol += 1
        return np.reciprocal(symbol, out=symbol)
