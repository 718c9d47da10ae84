# SPDX-License-Identifier: BSD-3-Clause
"""The used pixels of an image, and samples of them."""

from dataclasses import dataclass

import numpy as np

from lcv.core.gaussian import gaussian

# Steps of a sequence that fills a square or a cube evenly, with no randomness.
_STEPS = 1.16730397826 ** -np.arange(1.0, 5.0)


@dataclass(frozen=True, eq=False)
class Domain:
    """A grid with its pixel sizes, in units of the smallest, and its mask."""

    shape: tuple[int, ...]
    steps: tuple[float, ...]
    mask: np.ndarray | None

    def smooth(self, x: np.ndarray, width: float) -> np.ndarray:
        """A Gaussian average over the used pixels, of the last axes of x."""
        sigmas = [width / h for h in self.steps]
        if self.mask is None:
            return gaussian(x, sigmas, 2.5)
        weight = gaussian(self.mask.astype(x.dtype), sigmas, 2.5)
        x = gaussian(x * self.mask, sigmas, 2.5)
        return x / np.maximum(weight, x.dtype.type(1e-20))

    def sample(self, count: int) -> np.ndarray:
        """Flat indices of up to ``count`` used pixels, evenly spread."""
        used = None if self.mask is None else np.flatnonzero(self.mask)
        size = int(np.prod(self.shape)) if used is None else len(used)
        at = np.arange(min(size, count))
        if size > count:  # one from each of ``count`` equal stretches
            shift = at * _STEPS[0]
            at = ((at + shift - np.floor(shift)) * (size / count)).astype(
                np.intp
            )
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
