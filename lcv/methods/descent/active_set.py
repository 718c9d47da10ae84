# SPDX-License-Identifier: BSD-3-Clause
"""Which pixels a pass of "descent" has to look at.

Up to a term common to all phases, a pixel's cost in phase i is a square,

    e_i^2 = K1 |KX / K1 - c_i|^2 + (K1 - K chi_i) / (2 dt).

Let e be that of its own phase, and e' that of the best other one. The pixel
stays while its *margin* e'^2 - e^2 is positive. Two things wear it down.

- If no mean has travelled more than r, no e_i has changed by more than r.
  The margin loses at most 2 r (e + e'), or r times the pixel's *rate*.
- A pixel that moves takes its weight w in K from one K chi_i to another. The
  margin loses at most w / dt. Moves in the core of the stencil are charged
  one by one. Its fringe weighs little, and is paid for in advance.

Until these two could add up to its margin, a pixel is left alone. The passes
are the same as if they looked at every pixel.
"""

from collections.abc import Iterator

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.methods.descent.stencil import FRINGE, scatter

# Pixels searched at once. The search reads little, so many fit the cache.
_SEARCHED = 4 * CHUNK


class ActiveSet:
    """At first every pixel is due, except those outside ``mask``."""

    def __init__(self, pixels: int, mask: np.ndarray | None, dt: float) -> None:
        self._dt = dt
        #: A bound on the length of each mean's path since the start.
        self._travelled = 0.0
        self._rate = np.zeros(pixels, np.float32)
        #: The margin is at least credit - rate * travelled.
        self._credit = np.zeros(pixels, np.float32)
        if mask is not None:
            self._credit[~mask.ravel()] = np.inf

    def due(self) -> Iterator[np.ndarray]:
        """Yield the flat indices of the pixels that may move, in chunks."""
        travelled = np.float32(self._travelled)
        waiting = np.empty(0, np.intp)
        for part in chunks(len(self._credit), _SEARCHED):
            spent = self._rate[part] * travelled
            found = np.flatnonzero(self._credit[part] <= spent)
            waiting = np.concatenate([waiting, found + part.start])
            while len(waiting) >= CHUNK:
                yield waiting[:CHUNK]
                waiting = waiting[CHUNK:]
        yield waiting

    def record(
        self, at: np.ndarray, own: np.ndarray, other: np.ndarray
    ) -> None:
        """Note the squares e^2 and e'^2 that a pass found at some pixels."""
        # 2 (e + e') <= sqrt(8 (e^2 + e'^2)), which takes one root for two.
        rate = np.sqrt(8 * np.abs(own + other))
        margin = other - own - np.float32(FRINGE / self._dt)
        self._rate[at] = rate
        self._credit[at] = margin + rate * np.float32(self._travelled)

    def means_moved(self, old: np.ndarray, new: np.ndarray) -> None:
        """Allow for a change of the (M, C) means."""
        self._travelled += float(np.linalg.norm(new - old, axis=1).max())

    def pixels_moved(self, neighbours: np.ndarray, weights: np.ndarray) -> None:
        """Allow for moves that have these weights at a row of neighbours."""
        scatter(self._credit, neighbours, -weights / self._dt)

    def many_moved(self) -> None:
        """Allow for any moves at all: their weights sum to at most 1."""
        self._credit -= np.float32(1 / self._dt)
