# SPDX-License-Identifier: BSD-3-Clause
"""All that "descent" keeps of the image: K X, for the weighted channels X."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcv.core.chunks import chunks
from lcv.core.features import difference, intensities, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.descent.diffusion import ReflectingDiffusion


@dataclass(frozen=True, eq=False)
class SmoothedChannels:
    """``rows`` is flat float32: K X, then K 1 if a mask makes it differ from 1.

    ``squares`` is <K 1, X^2> for each channel. The first ``plain`` channels
    come from f, and the others from g*f - f.
    """

    rows: np.ndarray
    squares: np.ndarray
    plain: int

    @property
    def _masked(self) -> bool:
        return len(self.rows) > len(self.squares)

    @cached_property
    def largest(self) -> np.ndarray:
        """The largest size of K X in each channel."""
        return magnitudes(self.rows[: len(self.squares)])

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

    def scatter(self, regions: RegionSums) -> np.ndarray:
        """sum_i <chi_i, K (X - c_i)^2> for each channel."""
        sums = regions.sums[:, : len(self.squares)]
        return self.squares - (self.means(regions) * sums).sum(axis=0)


def smooth_channels(
    picture: InputImage, p: Parameters, K: ReflectingDiffusion
) -> SmoothedChannels:
    """Weigh and smooth the channels, one at a time to spare memory."""
    mask = picture.mask
    # Values that are not stretched may lie too close together for float32.
    f = intensities(picture, p, np.float32 if p.rescale == "minmax" else float)
    plain = len(f)
    channels = 2 * plain if p.beta else plain
    rows = np.empty((channels + (mask is not None), f[0].size), np.float32)
    K1 = None
    if mask is not None:
        rows[-1] = 1
        K1 = rows[-1] = K(rows[-1])
    squares = np.empty(channels)
    for k in range(channels):
        x = f[k] if k < plain else difference(f[k - plain], p, mask)
        used = x if mask is None else x[mask]
        x -= used.mean(dtype=float)  # E is the same, and float32 loses less
        weight = p.lam if k < plain else p.beta
        np.multiply(x.ravel(), weight**0.5, out=rows[k], casting="same_kind")
        del x, used
        squares[k] = _sum_of_squares(rows[k], K1)
        rows[k] = K(rows[k])
    return SmoothedChannels(rows, squares, plain)


def _sum_of_squares(x: np.ndarray, weights: np.ndarray | None) -> float:
    total = 0.0
    for part in chunks(len(x)):
        values = x[part].astype(float)
        weighted = values if weights is None else values * weights[part]
        total += float(weighted @ values)
    return total
