# SPDX-License-Identifier: BSD-3-Clause
"""Gaussian smoothing as products with a banded matrix.

This equals ``scipy.ndimage.gaussian_filter(mode="nearest")`` to rounding. It
is here for speed: this method smooths many float32 images, and takes over 1.25
times as long with SciPy's filter (docs/performance.md).
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lcv.core.chunks import chunks

# Outputs of one product. More would multiply by more of the band's zeros.
_BLOCK = 32
# A strip of this many pixels is smoothed along every axis before the next
# is begun, so that there is no temporary of the image's size.
_STRIP = 262_144


def gaussian(
    x: np.ndarray, sigmas: Sequence[float], truncate: float
) -> np.ndarray:
    """Smooth the last ``len(sigmas)`` axes of a float array.

    The window's radius is ``truncate`` sigmas; edge values are repeated.
    """
    bands = [_band(sigma, truncate, x.dtype) for sigma in sigmas]
    images = x.reshape(-1, *x.shape[-len(sigmas) :])
    out = np.empty(images.shape, x.dtype)
    rows = images.shape[1]
    blocks_in_strip = math.ceil(_STRIP * rows / (_BLOCK * x.size))
    for part in chunks(rows, _BLOCK * blocks_in_strip):
        strip = _along(images, 1, bands[0], part)
        for axis, band in enumerate(bands[1:], 2):
            strip = _along(strip, axis, band, slice(0, strip.shape[axis]))
        if strip.shape == out.shape:
            return strip.reshape(x.shape)
        out[:, part] = strip
    return out.reshape(x.shape)


@lru_cache(maxsize=8)  # on a small image it takes as long as the products
def _band(sigma: float, truncate: float, dtype: np.dtype) -> np.ndarray:
    """The matrix whose row i holds the Gaussian's taps, moved right by i."""
    radius = int(truncate * sigma + 0.5)
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    band = np.zeros((_BLOCK, _BLOCK + 2 * radius), dtype)
    row = np.arange(_BLOCK)[:, None]
    band[row, row + np.arange(len(taps))] = taps / taps.sum()
    return band


def _along(
    x: np.ndarray, axis: int, band: np.ndarray, part: slice
) -> np.ndarray:
    """``x`` smoothed along ``axis``, at the positions ``part`` of that axis."""
    before, after = x.shape[:axis], x.shape[axis + 1 :]
    length, count = x.shape[axis], part.stop - part.start
    lines = x.reshape(math.prod(before), length, math.prod(after))
    out = np.empty((len(lines), count, lines.shape[2]), x.dtype)
    for block in chunks(count, _BLOCK):
        start, stop = part.start + block.start, part.start + block.stop
        weights, inputs = _block_weights(band, start, stop, length)
        if lines.shape[2] == 1:  # one product for all the lines
            np.matmul(lines[:, inputs, 0], weights.T, out=out[:, block, 0])
        else:
            np.matmul(weights, lines[:, inputs], out=out[:, block])
    return out.reshape(*before, count, *after)


def _block_weights(
    band: np.ndarray, start: int, stop: int, length: int
) -> tuple[np.ndarray, slice]:
    """The weights for outputs ``start`` to ``stop``, and the inputs weighed."""
    radius = (band.shape[1] - _BLOCK) // 2
    taps = band[: stop - start, : stop - start + 2 * radius]
    inputs = slice(max(start - radius, 0), min(stop + radius, length))
    left = inputs.start - (start - radius)
    right = left + inputs.stop - inputs.start
    if right - left == taps.shape[1]:
        return taps, inputs
    # The taps beyond an end of the line go to the pixel at that end.
    weights = taps[:, left:right].copy()
    weights[:, 0] += taps[:, :left].sum(axis=1)
    weights[:, -1] += taps[:, right:].sum(axis=1)
    return weights, inputs
