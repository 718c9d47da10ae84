# SPDX-License-Identifier: BSD-3-Clause
"""K chi_i, the share of phase i in each pixel's surroundings."""

import numpy as np

from lcv.methods.descent.diffusion import ReflectingDiffusion
from lcv.methods.descent.stencil import scatter

# Shares are stored as int32 multiples of this. Integers add exactly, so no
# rounding builds up however many pixels move; and 1 fits, with room to spare.
_UNIT = 2.0**-30


class Shares:
    """The shares for flat ``labels``. They sum to K1, which gives phase 0's."""

    def __init__(
        self, K: ReflectingDiffusion, labels: np.ndarray, phases: int
    ) -> None:
        self._K = K
        self._stored = np.empty((phases - 1, len(labels)), np.int32)
        self.transform(labels)

    def transform(self, labels: np.ndarray) -> None:
        """Compute them afresh, by one transform for each stored phase."""
        for i, row in enumerate(self._stored, 1):
            chi = (labels == i) * np.float32(1 / _UNIT)
            row[:] = self._K(chi)

    def move(
        self,
        neighbours: np.ndarray,
        weights: np.ndarray,
        old: np.ndarray,
        new: np.ndarray,
    ) -> None:
        """Follow pixels from phases ``old`` to ``new``, by K's stencil."""
        units = np.rint(weights / _UNIT).astype(np.int32)
        pixels = self._stored.shape[1]
        for phase, change in (old, -units), (new, units):
            stored = phase > 0
            row_starts = (phase[stored].astype(np.intp) - 1) * pixels
            places = neighbours[stored]
            places += row_starts[:, None]
            scatter(self._stored.ravel(), places, change)

    def at(self, pixels: np.ndarray, K1: np.ndarray | float) -> np.ndarray:
        """The (M, n) float32 shares at some pixels, given K1 there."""
        shares = np.empty((len(self._stored) + 1, len(pixels)), np.float32)
        stored = self._stored.take(pixels, axis=1)
        shares[0] = stored.sum(axis=0, dtype=np.int32)
        shares[1:] = stored
        shares *= np.float32(_UNIT)
        shares[0] = K1 - shares[0]
        return shares

    def contact(self, labels: np.ndarray) -> float:
        """sum_i <1 - chi_i, K chi_i>: how much the phases touch."""
        total = 0
        for i, row in enumerate(self._stored, 1):
            lower = (labels >= 0) & (labels < i)
            total += int((row * lower).sum(dtype=np.int64))
        return 2 * total * _UNIT  # K is symmetric, and each pair came once
