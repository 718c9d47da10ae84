# SPDX-License-Identifier: BSD-3-Clause
"""Fourier filtering by matrix products, for small sizes.

This is here for speed alone. The FFT is slow on a length with a large prime
factor, and equation (9) fixes the length. docs/performance.md has the gain.

Cosines about the middle of an axis are even, and sines are odd. So the image
is folded at its middle into an even and an odd part, and each part meets only
its half of the basis. That halves the work.
"""

import math
from collections.abc import Callable

import numpy as np

from lcv.core.threads import Workers

#: Gives a filter's gain at row and column frequencies, which broadcast.
Symbol = Callable[[np.ndarray, np.ndarray], np.ndarray]

_EVEN, _ODD = 0, 1

# A fit of measured times, in nanoseconds a pixel. Only their ratios matter.
_PRODUCTS_BASE = 4
_PRODUCTS_PER_LENGTH = 0.011  # for each pixel of the height and the width
_FFT_PER_AXIS = 2.5
_FFT_PER_SLOW_FACTOR = 0.07  # times the sum of a length's slow factors
_FFT_MOST_EXTRA = 9  # from here on, Bluestein's algorithm takes over
_LARGEST_FAST_FACTOR = 11  # SciPy's FFT has special code up to this prime


def products_pay(shape: tuple[int, ...]) -> bool:
    """Whether products should be faster than the FFT on an image."""
    H, W = shape
    products = _PRODUCTS_BASE + _PRODUCTS_PER_LENGTH * (H + W)
    return products < _fft_time(H) + _fft_time(W)


def _fft_time(length: int) -> float:
    factors = []
    for p in range(2, math.isqrt(length) + 1):
        while length % p == 0:
            factors.append(p)
            length //= p
    slow = sum(p for p in [*factors, length] if p > _LARGEST_FAST_FACTOR)
    return _FFT_PER_AXIS + min(_FFT_PER_SLOW_FACTOR * slow, _FFT_MOST_EXTRA)


class ProductFilter:
    """Multiply the spectrum of a float32 image by a real ``symbol``.

    The symbol must be the same at the frequencies k and -k. A spectrum is
    indexed by row parity, column parity, column frequency and row frequency.
    """

    def __init__(
        self, shape: tuple[int, ...], symbol: Symbol, workers: Workers
    ) -> None:
        H, W = shape
        self._workers = workers
        ky, kx = _frequencies(H), _frequencies(W)
        self._row_basis, self._column_basis = _basis(H, ky), _basis(W, kx)

        rows, columns = ky[:, None, None, :], kx[None, :, :, None]
        gain = np.ascontiguousarray(symbol(rows, columns))
        self._gain, self._cross = gain, None
        if H % 2 == W % 2 == 0:
            # The symbol then has a part that is odd in each axis alone. It
            # turns cosines into sines, and sines into minus cosines, in both.
            mirrored = np.ascontiguousarray(symbol(-rows, columns))
            self._gain = (gain + mirrored) / 2
            self._cross = (gain - mirrored) / 2
            self._cross[_EVEN, _EVEN] *= -1
            self._cross[_ODD, _ODD] *= -1

    def __call__(self, x: np.ndarray) -> None:
        """Filter ``x`` in place."""
        halves = _fold(x)

        def forward(parity: int) -> np.ndarray:
            """Transform down the columns, then along the rows."""
            turned = halves[parity].T @ self._row_basis[parity].T
            return self._column_basis @ _fold(turned)

        def back(parity: int) -> None:
            """The bases are orthonormal, so their transposes lead back."""
            product = spectrum[parity] * self._gain[parity]
            if self._cross is not None:
                product += spectrum[1 - parity][::-1] * self._cross[parity]
            quarters = self._column_basis.swapaxes(1, 2) @ product
            turned = np.empty(halves[parity].T.shape, np.float32)
            _unfold(quarters, turned)
            np.matmul(self._row_basis[parity].T, turned.T, out=halves[parity])

        spectrum = self._workers.map(forward, (_EVEN, _ODD))
        self._workers.map(back, (_EVEN, _ODD))
        _unfold(halves, x)


def _frequencies(n: int) -> np.ndarray:
    """Cycles of the cosines and of the sines on ``n`` pixels, in two rows."""
    k = np.array([np.arange((n + 1) // 2)] * 2)
    if n % 2 == 0:
        k[_ODD, 0] = n // 2  # the sine of 0 cycles makes room for the fastest
    return k


def _basis(n: int, k: np.ndarray) -> np.ndarray:
    """Orthonormal waves on half of an axis, by parity, frequency and pixel."""
    # Every angle is a whole multiple of pi / n, so a short table has them all.
    angles = np.arange(2 * n) * (np.pi / n)
    waves = np.sqrt(2 / n) * np.array([np.cos(angles), np.sin(angles)])
    half_pixels_to_middle = np.arange(n - 1, -1, -2, dtype=np.int32)
    multiples = k.astype(np.int32)[:, :, None] * half_pixels_to_middle
    whole_turns = multiples // len(angles)  # NumPy's % is far slower
    multiples -= whole_turns * len(angles)
    multiples[_ODD] += len(angles)  # the sines follow the cosines
    basis = waves.astype(np.float32).take(multiples)
    # The first of each kind is 1 or -1 at every pixel, if it is not 0.
    basis[:, 0] /= np.sqrt(2)
    return basis


def _fold(x: np.ndarray) -> np.ndarray:
    """The even and the odd part of ``x`` about its middle row."""
    rows = (len(x) + 1) // 2
    top, bottom = x[:rows], x[::-1][:rows]
    parts = np.empty((2, *top.shape), x.dtype)
    np.add(top, bottom, out=parts[_EVEN])
    np.subtract(top, bottom, out=parts[_ODD])
    if len(x) % 2:  # the middle row has no partner
        parts[_EVEN, -1] = top[-1]
    return parts


def _unfold(parts: np.ndarray, x: np.ndarray) -> None:
    """Put even and odd ``parts`` together as ``x``."""
    even, odd = parts
    np.subtract(even, odd, out=x[::-1][: len(even)])
    np.add(even, odd, out=x[: len(even)])
