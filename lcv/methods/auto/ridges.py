# SPDX-License-Identifier: BSD-3-Clause
"""The feature of lines: average along the line before deciding."""

import numpy as np
from scipy import fft

from lcv.methods.auto.domain import TINY, Domain, quantile, resample
from lcv.methods.auto.rough import pieces
from lcv.methods.auto.table import ACROSS, ALONG, EVIDENCE


def ridges(height: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """The best answer of an elongated Gaussian's second derivative."""
    x, coarse = domain.shrink(height, sigma * ACROSS / 1.5)
    padded = [
        fft.next_fast_len(n + min(int(4 * sigma * ALONG / h), n), real=True)
        for n, h in zip(x.shape, coarse.steps, strict=True)
    ]
    spectrum = fft.rfftn(x * coarse.used, padded)
    axes = list(map(fft.fftfreq, padded, coarse.steps))
    axes[-1] = fft.rfftfreq(padded[-1], coarse.steps[-1])
    k = np.ix_(*((2 * np.pi * sigma * a).astype(np.float32) for a in axes))
    k_squared = sum(a * a for a in k)
    # Twelve directions in a plane, and in a volume those of the 26 neighbours.
    angles = np.arange(12) * np.pi / 12
    towards = np.c_[np.cos(angles), np.sin(angles)]
    if x.ndim == 3:
        towards = np.indices((3, 3, 3)).reshape(3, -1).T[:13] - 1
    best = np.full(padded, -np.inf, np.float32)
    for direction in towards:
        unit = (direction / np.linalg.norm(direction)).tolist()
        along = sum(a * u for a, u in zip(k, unit, strict=True)) ** 2
        across = (k_squared - along) * ACROSS**2
        for scale in 1, 2:  # a thin and a thick line
            gain = np.exp(-(scale**2 * across + scale * ALONG**2 * along) / 2)
            gain *= across * scale**1.75  # nearly even between the scales
            np.maximum(best, fft.irfftn(spectrum * gain, padded), out=best)
    found = resample(best[tuple(map(slice, x.shape))], domain.shape)
    # The best of many answers is positive even on noise.
    found -= domain.blur(found, 8 * sigma)
    return found - quantile(domain.sample(found), 0.5)


def evidence(
    height: np.ndarray, clutter: np.ndarray, domain: Domain, sigma: float
) -> np.ndarray:
    """A weight from 0.3 to 1 for each pixel, by the length of its ridge."""
    excess = height / (clutter + TINY) - 2
    ridge, _ = pieces(domain.within(excess > 0))
    total = np.bincount(ridge.ravel(), excess.clip(0).ravel())
    total *= np.prod(domain.steps) / sigma**height.ndim
    total[0] = 0
    return (1 - 0.7 * EVIDENCE / (total + EVIDENCE)).astype(np.float32)[ridge]
