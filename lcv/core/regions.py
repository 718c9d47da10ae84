# SPDX-License-Identifier: BSD-3-Clause
"""Areas and channel sums of the regions of a partition, in float64."""

import numpy as np

from lcv.core.chunks import CHUNK, chunks

# When a larger share of the pixels moves, summing afresh is faster.
_MOST_MOVED = 1 / 4
_ONES = np.ones(CHUNK)


class RegionSums:
    """``areas`` (M,) and ``sums`` (M, C) of ``X`` (C, N) over flat labels.

    A label outside 0..M-1 belongs to no region.
    """

    def __init__(self, X: np.ndarray, labels: np.ndarray, phases: int) -> None:
        self._X = X
        self._numbers = np.arange(phases, dtype=labels.dtype)[:, None]
        self._recount(labels)

    def means(self) -> np.ndarray:
        """The (M, C) means; 0 for an empty region."""
        return self.sums / np.maximum(self.areas, 1)[:, None]

    def explained(self) -> np.ndarray:
        """For each channel, sum X^2 less the scatter about the means.

        That is because sum (x - c)^2 = sum x^2 - (sum x)^2 / n, for a mean c.
        """
        return (1 / np.maximum(self.areas, 1.0)).dot(self.sums * self.sums)

    def update(self, old: np.ndarray, new: np.ndarray) -> int:
        """Follow a change of labels. Return how many pixels moved."""
        differs = old != new
        count = int(np.count_nonzero(differs))
        if count > _MOST_MOVED * len(new):
            self._recount(new)
        else:
            at = differs.nonzero()[0]
            self.move(at, old[at], new[at])
        return count

    def move(self, at: np.ndarray, old: np.ndarray, new: np.ndarray) -> None:
        """Move the pixels ``at`` from the regions ``old`` to ``new``."""
        for part in chunks(len(at)):
            change = self._indicators(new[part]) - self._indicators(old[part])
            self._add(change, self._X.take(at[part], axis=1))

    def _recount(self, labels: np.ndarray) -> None:
        self.areas = np.zeros(len(self._numbers))
        self.sums = np.zeros((len(self._numbers), len(self._X)))
        for part in chunks(len(labels)):
            self._add(self._indicators(labels[part]), self._X[:, part])

    def _indicators(self, labels: np.ndarray) -> np.ndarray:
        """chi_i at these pixels, a row for each region."""
        return (labels == self._numbers).view(np.int8)

    def _add(self, indicators: np.ndarray, X: np.ndarray) -> None:
        chi = indicators.astype(float)
        self.areas += chi.dot(_ONES[: chi.shape[1]])  # faster than a sum
        # A product for each channel is faster than one so thin for them all.
        columns = X.astype(float, copy=False)[:, :, None]
        self.sums += (chi @ columns)[:, :, 0].T
