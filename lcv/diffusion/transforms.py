# SPDX-License-Identifier: BSD-3-Clause
"""Filtering by real FFTs, in float32."""

import numpy as np
from scipy import fft

from lcv.diffusion.products import rough_factors
from lcv.threads import fft_threads

_BLOCK = 1 << 20  # pixels of paired rows at a time


def fft_filter(w: np.ndarray, symbol: np.ndarray) -> np.ndarray:
    """Multiply the half spectrum of ``w``, which may be overwritten."""
    W, n = w.shape[1], fft_threads(w.size)
    # On a length with a large prime factor, SciPy's real transform costs as
    # much as a complex one. A complex one can take two rows at once.
    paired = w.size > 1 << 17 and rough_factors(W) > 100
    if paired:
        spectrum = fft.fft(_forward(w, n), axis=0, overwrite_x=True, workers=n)
    else:
        spectrum = fft.rfft2(w, workers=n)
    spectrum *= symbol
    if w.size < 1 << 15:  # one call less matters more than one copy less
        return fft.irfft2(spectrum, w.shape)
    spectrum = fft.ifft(spectrum, axis=0, overwrite_x=True, workers=n)
    return (
        _backward(spectrum, w, n)
        if paired
        else fft.irfft(spectrum, W, workers=n)
    )


def _halves(H: int, W: int) -> list[tuple[slice, slice]]:
    """Pairs of equal blocks of rows. An odd middle row is in two blocks."""
    half, rows = (H + 1) // 2, 1 + _BLOCK // W
    starts = [(i, min(i + rows, half)) for i in range(0, half, rows)]
    return [(slice(i, j), slice(H - j, H - i)) for i, j in starts]


def _forward(w: np.ndarray, threads: int) -> np.ndarray:
    """The real transform of each row."""
    (H, W), m = w.shape, w.shape[1] // 2 + 1
    out = np.empty((H, m), np.complex64)
    for a, b in _halves(H, W):
        z = np.empty(w[a].shape, np.complex64)
        np.multiply(w[a], np.float32(0.5), out=z.real)
        np.multiply(w[b], np.float32(0.5), out=z.imag)
        z = fft.fft(z, overwrite_x=True, workers=threads)
        mirror = np.concatenate([z[:, :1], z[:, : W - m : -1]], axis=1)
        np.conjugate(mirror, out=mirror)
        np.add(z[:, :m], mirror, out=out[a])
        mirror -= z[:, :m]
        np.multiply(mirror, np.complex64(1j), out=out[b])
    return out


def _backward(
    spectrum: np.ndarray, out: np.ndarray, threads: int
) -> np.ndarray:
    """The inverse of :func:`_forward`."""
    (H, W), m = out.shape, spectrum.shape[1]
    for a, b in _halves(H, W):
        turned = spectrum[b] * np.complex64(1j)
        z = np.empty(out[a].shape, np.complex64)
        np.add(spectrum[a], turned, out=z[:, :m])
        np.subtract(spectrum[a], turned, out=turned)
        np.conjugate(turned[:, W - m : 0 : -1], out=z[:, m:])
        z = fft.ifft(z, overwrite_x=True, workers=threads)
        out[a], out[b] = z.real, z.imag
    return out
