# SPDX-License-Identifier: BSD-3-Clause
"""The periodic K in float64, for the pixels that float32 leaves in doubt."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from lcv.core.chunks import chunks
from lcv.core.threads import fft_threads
from lcv.methods.paper.diffusion.periodic import PeriodicDiffusion

#: Gives a slice of a flat float64 image, which so need not exist as a whole.
LazyImage = Callable[[slice], np.ndarray]

_FEW = 64  # more pixels than this are cheaper by a whole transform
# A strip has enough pixels to be worth a call, and enough rows for a fast
# matrix product.
_STRIP_PIXELS, _STRIP_ROWS = 32_768, 64
# The factors' relative error is the square of this, about 1e-13.
_REMAINDER = 3e-7


class ExactDiffusion:
    """The same operator as ``K``."""

    def __init__(self, K: PeriodicDiffusion) -> None:
        self._K = K

    def at(self, w: LazyImage, pixels: np.ndarray) -> np.ndarray:
        """Return K w at some flat indices."""
        H, W = self._K.shape
        y, x = np.divmod(pixels, W)
        if len(pixels) > _FEW:
            return self.everywhere(w)[y, x]
        # (K w)[y, x] = sum over i, j and t of A[y - i, t] w[i, j] B[x - j, t].
        # A negative index wraps around, as the kernel does.
        A, B = self.factors
        i, j = np.arange(H)[:, None], np.arange(W)[:, None]
        right = B[x - j].reshape(W, -1)
        v = np.zeros(len(pixels))
        for rows, strip in self._strips(w):
            left = A[y - i[rows]]  # (row, pixel, term)
            summed_over_j = (strip @ right).reshape(left.shape)
            v += np.einsum("ipt,ipt->p", left, summed_over_j)
        return v

    def everywhere(self, w: LazyImage) -> np.ndarray:
        """Return K w as an (H, W) array. It needs no second one meanwhile."""
        from scipy import fft  # slow to import, and small images do without

        H, W = self._K.shape
        spectrum = np.empty((H, W // 2 + 1), complex)
        with fft.set_workers(fft_threads(H * W)):
            for rows, strip in self._strips(w):
                spectrum[rows] = fft.rfft(strip)
            spectrum = fft.fft(spectrum, axis=0, overwrite_x=True)
            self._multiply_by_symbol(spectrum)
            spectrum = fft.ifft(spectrum, axis=0, overwrite_x=True)
            v = spectrum.view(float)[:, :W]  # each row replaces its spectrum
            for rows in self._rows():
                v[rows] = fft.irfft(spectrum[rows], W)
        return v

    def of_channels(self, X: np.ndarray) -> np.ndarray:
        """Return K of each flat channel, rounded to float32 only at the end.

        K is real, so one complex transform takes two channels. On a length
        with a large prime factor, a real transform would cost as much.
        """
        from scipy import fft

        KX = np.empty(X.shape, np.float32)
        z = np.empty(self._K.shape, complex)
        with fft.set_workers(fft_threads(z.size)):
            for k in range(0, len(X) - 1, 2):
                z.real, z.imag = X[k : k + 2].reshape(2, *z.shape)
                z = fft.fft2(z, overwrite_x=True)
                self._multiply_by_symbol(z)
                z = fft.ifft2(z, overwrite_x=True)
                KX[k], KX[k + 1] = z.ravel().real, z.ravel().imag
        del z
        if len(X) % 2:
            last = self.everywhere(lambda part: X[-1, part])
            KX[-1].reshape(last.shape)[:] = last
        return KX

    def _multiply_by_symbol(self, spectrum: np.ndarray) -> None:
        ky, kx = np.arange(len(spectrum))[:, None], np.arange(spectrum.shape[1])
        for rows in self._rows():
            spectrum[rows] *= self._K.symbol(ky[rows], kx, float)

    def _rows(self) -> Iterator[slice]:
        H, W = self._K.shape
        return chunks(H, max(_STRIP_ROWS, _STRIP_PIXELS // W))

    def _strips(self, w: LazyImage) -> Iterator[tuple[slice, np.ndarray]]:
        W = self._K.shape[1]
        for rows in self._rows():
            yield rows, w(slice(rows.start * W, rows.stop * W)).reshape(-1, W)

    @cached_property
    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """Thin matrices A and B whose product A B^T is the kernel.

        For any s, and with r(z) = (z - s) / (z + s),

            1 / (p + q) = 2 s / ((p + s) (q + s)) + r(p) r(q) / (p + q).

        The first term is a function of p times one of q. The second is split
        again, with s where it is largest. About ten steps leave nothing.
        """
        H, W = self._K.shape
        z = np.concatenate([self._K.p, self._K.q])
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
