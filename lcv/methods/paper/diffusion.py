# SPDX-License-Identifier: BSD-3-Clause
"""Step 2 of the article, equation (9), under convention C5.

K multiplies the spectrum by the symbol 1 / (1 + dt |xi|^2) = 1 / (p + q),
where p depends on the row's frequency and q on the column's. The article's
table is not quite symmetric, and only the real part of the inverse transform
is kept. That is the same as averaging the symbol over the frequencies k and
-k, which allows real transforms.

K comes in float32 for speed, and in float64 for the pixels that float32 cannot
decide. Summing those few from the kernel's factors is for speed again.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from lcv.core.chunks import chunks
from lcv.core.threads import Workers, fft_threads
from lcv.methods.paper.products import ProductFilter, products_pay

#: Gives a slice of a flat float64 image, so that the whole need not be stored.
LazyImage = Callable[[slice], np.ndarray]

#: Repeated pixels that extend the grid on each side (C4).
MARGIN = 3
# Allowances for the float32 error of K w, from measurements. The first is a
# share of w's largest term, and covers the usual image. The second is a share
# of w's root mean square, and covers large flat areas, whose roundings add up.
_PEAK_ERROR, _FLAT_ERROR = 1e-6, 3.5e-6
# Pixels in a strip of rows, for an inverse transform and for float64 work.
# Strips spare temporaries of the image's size, and irfft2 would need two.
_FFT_STRIP, _FLOAT64_STRIP = 524_288, 32_768
_FEWEST_ROWS = 64  # in a strip, for a fast matrix product
_FEW = 64  # more pixels than this are cheaper by a whole transform
_REMAINDER = 3e-7  # the factors' relative error is the square of this


class Diffusion:
    """K on the extended grid ``shape``."""

    def __init__(self, shape: tuple[int, ...], dt: float) -> None:
        self.shape = H, W = shape
        self.p, self.q = _half_symbol(H, dt), _half_symbol(W, dt)
        self.workers, self._threads = Workers(H * W), fft_threads(H * W)
        self._products = None
        if products_pay(shape):
            self._products = ProductFilter(shape, self.symbol, self.workers)
        else:
            self._table = self.symbol(*np.ogrid[:H, : W // 2 + 1])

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

    def __call__(self, w: np.ndarray) -> np.ndarray:
        """Replace a flat float32 image by K w, and return it."""
        image = w.reshape(self.shape)
        if self._products is not None:
            self._products(image)
            return w
        from scipy import fft  # slow to import

        spectrum = fft.rfft2(image, workers=self._threads)
        spectrum *= self._table
        self._invert(spectrum, image, _FFT_STRIP)
        return w

    def in_float64(self, w: LazyImage) -> np.ndarray:
        """Return K w as an (H, W) array."""
        from scipy import fft

        (H, W), threads = self.shape, self._threads
        ky, kx = np.ogrid[:H, : W // 2 + 1]
        spectrum = np.empty((H, kx.size), complex)
        for rows in self._strips(_FLOAT64_STRIP):
            spectrum[rows] = fft.rfft(self._rows(w, rows), workers=threads)
        spectrum = fft.fft(spectrum, axis=0, overwrite_x=True, workers=threads)
        for rows in self._strips(_FLOAT64_STRIP):
            spectrum[rows] *= self.symbol(ky[rows], kx, float)
        v = spectrum.view(float)[:, :W]  # each row replaces its spectrum
        self._invert(spectrum, v, _FLOAT64_STRIP)
        return v

    def at(self, w: LazyImage, pixels: np.ndarray) -> np.ndarray:
        """Return K w in float64, at some flat indices."""
        H, W = self.shape
        y, x = np.divmod(pixels, W)
        if len(pixels) > _FEW:
            return self.in_float64(w)[y, x]
        # (K w)[y, x] = sum over i, j and t of A[y - i, t] w[i, j] B[x - j, t].
        # A negative index wraps around, as the kernel does.
        A, B = self.factors
        i, j = np.arange(H)[:, None], np.arange(W)[:, None]
        right = B[x - j].reshape(W, -1)
        v = np.zeros(len(pixels))
        for rows in self._strips(_FLOAT64_STRIP):
            left = A[y - i[rows]]  # (row, pixel, term)
            summed_over_j = (self._rows(w, rows) @ right).reshape(left.shape)
            v += np.einsum("ipt,ipt->p", left, summed_over_j)
        return v

    @cached_property
    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """Thin matrices A and B whose product A B^T is the kernel.

        For any s, and with r(z) = (z - s) / (z + s),

            1 / (p + q) = 2 s / ((p + s) (q + s)) + r(p) r(q) / (p + q).

        The first term is a function of p times one of q. The second is split
        again, with s where it is largest. About ten steps suffice.
        """
        H, W = self.shape
        z = np.concatenate([self.p, self.q])
        remainder, largest, terms = np.ones_like(z), 0, []
        while abs(remainder[largest]) > _REMAINDER:
            s = z[largest]
            remainder /= z + s
            terms.append(math.sqrt(2 * s) * remainder)
            remainder *= z - s
            largest = int(np.abs(remainder).argmax())
        spectra = np.array(terms)
        a, b = np.fft.ifft(spectra[:, :H]), np.fft.ifft(spectra[:, H:])
        # The kernel is the real part of a^T b. Along an axis of odd length
        # the symbol is symmetric, so that a or b is real already.
        if H % 2 or W % 2:
            return a.real.T, b.real.T
        return np.vstack([a.real, -a.imag]).T, np.vstack([b.real, b.imag]).T

    def _invert(self, z: np.ndarray, out: np.ndarray, strip: int) -> None:
        """Transform the half spectrum ``z`` back. It is overwritten."""
        from scipy import fft

        z = fft.ifft(z, axis=0, overwrite_x=True, workers=self._threads)
        for rows in self._strips(strip):
            out[rows] = fft.irfft(z[rows], self.shape[1], workers=self._threads)

    def _strips(self, pixels: int) -> Iterator[slice]:
        H, W = self.shape
        return chunks(H, max(_FEWEST_ROWS, pixels // W))

    def _rows(self, w: LazyImage, rows: slice) -> np.ndarray:
        W = self.shape[1]
        return w(slice(rows.start * W, rows.stop * W)).reshape(-1, W)


def rounding_error(w: np.ndarray, largest: float) -> float:
    """How far float32 may miss K w, if no term of w exceeds ``largest``."""
    # The squares of huge terms may overflow, and vdot then gives infinity.
    root_mean_square = min(math.sqrt(float(np.vdot(w, w)) / len(w)), largest)
    return max(_PEAK_ERROR * largest, _FLAT_ERROR * root_mean_square)


def _half_symbol(extended: int, dt: float) -> np.ndarray:
    """p or q: 1/2 + dt xi^2 along one axis, in the order of the FFT."""
    n = extended - 2 * MARGIN
    after_fftshift = (np.arange(extended) + extended // 2) % extended
    # The margin repeats the table's first and last entries.
    k = np.minimum(np.maximum(after_fftshift - MARGIN, 0), n - 1)
    xi = (k - (n - 1) / 2) / n
    return 0.5 + dt * xi**2
