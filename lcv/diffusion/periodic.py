# SPDX-License-Identifier: BSD-3-Clause
"""Step 2 of the article, equation (9), under convention C5."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from lcv.diffusion.products import (
    ProductFilter,
    folded_basis,
    products_pay,
)
from lcv.threads import fft_threads

MARGIN = 3
#: Bound on the float32 error of K w, as a share of the size of w's terms.
ROUNDING = 1e-6
_FEW = 64  # more pixels than this are cheaper by a whole transform


class PeriodicDiffusion:
    """K on the extended grid ``shape``: fast in float32, or exact at a point.

    The symbol is 1 / (p + q), with p depending on the row's frequency and q
    on the column's. Taking the real part of the inverse transform is the
    same as averaging the symbol over k and -k, which allows real transforms.
    """

    def __init__(self, shape: tuple[int, ...], dt: float) -> None:
        self.shape = shape
        self._p, self._q = (_half_symbol(n, dt) for n in shape)
        self._filter = self._products() if products_pay(shape) else self._fft()

    def __call__(self, w: np.ndarray) -> np.ndarray:
        """Return K w for a float32 image, which may be overwritten."""
        return self._filter(w)

    def _symbol(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The averaged symbol at these frequencies."""
        p, q = self._p.astype(np.float32), self._q.astype(np.float32)
        half = np.float32(0.5)
        symbol = half / (p[rows] + q[columns])
        symbol += half / (p[-rows] + q[-columns])
        return symbol

    def _fft(self) -> Callable[[np.ndarray], np.ndarray]:
        # SciPy is slow to import, and many small images do without.
        from lcv.diffusion.transforms import fft_filter

        H, W = self.shape
        symbol = self._symbol(np.arange(H)[:, None], np.arange(W // 2 + 1))
        return partial(fft_filter, symbol=symbol)

    def _products(self) -> ProductFilter:
        H, W = self.shape
        ky, kx = _frequencies(H), _frequencies(W)
        rows, columns = ky[None, :, None, :], kx[:, None, :, None]
        gain, cross = self._symbol(rows, columns), None
        if H % 2 == W % 2 == 0:  # the symbol has a part odd in both axes
            mirror = self._symbol(-rows, columns)
            gain, cross = (gain + mirror) / 2, (gain - mirror) / 2
            cross[0, 0] *= -1
            cross[1, 1] *= -1
        bases = folded_basis(H, *2 * ky), folded_basis(W, *2 * kx)
        return ProductFilter(self.shape, bases, gain, cross)

    @cached_property
    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """Thin float64 matrices A and B whose product A B^T is the kernel.

        For any s, 1/(p + q) = 2s / ((p + s)(q + s)) + r(p) r(q) / (p + q)
        with r(z) = (z - s)/(z + s). About ten such steps leave 1e-13.
        """
        z = np.concatenate([self._p, self._q])
        rest, terms = np.ones_like(z), []
        while abs(rest[worst := np.abs(rest).argmax()]) > 3e-7:
            s = z[worst]
            terms.append(np.sqrt(2 * s) * rest / (z + s))
            rest = rest * (z - s) / (z + s)
        H = self.shape[0]
        spectra = np.array(terms)
        a, b = np.fft.ifft(spectra[:, :H]), np.fft.ifft(spectra[:, H:])
        if self.shape[0] % 2 or self.shape[1] % 2:  # a or b is real
            return a.real.T, b.real.T
        return np.vstack([a.real, -a.imag]).T, np.vstack([b.real, b.imag]).T

    def exact(
        self, w: Callable[[slice], np.ndarray], pixels: np.ndarray
    ) -> np.ndarray:
        """Return K w in float64 at some flat indices.

        ``w(part)`` gives a slice of the flat float64 image.
        """
        if len(pixels) > _FEW:
            whole = w(slice(None))[None]
            return self.exact_everywhere(whole, whole)[0, pixels]
        (H, W), (A, B) = self.shape, self.factors
        y, x = np.divmod(pixels, W)
        right = B[x - np.arange(W)[:, None]].reshape(W, -1)
        v, block = np.zeros(len(pixels)), max(64, (1 << 15) // W)
        for i in range(0, H, block):
            j = min(i + block, H)
            left = A[y - np.arange(i, j)[:, None]]
            rows = w(slice(i * W, j * W)).reshape(-1, W) @ right
            v += np.einsum("ipr,ipr->p", left, rows.reshape(left.shape))
        return v

    def exact_everywhere(self, w: np.ndarray, out: np.ndarray) -> np.ndarray:
        """K of one or two flat images, by one complex float64 transform."""
        from scipy import fft

        (H, W), p, q = self.shape, self._p, self._q
        z = np.zeros(H * W, complex)
        z.view(float).reshape(-1, 2).T[: len(w)] = w
        z = fft.fft2(
            z.reshape(H, W), overwrite_x=True, workers=fft_threads(H * W)
        )
        mirrored = q[-np.arange(W)]
        for rows in np.array_split(np.arange(H), 1 + H * W // 30_000):
            k = rows[:, None]
            z[rows] *= 0.5 / (p[k] + q) + 0.5 / (p[-k] + mirrored)
        z = fft.ifft2(z, overwrite_x=True, workers=fft_threads(H * W))
        out[:] = z.view(float).reshape(-1, 2).T[: len(w)]
        return out


def _half_symbol(extended: int, dt: float) -> np.ndarray:
    """1/2 + dt xi^2 along one axis, in the order of the FFT."""
    n = extended - 2 * MARGIN
    centred = (np.arange(extended) + extended // 2) % extended
    k = np.minimum(np.maximum(centred - MARGIN, 0), n - 1)
    return 0.5 + dt * ((k - (n - 1) / 2) / n) ** 2


def _frequencies(n: int) -> np.ndarray:
    """Cycles of the cosines and of the sines, paired by frequency."""
    k = np.array([np.arange((n + 1) // 2)] * 2)
    if n % 2 == 0:
        k[1, 0] = n // 2  # the sine of 0 cycles makes room for the fastest
    return k
