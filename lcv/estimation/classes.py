# SPDX-License-Identifier: BSD-3-Clause
"""The level and the spread of each phase, and what a pixel costs in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcv.solvers.clusters import least

_ENOUGH = 30  # sampled pixels that describe a phase
# Objects vary more than their ground does. So with two phases, the boundary
# lies this far from the ground's level to theirs, not half way.
_BOUNDARY = 0.44


@dataclass(frozen=True, eq=False)
class Classes:
    """(M, C) ``means``, with each phase's deviation and share of the pixels.

    ``grain`` is a deviation of the largest phase that ignores its outliers.
    """

    means: np.ndarray
    spreads: np.ndarray
    shares: np.ndarray
    grain: float

    @cached_property
    def contrast(self) -> float:
        """The mean distance from a phase to the nearest other one."""
        gaps = np.linalg.norm(self.means - self.means[:, None], axis=2)
        return max(float(np.sort(gaps)[:, :2].sum(axis=1).mean()), 1e-4)

    @property
    def clutter(self) -> float:
        """Noise and texture together, as a share of the contrast."""
        return min(self.grain / self.contrast, 1.0)

    def trust(self) -> np.ndarray:
        """A weight for each phase: 1 for the most uniform, less for others."""
        spreads = np.hypot(self.spreads, 0.03 * self.contrast)
        return ((spreads.min() / spreads) ** 3).astype(np.float32)

    def costs(self, Z: np.ndarray, ground: int) -> np.ndarray:
        """D_i = w_i |Z - c_i|^2 as (M, N), for flat channels Z.

        Z is first clipped to the range of the means. So a value beyond the
        outermost level counts as that level, however far out it lies.
        """
        c = self.means.astype(np.float32)
        Z = Z.clip(c.min(axis=0)[:, None], c.max(axis=0)[:, None])
        costs = np.empty((len(c), Z.shape[1]), np.float32)
        for cost, level in zip(costs, c, strict=True):
            np.square(np.subtract(Z[0], level[0], out=cost), out=cost)
            for z, height in zip(Z[1:], level[1:], strict=True):
                cost += (z - height) ** 2
        if len(c) == 2:
            costs[1 - ground] *= np.float32((_BOUNDARY / (1 - _BOUNDARY)) ** 2)
        return costs


def classes(X: np.ndarray, labels: np.ndarray, at: np.ndarray) -> Classes:
    """Describe the phases of flat ``labels``, of which none is empty.

    ``at`` samples the used pixels; a phase that it misses is taken whole.
    """
    sampled, values = labels[at], X.take(at, 1)
    parts = [values.compress(sampled == i, 1) for i in range(labels.max() + 1)]
    shares = np.array([part.shape[1] / len(at) for part in parts])
    parts = [
        part if part.shape[1] >= _ENOUGH else X.compress(labels == i, 1)
        for i, part in enumerate(parts)
    ]
    means = np.array([part.mean(axis=1, dtype=float) for part in parts])
    spreads = np.sqrt([part.var(axis=1).sum(dtype=float) for part in parts])
    own = parts[shares.argmax()]
    own = own[:, :: 1 + own.shape[1] // 4000]
    middle = np.sort(own)[:, own.shape[1] // 2, None]
    distances = np.sort(((own - middle) ** 2).sum(axis=0))
    # 70% of a normal law lies within about one deviation.
    grain = float(distances[int(0.7 * len(distances))]) ** 0.5
    return Classes(means, spreads, shares, grain)


def cheapest(costs: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The phase of least cost at each pixel that is not excluded."""
    return least(costs) | labels >> 7  # -1 has all bits set
