# SPDX-License-Identifier: BSD-3-Clause
"""The active set: the pixels that could move in the next pass.

Up to a term common to all phases, a pixel's cost in phase i is a square,

    e_i^2 = K1 |KX / K1 - c_i|^2 + (K1 - K chi_i) / (2 dt).

Let e be that of its own phase, and e' that of the best other one. The pixel
stays while its margin e'^2 - e^2 is positive. Two things reduce the margin.

- If no mean has moved by more than r, no e_i has changed by more than r. The
  margin loses at most r times the pixel's rate, 2 (e + e').
- A neighbour that moves takes its weight w in K from one K chi_i to another.
  The margin loses at most w / dt.

A pixel is skipped until these could add up to its margin, so no result changes.
Kept for speed: visiting every pixel takes three times as long or more.
"""

from collections.abc import Iterator

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.methods.descent.stencil import scatter_add


class ActiveSet:
    """At first it holds every pixel of ``mask``."""

    def __init__(self, pixels: int, mask: np.ndarray | None, dt: float) -> None:
        self._dt = dt
        #: A bound on the length of each mean's path since the start.
        self._drift = 0.0
        self._rate = np.zeros(pixels, np.float32)
        #: A pixel's margin is at least intercept - rate * drift.
        self._intercept = np.zeros(pixels, np.float32)
        if mask is not None:
            self._intercept[~mask.ravel()] = np.inf

    def __iter__(self) -> Iterator[np.ndarray]:
        """Yield the flat indices of its pixels, in chunks."""
        at = np.empty(0, np.intp)
        for part in chunks(len(self._rate), 4 * CHUNK):  # few are active
            loss = self._rate[part] * np.float32(self._drift)
            found = np.flatnonzero(self._intercept[part] <= loss)
            at = np.concatenate([at, found + part.start])
            while len(at) >= CHUNK:
                yield at[:CHUNK]
                at = at[CHUNK:]
        yield at

    def record(
        self, at: np.ndarray, own: np.ndarray, other: np.ndarray
    ) -> None:
        """Note the squares e^2 and e'^2 that a pass found at some pixels."""
        # 2 (e + e') <= sqrt(8 (e^2 + e'^2)), which needs only one root.
        self._rate[at] = rate = np.sqrt(8 * np.abs(own + other))
        self._intercept[at] = other - own + rate * np.float32(self._drift)

    def means_moved(self, old: np.ndarray, new: np.ndarray) -> None:
        """Allow for a change of the (M, C) means."""
        self._drift += float(np.linalg.norm(new - old, axis=1).max())

    def pixels_moved(self, neighbours: np.ndarray, weights: np.ndarray) -> None:
        """Allow for moves that have these weights at a row of neighbours."""
        scatter_add(self._intercept, neighbours, -weights / self._dt)

    def many_moved(self) -> None:
        """Allow for any moves at all: their weights sum to at most 1."""
        self._intercept -= np.float32(1 / self._dt)
