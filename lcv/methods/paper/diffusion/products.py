# SPDX-License-Identifier: BSD-3-Clause
"""Fourier filtering by matrix products, for small sizes that the FFT dislikes.

Cosines about the middle of an axis are even, and sines are odd. So the image
is folded at its middle into an even and an odd part, and each part meets only
its half of the basis. That halves the work.
"""

from collections.abc import Callable

import numpy as np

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
_THREADED_PIXELS, _THREADED_GAIN = 131_072, 1.5  # a large FFT has threads


def products_pay(shape: tuple[int, ...]) -> bool:
    """Whether products should be faster than the FFT on an image."""
    H, W = shape
    products = _PRODUCTS_BASE + _PRODUCTS_PER_LENGTH * (H + W)
    fft = _fft_time(H) + _fft_time(W)
    if H * W >= _THREADED_PIXELS:
        fft /= _THREADED_GAIN
    return products < fft


def _fft_time(length: int) -> float:
    slow = sum(p for p in _prime_factors(length) if p > _LARGEST_FAST_FACTOR)
    return _FFT_PER_AXIS + min(_FFT_PER_SLOW_FACTOR * slow, _FFT_MOST_EXTRA)


def _prime_factors(n: int) -> list[int]:
    factors = []
    for p in range(2, int(n**0.5) + 1):
        while n % p == 0:
            factors.append(p)
            n //= p
    return [*factors, n] if n > 1 else factors


class ProductFilter:
    """Multiply the spectrum of a float32 image by a real ``symbol``.

    The symbol must be the same at the frequencies k and -k. A spectrum is
    indexed by column parity, row parity, column frequency and row frequency.
    """

    def __init__(self, shape: tuple[int, ...], symbol: Symbol) -> None:
        H, W = shape
        ky, kx = _frequencies(H), _frequencies(W)
        h, w = ky.shape[1], kx.shape[1]
        self._row_basis = _basis(H, ky).swapaxes(1, 2)
        self._column_basis = _basis(W, kx)[:, None]

        rows, columns = ky[None, :, None, :], kx[:, None, :, None]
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

        self._halves = np.empty((2, h, W), np.float32)
        self._turned = np.empty((2, W, h), np.float32)
        self._quarters = np.empty((2, 2, w, h), np.float32)
        self._spectrum = np.empty((2, 2, w, h), np.float32)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Filter ``x`` in place and return it."""
        halves, turned = self._halves, self._turned
        quarters, spectrum = self._quarters, self._spectrum

        # Transform down the columns, then along the rows.
        _fold(x, halves)
        np.matmul(halves.swapaxes(1, 2), self._row_basis, out=turned)
        _fold(turned, quarters)
        np.matmul(self._column_basis, quarters, out=spectrum)

        if self._cross is None:
            spectrum *= self._gain
        else:
            parities_swapped = spectrum[::-1, ::-1]
            crossed = np.multiply(parities_swapped, self._cross, out=quarters)
            spectrum *= self._gain
            spectrum += crossed

        # The bases are orthonormal, so their transposes lead back.
        np.matmul(self._column_basis.swapaxes(2, 3), spectrum, out=quarters)
        _unfold(quarters, turned)
        np.matmul(self._row_basis, turned.swapaxes(1, 2), out=halves)
        _unfold(halves, x)
        return x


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


def _fold(x: np.ndarray, parts: np.ndarray) -> None:
    """Split the last axis but one into its even and odd ``parts``."""
    near, far = _from_both_ends(x, parts.shape[-2])
    np.add(near, far, out=parts[_EVEN])
    np.subtract(near, far, out=parts[_ODD])
    if x.shape[-2] % 2:  # the middle line has no partner
        parts[_EVEN, ..., -1, :] = near[..., -1, :]


def _unfold(parts: np.ndarray, x: np.ndarray) -> None:
    """Put even and odd ``parts`` together as ``x``."""
    near, far = _from_both_ends(x, parts.shape[-2])
    np.subtract(parts[_EVEN], parts[_ODD], out=far)
    np.add(parts[_EVEN], parts[_ODD], out=near)


def _from_both_ends(x: np.ndarray, lines: int) -> tuple[np.ndarray, np.ndarray]:
    """Views of the first lines, and of the last ones in reverse."""
    return x[..., :lines, :], x[..., : -lines - 1 : -1, :]
