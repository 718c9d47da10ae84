# SPDX-License-Identifier: BSD-3-Clause
"""K X, for the weighted channels X: all that "descent" keeps of the image."""

import numpy as np

from lcv.core.features import difference, intensities, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.descent.diffusion import ReflectingDiffusion


class SmoothedChannels:
    """``rows`` is flat float32: K X, then K 1 if a mask makes it differ from 1.

    The first ``plain`` channels come from f, and the others from g*f - f.
    ``largest`` is the largest size of K X in each channel.
    """

    def __init__(
        self, image: InputImage, p: Parameters, K: ReflectingDiffusion
    ) -> None:
        mask, self._masked = image.mask, image.mask is not None
        # Values that are not stretched may lie too close together for float32.
        dtype = np.float32 if p.rescale == "minmax" else float
        f = intensities(image, p, dtype)
        self.plain = plain = len(f)
        count = 2 * plain if p.beta else plain
        self.rows = np.empty((count + self._masked, f[0].size), np.float32)
        K1 = np.broadcast_to(np.float32(1), f[0].size)
        if self._masked:
            K1 = self.rows[-1] = K(K1.copy())
        self._squares = np.empty(count)  # <K 1, X^2>
        for k, row in enumerate(self.rows[:count]):  # singly, to spare memory
            x = f[k] if k < plain else difference(f[k - plain], p, mask)
            # Centring leaves E as it is, and float32 then loses fewer digits.
            x -= (x if mask is None else x[mask]).mean(dtype=float)
            weight = p.lam if k < plain else p.beta
            np.multiply(x.ravel(), weight**0.5, out=row, casting="same_kind")
            del x
            self._squares[k] = np.einsum("n,n,n", K1, row, row, dtype=float)
            row[:] = K(row)
        self.largest = magnitudes(self.rows[:count])

    def at(self, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """K X and K 1 at some flat indices."""
        rows = self.rows.take(pixels, axis=1)
        return (rows[:-1], rows[-1]) if self._masked else (rows, 1.0)

    def averages(self) -> np.ndarray:
        """K X / K 1: the average of X over the used pixels near each pixel."""
        if not self._masked:
            return self.rows
        KX, K1 = self.rows[:-1], self.rows[-1]
        return KX / np.where(K1 > 0, K1, 1)

    def means(self, regions: RegionSums) -> np.ndarray:
        """c_i = <chi_i, K X> / <chi_i, K 1>, which minimises E."""
        if not self._masked:
            return regions.means()
        return regions.sums[:, :-1] / regions.sums[:, -1:]

    def residuals(self, regions: RegionSums) -> np.ndarray:
        """sum_i <chi_i, K (X - c_i)^2> for each channel."""
        sums = regions.sums[:, : len(self._squares)]
        return self._squares - (self.means(regions) * sums).sum(axis=0)
