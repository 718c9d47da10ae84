# SPDX-License-Identifier: BSD-3-Clause
"""Canny's edges, in any number of dimensions and at any spacing."""

import numpy as np

from lcv.methods.auto.domain import Domain, flat_strides
from lcv.methods.auto.rough import pieces


def canny(
    x: np.ndarray, slope: np.ndarray, domain: Domain, strong: float
) -> np.ndarray:
    """The crests of the slope of x that are ``strong`` somewhere along them."""
    at = np.flatnonzero(
        (slope > strong / 3) & domain.interior(max(domain.steps))
    )
    strides = flat_strides(x.shape)
    rises = [
        (x.take(at + stride) - x.take(at - stride)) / h**2
        for stride, h in zip(strides, domain.steps, strict=True)
    ]
    # Uphill is diagonal from 22.5 degrees on, whose tangent is 0.5 / 1.2.
    largest = np.abs(rises).max(axis=0)
    uphill = sum(
        np.rint(1.2 * rise / largest).astype(np.intp) * stride
        for rise, stride in zip(rises, strides, strict=True)
    )
    beside = np.maximum(slope.take(at + uphill), slope.take(at - uphill))
    at = at[slope.take(at) >= beside]
    edges = np.zeros(domain.shape, bool)
    edges.put(at, True)
    curve = pieces(edges)[0].take(at)
    edges.put(at, np.bincount(curve, slope.take(at) > strong)[curve] > 0)
    return edges
