# SPDX-License-Identifier: BSD-3-Clause
"""The reflecting K as a list of neighbours and weights.

Its kernel falls exponentially, so K of one pixel is, to any ``tolerance``, a
small patch around that pixel. What would cross a border is mirrored back.
"""

import math
from collections.abc import Iterator

import numpy as np

from lcv.core.chunks import chunks
from lcv.methods.descent.diffusion import ReflectingDiffusion

#: This little of the kernel takes up some three quarters of a stencil.
FRINGE = 0.02
_ENTRIES_AT_ONCE = 32_768  # their indices stay in the processor's cache
# Weights this close are kept together. Mirror images differ by rounding, and
# a stencil that kept only one of them would not be symmetric.
_TIE = 1e-3


def radii(K: ReflectingDiffusion, tolerance: float) -> list[int]:
    """Half-widths of a box that holds all but ``tolerance`` of the kernel.

    Summed over the other axes, the kernel is that of one dimension. This
    solves k_n - a (k_n-1 - 2 k_n + k_n+1) = 0 away from its centre, so it
    falls as exp(-decay n), where cosh(decay) = 1 + 1/(2a).
    """
    tails = 2 * len(K.shape)
    found = []
    for step in K.steps:
        a = K.dt / (2 * math.pi * step) ** 2
        decay = math.acosh(1 + 1 / (2 * a))
        found.append(int(math.log(tails / tolerance) / decay))
    return found


class Stencil:
    """``weights`` differ from the kernel by at most ``tolerance`` in all.

    Those of the slice ``core`` hold all but ``FRINGE`` of their sum.
    """

    def __init__(self, K: ReflectingDiffusion, tolerance: float) -> None:
        self._shape = K.shape
        # The box costs its share twice: missing outside, and mirrored inside.
        box_share, dropped_share = tolerance / 8, 3 * tolerance / 4
        centre = radii(K, box_share)
        box = tuple(2 * radius + 1 for radius in centre)
        impulse = np.zeros(box)
        impulse[tuple(centre)] = 1
        kernel = ReflectingDiffusion(box, K.dt, K.steps)(impulse)

        in_core = _all_but(kernel, max(FRINGE, dropped_share))
        in_fringe = _all_but(kernel, dropped_share) & ~in_core
        core, fringe = np.flatnonzero(in_core), np.flatnonzero(in_fringe)
        kept = np.concatenate([core, fringe])
        self.core = slice(len(core))
        self.weights = kernel[kept]
        #: (axes, entries): where each weight lies, from the centre.
        self._offsets = np.array(np.unravel_index(kept, box)) - np.c_[centre]
        self._reach = np.abs(self._offsets).max(axis=1, keepdims=True)
        axes = range(len(box))
        self._strides = np.array([math.prod(K.shape[k + 1 :]) for k in axes])
        self._flat_offsets = self._strides @ self._offsets
        #: For each axis, the flat index of each position, with mirrored ends.
        self._mirrors = [
            np.pad(np.arange(K.shape[k]), self._reach[k, 0], "symmetric")
            * self._strides[k]
            for k in axes
        ]

    def around(self, at: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield slices of the flat indices ``at``, with their neighbours.

        These have a row for each pixel, and a column for each weight.
        """
        position = np.array(np.unravel_index(at, self._shape))
        to_border = np.minimum(
            position, np.c_[list(self._shape)] - 1 - position
        )
        crosses = (to_border < self._reach).any(axis=0)
        for part in chunks(len(at), _ENTRIES_AT_ONCE // len(self.weights)):
            neighbours = at[part, None] + self._flat_offsets
            rows = np.flatnonzero(crosses[part])
            if len(rows):
                neighbours[rows] = self._mirrored(position[:, part][:, rows])
            yield part, neighbours

    def _mirrored(self, position: np.ndarray) -> np.ndarray:
        """The neighbours of pixels that are near a border."""
        neighbours = np.zeros((position.shape[1], len(self.weights)), np.intp)
        padded = position + self._reach
        for axis, mirror in enumerate(self._mirrors):
            neighbours += mirror[padded[axis, :, None] + self._offsets[axis]]
        return neighbours


def _all_but(kernel: np.ndarray, mass: float) -> np.ndarray:
    """Mark all entries but the smallest, which sum to at most ``mass``."""
    ascending = np.sort(kernel)
    dropped = np.count_nonzero(ascending.cumsum() <= mass)
    return kernel >= ascending[dropped] * (1 - _TIE)


def scatter(x: np.ndarray, neighbours: np.ndarray, weights: np.ndarray) -> None:
    """Add a row of ``weights`` to the flat ``x`` at each row of neighbours."""
    # NumPy has a fast loop for flat arguments of one dtype.
    values = np.empty(neighbours.shape, x.dtype)
    values[:] = weights
    np.add.at(x, neighbours.ravel(), values.ravel())
