# SPDX-License-Identifier: BSD-3-Clause
"""Canny's edges, and the links between neighbours that they leave uncut."""

import numpy as np
from scipy import ndimage

from lcv.core.chunks import chunks
from lcv.methods.auto.domain import Domain, flat_strides

_WEAK = 1 / 3  # Canny's low threshold, as a share of the high one


def links(
    domain: Domain, z: np.ndarray | None = None, edges: np.ndarray | None = None
) -> list[np.ndarray]:
    """For each axis, whether a pixel is linked with the next.

    A link is cut where it leaves an edge downhill in ``z``, so a boundary
    that keeps the edge pixels with the objects is free.
    """
    found = []
    for axis in range(len(domain.shape)):
        here = (*[slice(None)] * axis, slice(-1))
        there = (*[slice(None)] * axis, slice(1, None))
        link = np.zeros(domain.shape, bool)
        link[here] = domain.used[here] & domain.used[there]
        if z is not None and edges is not None:
            link[here] &= ~(edges[here] & (z[there] < z[here]))
            link[here] &= ~(edges[there] & (z[here] < z[there]))
        found.append(link)
    return found


def canny(
    x: np.ndarray, slope: np.ndarray, domain: Domain, strong: float
) -> np.ndarray:
    """The crests of the slope of x that are ``strong`` somewhere along them."""
    steep = np.zeros(domain.shape, bool)
    inner = (slice(1, -1),) * x.ndim
    steep[inner] = domain.within(slope > strong * _WEAK)[inner]
    at = np.flatnonzero(steep)
    crest = np.empty(len(at), bool)
    for part in chunks(len(at)):
        crest[part] = _is_crest(x, slope, domain, at[part])
    at = at[crest]
    edges = np.zeros(domain.shape, bool)
    edges.put(at, True)
    curves, count = ndimage.label(edges, np.ones((3,) * x.ndim))
    curve = curves.take(at)
    is_strong = (
        np.bincount(curve[slope.take(at) > strong], minlength=count + 1) > 0
    )
    edges.put(at, is_strong[curve])
    return edges


def _is_crest(
    x: np.ndarray, slope: np.ndarray, domain: Domain, at: np.ndarray
) -> np.ndarray:
    """Whether these pixels are at least as steep as the next up and down."""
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
    own = slope.take(at)
    return (own >= slope.take(at + uphill)) & (own >= slope.take(at - uphill))
