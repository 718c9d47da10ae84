# SPDX-License-Identifier: BSD-3-Clause
"""Filtering by matrix products, which beat the FFT on small, awkward sizes.

Every basis used here splits into functions that are even or odd about the
middle of the axis. Folding the image at its middle first therefore halves
the work. A basis is (2, h, h) with h = ceil(n / 2): parity, frequency and
position.
"""

import numpy as np

_THREADED = 1 << 17  # below this many pixels, threads slow an FFT down


def products_pay(shape: tuple[int, ...]) -> bool:
    """Whether products beat the FFT, by a fit of both in ns a pixel."""
    if len(shape) != 2:
        return False
    fft = sum(2.5 + min(0.07 * rough_factors(n), 9) for n in shape)
    if shape[0] * shape[1] >= _THREADED:
        fft /= 1.5
    return 4 + 0.011 * sum(shape) < fft


def rough_factors(n: int) -> int:
    """Sum of the prime factors above 11, which the FFT pays for."""
    total = 0
    for p in range(2, int(n**0.5) + 1):
        while n % p == 0:
            n //= p
            total += p if p > 11 else 0
    return total + (n if n > 11 else 0)


def folded_basis(n: int, even: np.ndarray, odd: np.ndarray) -> np.ndarray:
    """Orthonormal cosines of ``even`` and sines of ``odd`` half-cycles."""
    # Twice the distance from the middle, so that the angles stay integers.
    t = (n - 1 - 2 * np.arange((n + 1) // 2)).astype(np.int32)
    cosine = np.cos(np.arange(4 * n) * (np.pi / (2 * n))) * np.sqrt(2 / n)
    turns = np.array([even, odd], np.int32)[:, :, None] * t
    turns[1] += 3 * n  # sin(x) = cos(x + 3 pi / 2)
    turns -= turns // (4 * n) * (4 * n)
    basis = cosine.astype(np.float32).take(turns)
    basis[0, even == 0] = basis[0, 0, 0] / np.sqrt(2)
    basis[1, odd == n] /= np.sqrt(2) if n % 2 == 0 else np.inf
    return basis


class ProductFilter:
    """Multiply each coefficient of a float32 image by its ``gain``.

    ``gain`` is (2, 2, w, h): column parity, row parity, column frequency and
    row frequency. ``cross``, if given, weighs the coefficient of the same
    frequencies and both parities swapped.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        bases: tuple[np.ndarray, np.ndarray],
        gain: np.ndarray,
        cross: np.ndarray | None = None,
    ) -> None:
        W, (rows, columns) = shape[1], bases
        h, w = rows.shape[1], columns.shape[1]
        self._rows, self._columns = rows.swapaxes(1, 2), columns[:, None]
        self._gain = np.ascontiguousarray(gain)
        self._cross = None if cross is None else np.ascontiguousarray(cross)
        self._halves = np.empty((2, h, W), np.float32)
        self._turned = np.empty((2, W, h), np.float32)
        self._quarters = np.empty((2, 2, w, h), np.float32)
        self._spectrum = np.empty((2, 2, w, h), np.float32)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """Filter ``x`` in place and return it."""
        halves, turned = self._halves, self._turned
        quarters, spectrum = self._quarters, self._spectrum
        _fold(x, halves)
        np.matmul(halves.swapaxes(1, 2), self._rows, out=turned)
        _fold(turned, quarters)
        np.matmul(self._columns, quarters, out=spectrum)
        if self._cross is not None:
            np.multiply(spectrum[::-1, ::-1], self._cross, out=quarters)
        spectrum *= self._gain
        if self._cross is not None:
            spectrum += quarters
        np.matmul(self._columns.swapaxes(2, 3), spectrum, out=quarters)
        _unfold(quarters, turned)
        np.matmul(self._rows, turned.swapaxes(1, 2), out=halves)
        _unfold(halves, x)
        return x


def _fold(x: np.ndarray, out: np.ndarray) -> None:
    """Split the last axis but one into its even and odd parts."""
    h = out.shape[-2]
    near, far = x[..., :h, :], x[..., : -h - 1 : -1, :]
    np.add(near, far, out=out[0])
    np.subtract(near, far, out=out[1])
    if x.shape[-2] % 2:  # the middle line has no partner
        out[0, ..., -1, :] = near[..., -1, :]


def _unfold(parts: np.ndarray, out: np.ndarray) -> None:
    h = parts.shape[-2]
    np.subtract(parts[0], parts[1], out=out[..., : -h - 1 : -1, :])
    np.add(parts[0], parts[1], out=out[..., :h, :])
