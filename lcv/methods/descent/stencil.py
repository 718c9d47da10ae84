# SPDX-License-Identifier: BSD-3-Clause
"""The reflecting K as a list of neighbours and weights.

Its kernel falls exponentially, so K of one pixel is, to any ``tolerance``, a
small patch around that pixel. What would cross a border is mirrored back.

Kept for speed: with transforms alone, a run takes twice as long or more.
"""

import math
from collections.abc import Iterator
from functools import reduce
from operator import iadd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lcv.core.chunks import chunks
from lcv.methods.descent.diffusion import ReflectingDiffusion

_ENTRIES_AT_ONCE = 32_768  # their indices stay in the processor's cache
# Weights this close are kept together. Mirror images differ by rounding, and
# a stencil that kept only one of them would not be symmetric.
_TIE = 1e-3


def radii(K: ReflectingDiffusion, tolerance: float) -> np.ndarray:
    """Half-widths of a box that holds all but ``tolerance`` of the kernel.

    Summed over the other axes, the kernel is that of one dimension. This
    solves k_n - a (k_n-1 - 2 k_n + k_n+1) = 0 away from its centre, so it
    falls as exp(-decay n), where cosh(decay) = 1 + 1/(2a).
    """
    a = K.dt / (2 * np.pi * np.array(K.steps)) ** 2
    decay = np.arccosh(1 + 1 / (2 * a))
    tails = 2 * len(K.shape)
    return (math.log(tails / tolerance) / decay).astype(int)


class Stencil:
    """``weights`` differ from the kernel by at most ``tolerance`` in all."""

    def __init__(self, K: ReflectingDiffusion, tolerance: float) -> None:
        self._shape = K.shape
        # The tail beyond the box errs twice, being also mirrored into it. So
        # the box takes 2/8 of the tolerance, and dropped weights the rest.
        centre = radii(K, tolerance / 8)
        box = tuple(2 * centre + 1)
        impulse = np.zeros(box)
        impulse[tuple(centre)] = 1
        kernel = ReflectingDiffusion(box, K.dt, K.steps)(impulse)
        ascending = np.sort(kernel)
        dropped = np.count_nonzero(ascending.cumsum() <= 3 * tolerance / 4)
        kept = np.flatnonzero(kernel >= ascending[dropped] * (1 - _TIE))
        self.weights = kernel[kept]
        self._in_box = np.unravel_index(kept, box)
        #: By axis and position, that axis's term of the flat indices of a box.
        self._windows = []
        for axis, radius in enumerate(centre):
            line = np.arange(K.shape[axis]) * math.prod(K.shape[axis + 1 :])
            mirrored = np.pad(line, radius, "symmetric")
            self._windows.append(sliding_window_view(mirrored, box[axis]))

    def around(self, at: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield slices of the flat indices ``at``, with their neighbours.

        These have a row for each pixel, and a column for each weight.
        """
        for part in chunks(len(at), _ENTRIES_AT_ONCE // len(self.weights)):
            position = np.unravel_index(at[part], self._shape)
            axes = zip(self._windows, position, self._in_box, strict=True)
            terms = (windows[i].take(j, axis=1) for windows, i, j in axes)
            yield part, reduce(iadd, terms)


def scatter_add(x: np.ndarray, at: np.ndarray, weights: np.ndarray) -> None:
    """Add the row ``weights`` to the flat ``x`` at each row of indices."""
    # NumPy has a fast loop only for flat arguments of one dtype.
    values = np.full(at.shape, weights.astype(x.dtype))
    np.add.at(x, at.ravel(), values.ravel())
