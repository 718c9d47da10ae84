# SPDX-License-Identifier: BSD-3-Clause
"""The used pixels of an image, and samples of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcv.core.gaussian import masked_gaussian

# An irrational step scatters the samples, with no randomness and no period.
_STEP = 1 / 1.16730397826


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid with its pixel sizes, in units of the smallest, and its mask."""

    shape: tuple[int, ...]
    steps: tuple[float, ...]
    mask: np.ndarray | None

    def smooth(self, x: np.ndarray, width: float) -> np.ndarray:
        """A Gaussian average over the used pixels, of the last axes of x."""
        sigmas = [width / h for h in self.steps]
        return masked_gaussian(x, sigmas, self.mask, 2.5)

    @cached_property
    def _used(self) -> np.ndarray | None:
        return None if self.mask is None else np.flatnonzero(self.mask)

    def sample(self, count: int) -> np.ndarray:
        """Flat indices of up to ``count`` used pixels, evenly spread."""
        used = self._used
        size = int(np.prod(self.shape)) if used is None else len(used)
        at = np.arange(min(size, count))
        if size > count:  # one from each of ``count`` equal stretches
            shift = at * _STEP
            places = at + shift - np.floor(shift)
            at = (places * (size / count)).astype(np.intp)
        return at if used is None else used[at]

    def pairs(self, count: int, distance: float) -> np.ndarray:
        """(2, n) flat indices of used pixels this far apart along an axis."""
        at, found = self.sample(count), []
        for axis, (n, h) in enumerate(zip(self.shape, self.steps, strict=True)):
            d = max(1, min(round(distance / h), n // 2))
            stride = int(np.prod(self.shape[axis + 1 :]))
            a = at if len(at) < count else at[axis :: len(self.shape)]
            a = a[a // stride % n < n - d]
            found.append([a, a + d * stride])
        ends = np.concatenate(found, axis=1)
        return ends if self.mask is None else ends[:, self.mask.flat[ends[1]]]
