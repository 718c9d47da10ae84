# SPDX-License-Identifier: BSD-3-Clause
"""Gaussian smoothing as products with a banded matrix.

This equals ``scipy.ndimage.gaussian_filter(mode="nearest")`` to rounding,
and is faster, since BLAS does the work.
"""

import math
from collections.abc import Sequence

import numpy as np

_BLOCK = 32  # rows of the band that one product takes


def gaussian(
    x: np.ndarray, sigmas: Sequence[float], truncate: float = 2.0
) -> np.ndarray:
    """Smooth the last ``len(sigmas)`` axes of a float array.

    The window's radius is ``truncate`` sigmas; edge values are repeated.
    """
    for axis, sigma in enumerate(sigmas, x.ndim - len(sigmas)):
        x = _along(x, axis, sigma, int(truncate * sigma + 0.5))
    return x


def masked_gaussian(
    x: np.ndarray,
    sigmas: Sequence[float],
    mask: np.ndarray | None,
    truncate: float = 2.0,
) -> np.ndarray:
    """Like :func:`gaussian`, averaging only the pixels of ``mask``."""
    if mask is None:
        return gaussian(x, sigmas, truncate)
    x = gaussian(x * mask, sigmas, truncate)
    weight = gaussian(mask.astype(x.dtype), sigmas, truncate)
    x /= np.maximum(weight, x.dtype.type(1e-20), out=weight)
    return x


def _along(x: np.ndarray, axis: int, sigma: float, r: int) -> np.ndarray:
    n = x.shape[axis]
    taps = np.exp(-0.5 * (np.arange(-r, r + 1) / sigma) ** 2)
    # Row i of the band is the taps moved right by i.
    band = np.zeros((_BLOCK, _BLOCK + 2 * r + 1), x.dtype)
    band[:, : 2 * r + 1] = taps / taps.sum()
    band = band.ravel()[:-_BLOCK].reshape(_BLOCK, -1)

    source = x.reshape(math.prod(x.shape[:axis]), n, -1)
    out = np.empty(source.shape, x.dtype)
    for i in range(0, n, _BLOCK):
        j = min(i + _BLOCK, n)
        lo, hi = max(i - r, 0), min(j + r, n)
        a, b = lo - i + r, hi - i + r
        rows = band[: j - i, a:b]
        if lo != i - r or hi != j + r:  # taps beyond an end go to that end
            rows = rows.copy()
            rows[:, 0] += band[: j - i, :a].sum(axis=1)
            rows[:, -1] += band[: j - i, b:].sum(axis=1)
        if source.shape[2] == 1:
            np.matmul(source[:, lo:hi, 0], rows.T, out=out[:, i:j, 0])
        else:
            np.matmul(rows, source[:, lo:hi], out=out[:, i:j])
    return out.reshape(x.shape)
