# SPDX-License-Identifier: BSD-3-Clause
"""Step 2 of the article, equation (9), under convention C5.

K multiplies the spectrum by the symbol 1 / (1 + dt |xi|^2) = 1 / (p + q),
where p depends on the row's frequency and q on the column's. The article's
table is not quite symmetric, and only the real part of the inverse transform
is kept. That is the same as averaging the symbol over the frequencies k and
-k, which allows real transforms.
"""

import math

import numpy as np
from numpy.typing import DTypeLike

from lcv.core.chunks import chunks
from lcv.core.threads import fft_threads
from lcv.methods.paper.diffusion.products import (
    ProductFilter,
    Symbol,
    products_pay,
)

#: Repeated pixels that extend the grid on each side (C4).
MARGIN = 3
# Allowances for the float32 error of K w, from measurements. The first is a
# share of w's largest term, and covers the usual image. The second is a share
# of w's root mean square, and covers large flat areas, whose roundings add up.
_PEAK_ERROR, _FLAT_ERROR = 1e-6, 3.5e-6
# irfft2 needs two more arrays of the image's size. So all but small images are
# transformed back one axis at a time, and the rows in strips.
_SMALL_PIXELS, _STRIP_PIXELS = 32_768, 524_288


class PeriodicDiffusion:
    """K on the extended grid ``shape``, in float32."""

    def __init__(self, shape: tuple[int, ...], dt: float) -> None:
        self.shape = H, W = shape
        self.p, self.q = _half_symbol(H, dt), _half_symbol(W, dt)
        kind = ProductFilter if products_pay(shape) else _FourierFilter
        self._filter = kind(shape, self.symbol)

    def __call__(self, w: np.ndarray) -> np.ndarray:
        """Return K w for a flat float32 image, which may be overwritten."""
        return self._filter(w.reshape(self.shape)).ravel()

    def symbol(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        dtype: DTypeLike = np.float32,
    ) -> np.ndarray:
        """The averaged symbol at these frequencies, which broadcast."""
        p, q = self.p.astype(dtype), self.q.astype(dtype)
        symbol = 0.5 / (p[rows] + q[columns])
        symbol += 0.5 / (p[-rows] + q[-columns])
        return symbol


def rounding_error(w: np.ndarray, largest: float) -> float:
    """How far float32 may miss K w, if no term of w exceeds ``largest``."""
    with np.errstate(over="ignore"):  # the squares of huge terms are infinite
        root_mean_square = min(math.sqrt(w @ w / len(w)), largest)
    return max(_PEAK_ERROR * largest, _FLAT_ERROR * root_mean_square)


class _FourierFilter:
    """Multiply the half spectrum of a real image by ``symbol``."""

    def __init__(self, shape: tuple[int, ...], symbol: Symbol) -> None:
        from scipy import fft  # slow to import, and some images do without

        H, W = shape
        self._symbol = symbol(np.arange(H)[:, None], np.arange(W // 2 + 1))
        self._fft, self._workers = fft, fft_threads(H * W)

    def __call__(self, w: np.ndarray) -> np.ndarray:
        (H, W), fft, workers = w.shape, self._fft, self._workers
        spectrum = fft.rfft2(w, workers=workers)
        spectrum *= self._symbol
        if w.size <= _SMALL_PIXELS:
            return fft.irfft2(spectrum, (H, W), workers=workers)
        spectrum = fft.ifft(spectrum, axis=0, overwrite_x=True, workers=workers)
        for rows in chunks(H, _STRIP_PIXELS // W):
            w[rows] = fft.irfft(spectrum[rows], W, workers=workers)
        return w


def _half_symbol(extended: int, dt: float) -> np.ndarray:
    """p or q: 1/2 + dt xi^2 along one axis, in the order of the FFT."""
    n = extended - 2 * MARGIN
    after_fftshift = (np.arange(extended) + extended // 2) % extended
    # The margin repeats the table's first and last entries.
    k = np.minimum(np.maximum(after_fftshift - MARGIN, 0), n - 1)
    xi = (k - (n - 1) / 2) / n
    return 0.5 + dt * xi**2
