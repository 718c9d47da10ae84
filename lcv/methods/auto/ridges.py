# SPDX-License-Identifier: BSD-3-Clause
"""The feature of lines: average along the line before deciding."""

import numpy as np
from scipy import fft

from lcv.methods.auto.domain import TINY, Domain, quantile, resample
from lcv.methods.auto.rough import pieces
from lcv.methods.auto.table import DETAIL, EVIDENCE, WINDOW


def ridges(
    height: np.ndarray, domain: Domain, sigma: float, scales: int = 2
) -> np.ndarray:
    """The best answer of an elongated Gaussian's second derivative."""
    x, coarse = domain.shrink(height, sigma / 4)
    padded = [
        fft.next_fast_len(n + min(int(4 * sigma * WINDOW / h), n), real=True)
        for n, h in zip(x.shape, coarse.steps, strict=True)
    ]
    spectrum = fft.rfftn(x * coarse.used, padded)
    axes = list(map(fft.fftfreq, padded, coarse.steps))
    axes[-1] = fft.rfftfreq(padded[-1], coarse.steps[-1])
    k = np.ix_(*((2 * np.pi * sigma * a).astype(np.float32) for a in axes))
    k_squared = sum(a * a for a in k)
    # Toward the ring of 16 pixels at distance 2, or a voxel's 26 neighbours.
    reach = 4 - x.ndim
    towards = np.indices((2 * reach + 1,) * x.ndim).reshape(x.ndim, -1) - reach
    towards = towards.T[np.abs(towards).max(axis=0) == reach]
    best = np.full(padded, -np.inf, np.float32)
    for direction in towards[: len(towards) // 2]:
        unit = (direction / np.linalg.norm(direction)).tolist()
        along = sum(a * u for a, u in zip(k, unit, strict=True)) ** 2
        across = (k_squared - along) * DETAIL**2
        for scale in range(1, scales + 1):  # a thin line, and a thick one
            gain = np.exp(-(scale**2 * across + scale * WINDOW**2 * along) / 2)
            gain *= across * scale**2
            np.maximum(best, fft.irfftn(spectrum * gain, padded), out=best)
    found = resample(best[tuple(map(slice, x.shape))], domain.shape)
    # The best of many answers is positive even on noise.
    found -= domain.blur(found, 6 * WINDOW * sigma)
    return found - quantile(domain.sample(found), 1 / 2)


def evidence(
    height: np.ndarray, clutter: np.ndarray, domain: Domain, sigma: float
) -> np.ndarray:
    """A weight from 0 to 1 for each pixel, by the length of its ridge."""
    excess = height / (clutter + TINY) - 2
    ridge, _ = pieces(domain.within(excess > 0))
    total = np.bincount(ridge.ravel(), excess.clip(0).ravel())
    total *= np.prod(domain.steps) / sigma**height.ndim
    total[0] = 0
    return (total / (total + EVIDENCE)).astype(np.float32)[ridge]
