# SPDX-License-Identifier: BSD-3-Clause
"""Equation (LCV), and (M-LCV) for more phases, term by term."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from lcv.core.features import Features
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums

Terms = dict[str, float]


def total_variation(
    u: np.ndarray, steps: tuple[float, ...], mask: np.ndarray | None = None
) -> float:
    """Sum of |grad u| for a boolean field, by central differences.

    A neighbour beyond the border or the mask takes the pixel's own value.
    """
    jumps = []
    for axis in range(u.ndim):
        first = (slice(None),) * axis + (slice(None, -1),)
        second = (slice(None),) * axis + (slice(1, None),)
        edge = u[first] ^ u[second]
        if mask is not None:
            edge &= mask[first] & mask[second]
        jump = np.zeros(u.shape, bool)
        jump[first] = edge
        jump[second] ^= edge
        jumps.append(jump)
    # Each derivative is 0 or 1/(2h), so count the pixels of each pattern.
    total = 0.0
    for pattern in itertools.product((True, False), repeat=u.ndim):
        if any(pattern):
            found = np.ones(u.shape, bool)
            for jump, on in zip(jumps, pattern, strict=True):
                found &= jump if on else ~jump
            slopes = (
                on / (2 * h) for on, h in zip(pattern, steps, strict=True)
            )
            total += np.count_nonzero(found) * math.hypot(*slopes)
    return float(total)


class ModelEnergy:
    """Evaluates (LCV) for partitions of one image.

    With ``binary`` the labels are the article's codes, whose bits are the
    fields u_j, and the perimeter is the sum of their total variations.
    Otherwise each interface counts once. For two phases these agree.
    """

    def __init__(
        self,
        features: Features,
        p: Parameters,
        mask: np.ndarray | None = None,
        binary: bool = False,
    ) -> None:
        self._features, self._p = features, p
        self._mask, self._binary = mask, binary
        self._X = features.X.reshape(len(features.X), -1)
        used = self._X if mask is None else self._X[:, mask.ravel()]
        self._squares = np.einsum("cn,cn->c", used, used)
        self._last: tuple[np.ndarray, RegionSums] | None = None

    def __call__(self, labels: np.ndarray) -> Terms:
        flat, M = labels.flatten(), self._p.phases
        if self._last is None:
            regions = RegionSums(self._X, flat, M)
        else:
            old, regions = self._last
            regions.update(old, flat)
        self._last = flat, regions
        # sum (x - c)^2 = sum x^2 - c sum x, when c is the region's mean
        scatter = self._squares - (regions.means() * regions.sums).sum(axis=0)
        scatter = np.maximum(scatter, 0) * self._features.weights
        plain = self._features.plain
        return {
            "fidelity": float(scatter[:plain].sum()),
            "local": float(scatter[plain:].sum()),
            "perimeter": self._perimeter(labels),
        }

    def _perimeter(self, labels: np.ndarray) -> float:
        M, steps = self._p.phases, self._p.steps(labels.ndim)
        fields: Iterable[np.ndarray]
        if self._binary or M == 2:
            bits = range(M.bit_length() - 1)
            fields, share = ((labels & (1 << j)) > 0 for j in bits), 1.0
        else:
            fields, share = (labels == i for i in range(M)), 0.5
        return share * sum(
            total_variation(u, steps, self._mask) for u in fields
        )
