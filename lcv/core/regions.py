# SPDX-License-Identifier: BSD-3-Clause
"""Areas and channel sums of the regions of a partition, in float64."""

import numpy as np

_CHUNK = 1 << 14  # pixels at a time: the temporaries stay in cache


class RegionSums:
    """``areas`` (M,) and ``sums`` (M, C) of ``X`` (C, N) over flat labels.

    A label outside 0..M-1 belongs to no region.
    """

    def __init__(self, X: np.ndarray, labels: np.ndarray, phases: int) -> None:
        self._X = X
        self._numbers = np.arange(phases, dtype=labels.dtype)[:, None]
        self._recount(labels)

    def _recount(self, labels: np.ndarray) -> None:
        self.areas = np.zeros(len(self._numbers))
        self.sums = np.zeros((len(self._numbers), len(self._X)))
        for i in range(0, len(labels), _CHUNK):
            part = slice(i, i + _CHUNK)
            self._add(labels[part] == self._numbers, self._X[:, part])

    def _add(self, members: np.ndarray, X: np.ndarray) -> None:
        chi = members.astype(float)
        self.areas += chi.sum(axis=1)
        self.sums += chi @ X.T

    def update(self, old: np.ndarray, new: np.ndarray) -> int:
        """Follow a change of labels. Return how many pixels moved."""
        differs = old != new
        count = int(np.count_nonzero(differs))
        if count > len(new) // 4:
            self._recount(new)
            return count
        moved = differs.nonzero()[0]
        for i in range(0, count, _CHUNK):
            at = moved[i : i + _CHUNK]
            enters = (new[at] == self._numbers).view(np.int8)
            self._add(enters - (old[at] == self._numbers), self._X.take(at, 1))
        return count

    def means(self) -> np.ndarray:
        """The (M, C) means; 0 for an empty region."""
        return self.sums / np.maximum(self.areas, 1)[:, None]
