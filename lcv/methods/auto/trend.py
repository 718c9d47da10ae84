# SPDX-License-Identifier: BSD-3-Clause
"""The broad shading: a cubic whose slopes are the image's usual slopes.

Objects and edges are outliers among the slopes, so they do not bend it.
"""

import itertools

import numpy as np

from lcv.methods.auto.domain import TINY, Domain, quantile, resample

_PIXELS, _DEGREE, _ROUNDS = 4000, 3, 6


def trend(x: np.ndarray, domain: Domain) -> np.ndarray:
    """The trend of ``x``, with a mean of 0."""
    small, coarse = domain.shrink(x, domain.step_for(_PIXELS))
    here, there = coarse.pairs(0)
    axes = np.meshgrid(
        *(np.linspace(-1, 1, n) for n in coarse.shape), indexing="ij"
    )
    terms = np.array(
        [
            np.prod(factors, axis=0).ravel()
            for degree in range(1, _DEGREE + 1)
            for factors in itertools.combinations_with_replacement(axes, degree)
        ]
    )
    design = terms[:, there] - terms[:, here]
    misfit = slopes = (small.take(there) - small.take(here)).astype(float)
    coefficients = np.zeros(len(terms))
    for _ in range(_ROUNDS if len(slopes) > len(terms) ** 2 else 0):
        scale = 2 * quantile(np.abs(misfit), 0.5) + TINY
        weighted = design / (1 + (misfit / scale) ** 2) ** 2  # Geman-McClure
        coefficients = np.linalg.lstsq(
            weighted @ design.T, weighted @ slopes, rcond=1e-9
        )[0]
        misfit = slopes - coefficients @ design
    fitted = (coefficients @ terms).astype(np.float32).reshape(coarse.shape)
    return resample(fitted - coarse.sample(fitted).mean(), domain.shape)
