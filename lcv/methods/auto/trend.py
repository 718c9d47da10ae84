# SPDX-License-Identifier: BSD-3-Clause
"""The broad shading: a cubic whose slopes are the image's usual slopes.

Objects and edges are outliers among the slopes, so they do not bend it.
"""

import numpy as np

from lcv.methods.auto.domain import TINY, Domain, quantile, resample
from lcv.methods.auto.table import ROUNDS, SMALL_COPY


def trend(x: np.ndarray, domain: Domain) -> np.ndarray:
    """The trend of ``x``, with a mean of 0."""
    small, coarse = domain.shrink(x, domain.step_for(SMALL_COPY // 16))
    here, there = coarse.pairs(0)
    u = 2 * np.argwhere(np.ones(coarse.shape)) / coarse.shape - 1
    powers = np.array([np.ones_like(u), u, u * u, u * u * u])
    degrees = [n for n in np.ndindex((4,) * x.ndim) if 0 < sum(n) <= 3]
    terms = powers[degrees, :, range(x.ndim)].prod(axis=1)
    design = terms[:, there] - terms[:, here]
    misfit = slopes = (small.take(there) - small.take(here)).astype(float)
    coefficients = np.zeros(len(terms))
    for _ in range(ROUNDS if len(slopes) > len(terms) ** 2 else 0):
        scale = 2 * quantile(np.abs(misfit), 0.5) + TINY
        weighted = design / (1 + (misfit / scale) ** 2) ** 2  # Geman-McClure
        normal = weighted @ design.T, weighted @ slopes
        coefficients = np.linalg.lstsq(*normal, rcond=1e-9)[0]
        misfit = slopes - coefficients @ design
    fitted = (coefficients @ terms).astype(np.float32).reshape(coarse.shape)
    return resample(fitted - coarse.sample(fitted).mean(), domain.shape)
