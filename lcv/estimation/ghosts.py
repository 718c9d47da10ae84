# SPDX-License-Identifier: BSD-3-Clause
"""Pieces that pass the threshold but are no objects: stains, show-through."""

import numpy as np

from lcv.estimation.domain import Domain

_FAINT = 12  # times the clutter
_WEAK = 0.7  # of the usual edge
_BLURRED = 0.85  # of the usual edge for the piece's own contrast


def ghosts(
    x: np.ndarray, inside: np.ndarray, domain: Domain, clutter: float
) -> np.ndarray:
    """Flat indices of the ghosts among the connected pieces of ``inside``.

    ``x`` is flat, about 0 on the ground and 1 on the objects. A ghost is
    faint, weak-edged and blurred, all three. A faint object with sharp edges
    stays, and so does a blurred one on a clean ground.
    """
    from scipy import ndimage  # slow to import

    inside, mask = inside.reshape(domain.shape), domain.mask
    pieces, count = ndimage.label(inside, np.ones((3,) * inside.ndim))
    pieces, at = pieces.ravel(), np.flatnonzero(inside)
    soft = domain.smooth(x.reshape(domain.shape), 0.8).ravel()
    lengths, steps = np.zeros((2, count + 1))
    for axis, h in enumerate(domain.steps):
        faces = np.zeros(domain.shape, bool)
        u, crossing = inside.swapaxes(0, axis), faces.swapaxes(0, axis)[:-1]
        np.not_equal(u[:-1], u[1:], out=crossing)
        if mask is not None:
            used = mask.swapaxes(0, axis)
            crossing &= used[:-1] & used[1:]
        a = np.flatnonzero(faces)
        b = a + faces.strides[axis]
        owner = pieces[a] + pieces[b]  # one of the two is 0
        lengths += np.bincount(owner, minlength=count + 1)
        steps += np.bincount(owner, np.abs(soft[a] - soft[b]) / h, count + 1)
    if not steps.any():
        return at[:0]
    edge = steps / np.maximum(lengths, 1) * (lengths.sum() / steps.sum())
    owner = pieces[at]
    areas = np.bincount(owner, minlength=count + 1)
    level = np.bincount(owner, x[at], count + 1) / np.maximum(areas, 1)
    ghost = (
        (edge < _WEAK) & (edge < _BLURRED * level) & (level < _FAINT * clutter)
    )
    return at[ghost[owner]]
