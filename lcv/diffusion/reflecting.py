# SPDX-License-Identifier: BSD-3-Clause
"""The article's diffusion on a mirrored image, in two or three dimensions.

K = (1 - dt L / (4 pi^2))^-1, where L is the grid's Laplacian. It multiplies a
cosine of low frequency xi, in cycles per pixel, by the article's
1 / (1 + dt |xi|^2). It is symmetric and positive definite, and K 1 = 1. Unlike
the article's kernel it has no negative lobes and no long tail.
"""

from functools import reduce

import numpy as np

from lcv.diffusion.products import (
    ProductFilter,
    folded_basis,
    products_pay,
)
from lcv.threads import fft_threads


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
        # The symbol along each axis; the last entry pads the folded basis.
        self._rates = [
            dt * (np.sin(np.arange(n + 1) * np.pi / (2 * n)) / (np.pi * h)) ** 2
            for n, h in zip(shape, steps, strict=True)
        ]
        self._products = self._fold() if products_pay(shape) else None
        if self._products is None:
            self._symbol32 = self._symbol(np.float32)

    def _symbol(self, dtype: type) -> np.ndarray:
        rates: list[np.ndarray] = [r[:-1].astype(dtype) for r in self._rates]
        symbol = reduce(np.add.outer, rates)
        symbol += 1
        return np.reciprocal(symbol, out=symbol)

    def _fold(self) -> ProductFilter:
        ky, kx = (np.arange(n + n % 2).reshape(-1, 2).T for n in self.shape)
        p, q = (rate.astype(np.float32) for rate in self._rates)
        gain = 1 / (1 + p[ky][None, :, None, :] + q[kx][:, None, :, None])
        H, W = self.shape
        bases = folded_basis(H, *ky), folded_basis(W, *kx)
        return ProductFilter(self.shape, bases, gain)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Return K x, flat, in the precision of ``x``, which it overwrites."""
        x = x.reshape(self.shape)
        if self._mask is not None:
            x *= self._mask
        if x.dtype == np.float64:
            x = _filter(x, self._symbol(np.float64))
        elif self._products is None:
            x = _filter(x, self._symbol32)
        else:
            x = self._products(x)
        if self._mask is not None:
            x *= self._mask
        return x.ravel()


def _filter(x: np.ndarray, symbol: np.ndarray) -> np.ndarray:
    from scipy import fft  # slow to import, and small images do without

    x = fft.dctn(x, overwrite_x=True, workers=fft_threads(x.size))
    x *= symbol
    return fft.idctn(x, overwrite_x=True, workers=fft_threads(x.size))
