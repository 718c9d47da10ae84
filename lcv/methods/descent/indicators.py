# SPDX-License-Identifier: BSD-3-Clause
"""K chi_i: the fraction of phase i in each pixel's surroundings."""

import numpy as np

from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.methods.descent.stencil import scatter_add

# K chi_i is stored as an int32 multiple of this. Integers add exactly, so no
# rounding builds up however many pixels move; and 1 fits, with room to spare.
_UNIT = 2.0**-30


class DiffusedIndicators:
    """K chi_i for flat ``labels``. They sum to K1, so phase 0 is not stored."""

    def __init__(self, K: ReflectingDiffusion, labels: np.ndarray) -> None:
        self._K = K
        self._stored = np.empty((labels.max(), len(labels)), np.int32)
        self.transform(labels)

    def transform(self, labels: np.ndarray) -> None:
        """Compute them afresh, by one transform for each stored phase."""
        for i, row in enumerate(self._stored, 1):
            row[:] = self._K((labels == i) * np.float32(1 / _UNIT))

    def move(
        self,
        neighbours: np.ndarray,
        weights: np.ndarray,
        old: np.ndarray,
        new: np.ndarray,
    ) -> None:
        """Update them around pixels that went from phase ``old`` to ``new``."""
        units = np.rint(weights / _UNIT)
        for phase, change in (old, -units), (new, units):
            rows = phase[phase > 0, None].astype(np.intp) - 1
            places = neighbours[phase > 0]
            places += rows * self._stored.shape[1]
            scatter_add(self._stored.ravel(), places, change)

    def at(self, pixels: np.ndarray, K1: np.ndarray | float) -> np.ndarray:
        """Their (M, n) float32 values at some pixels, given K1 there."""
        stored = self._stored.take(pixels, axis=1)
        total = stored.sum(axis=0, dtype=np.int32)
        K_chi = np.vstack([total, stored], dtype=np.float32)
        K_chi *= np.float32(_UNIT)
        K_chi[0] = K1 - K_chi[0]
        return K_chi

    def perimeter(self, labels: np.ndarray) -> float:
        """sum_i <1 - chi_i, K chi_i>, which grows with the boundary."""
        total = 0
        for i, row in enumerate(self._stored, 1):
            lower = (labels >= 0) & (labels < i)
            total += int((row * lower).sum(dtype=np.int64))
        return 2 * total * _UNIT  # K is symmetric, and each pair came once
