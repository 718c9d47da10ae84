# SPDX-License-Identifier: BSD-3-Clause
"""The feature of lines: average along the line before deciding."""

import itertools

import numpy as np
from scipy import fft, ndimage

from lcv.methods.auto.domain import TINY, Domain, quantile, resample

_ACROSS, _ALONG = 0.35, 1.6  # widths of the thinner filter, in sigmas
_PLAIN = 0.12  # weight of the height itself, which knows the exact outline
_TURNS = 12  # directions in a half turn; the filter tells about so many apart
_EVIDENCE = 20.0  # a ridge this long and high, in sigmas and clutters, is real
_LOOSE = 0.3  # what is left of a ridge with no such evidence


def ridges(height: np.ndarray, domain: Domain, sigma: float) -> np.ndarray:
    """The best answer of an elongated Gaussian's second derivative."""
    x, coarse = domain.shrink(height, sigma * _ACROSS / 1.5)
    if coarse.mask is not None:
        x = x * coarse.mask
    padded = [
        fft.next_fast_len(n + min(int(4 * sigma * _ALONG / h), n), real=True)
        for n, h in zip(x.shape, coarse.steps, strict=True)
    ]
    spectrum = fft.rfftn(x, padded)
    axes = [
        fft.fftfreq(n, h) for n, h in zip(padded, coarse.steps, strict=True)
    ]
    axes[-1] = fft.rfftfreq(padded[-1], coarse.steps[-1])
    k = np.ix_(*((2 * np.pi * sigma * a).astype(np.float32) for a in axes))
    k_squared = sum(a * a for a in k)
    best = np.full(padded, -np.inf, np.float32)
    for direction in _directions(x.ndim):
        along = sum(a * u for a, u in zip(k, direction, strict=True)) ** 2
        across = (k_squared - along) * _ACROSS**2
        for scale in 1, 2:  # a thin and a thick line
            gain = np.exp(-(scale**2 * across + scale * _ALONG**2 * along) / 2)
            gain *= across * scale**1.75  # nearly even between the scales
            np.maximum(best, fft.irfftn(spectrum * gain, padded), out=best)
    found = resample(best[tuple(map(slice, x.shape))], domain.shape)
    found += np.float32(_PLAIN) * height
    # The best of many answers is positive even on noise.
    found -= domain.blur(found, 8 * sigma)
    found -= np.float32(quantile(domain.sample(found), 0.5))
    return found


def _directions(ndim: int) -> np.ndarray:
    if ndim == 2:
        angles = np.arange(_TURNS) * np.pi / _TURNS
        return np.c_[np.cos(angles), np.sin(angles)].astype(np.float32)
    towards = np.array(
        [v for v in itertools.product((-1, 0, 1), repeat=3) if v > (0, 0, 0)]
    )
    return (towards / np.linalg.norm(towards, axis=1)[:, None]).astype(
        np.float32
    )


def evidence(
    height: np.ndarray, clutter: np.ndarray, domain: Domain, sigma: float
) -> np.ndarray:
    """A weight up to 1 for each pixel, by the length of the ridge it is on."""
    excess = height / (clutter + TINY) - 2
    ridge, _ = ndimage.label(
        domain.within(excess > 0), np.ones((3,) * height.ndim)
    )
    total = np.bincount(ridge.ravel(), excess.clip(0).ravel())
    total *= np.prod(domain.steps) / sigma**height.ndim
    total[0] = 0
    weights = _LOOSE + (1 - _LOOSE) * total / (total + _EVIDENCE)
    return weights.astype(np.float32)[ridge]
