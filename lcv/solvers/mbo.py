# SPDX-License-Identifier: BSD-3-Clause
"""method="paper": Algorithms 1 and 2, for any phases and channels.

    E = lambda sum_i <chi_i, |f - c_i|^2>
      + beta sum_i <chi_i, |g*f - f - d_i|^2> + sum_j TV(u_j)

The result is that of ``literal.py``. The bulk of each pass runs in float32,
and the few pixels that its rounding leaves in doubt are redone in float64.
"""

import hashlib
from functools import cached_property

import numpy as np

from lcv.core.energy import EnergyTracker, Terms
from lcv.core.features import extend, features, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.diffusion.periodic import MARGIN, ROUNDING, PeriodicDiffusion
from lcv.solvers import linear
from lcv.solvers.loop import Solver

# The article gives no start for eight phases; the period 30 is our choice.
PERIODS = {2: (5,), 4: (3, 10), 8: (3, 10, 30)}
_INSIDE = np.s_[..., MARGIN:-MARGIN, MARGIN:-MARGIN]


def checkerboard(shape: tuple[int, ...], phases: int) -> np.ndarray:
    """The article's start (C3), as codes whose bit j is u_j."""
    codes = np.zeros(shape, np.int8)
    for j, period in enumerate(PERIODS[phases]):
        y, x = (np.sin(np.pi * np.arange(1, n + 1) / period) for n in shape)
        codes |= np.equal.outer(y > 0, x > 0) * np.int8(1 << j)
    return codes


def force(
    means: np.ndarray, weights: np.ndarray, j: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return a and b with lambda L[c; f] + beta L[d; g*f - f] = a X + b.

    The squares of X cancel in L. There is a row for each state of the
    fields other than u_j, in the order of their codes.
    """
    pairs = means.reshape(-1, 2, 1 << j, len(weights))
    off, on = pairs[:, 0], pairs[:, 1]
    gap = (on - off) * weights
    return -2 * gap.reshape(-1, len(weights)), (gap * (on + off)).sum(2).ravel()


class MBO(Solver):
    """The article's scheme. Flat arrays cover the extended grid (C4)."""

    binary = True

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        self._features = features(picture, p, MARGIN)
        channels, *shape = self._features.X.shape
        self._K = PeriodicDiffusion(tuple(shape), p.dt)
        self._X = self._features.X.reshape(channels, -1)
        self._linear = None
        if p.phases == 2 and linear.pays(self._K.shape, self._features.plain):
            self._linear = linear.LinearField(self._K, self._X)
        else:
            self._X32 = self._X.astype(np.float32)
            self._size = magnitudes(self._X32)
        if start is None:
            start = checkerboard(picture.shape, p.phases)
        self._codes = extend(start, MARGIN, np.empty(shape, np.int8)).ravel()
        self._u = [
            (self._codes & 1 << j) > 0 for j in range(len(PERIODS[p.phases]))
        ]
        self._regions = RegionSums(self._X, self._codes, p.phases)
        self._calming, self._flips = True, self._codes.size

    def step(self) -> bool:
        p, regions, old = self.parameters, self._regions, self._codes
        # Equations (6) and (7), once a pass (C6).
        areas = regions.areas + 1e-5 * min(self._K.shape)
        means = regions.sums / areas[:, None]
        flips = 0
        for j, u in enumerate(self._u):
            a, b = force(means, self._features.weights, j)
            self._u[j] = self._advance(j, -p.dt * a, -p.dt * b)
            flips += int(np.count_nonzero(self._u[j] ^ u))
        self._codes = self._u[0].view(np.int8)
        for j, u in enumerate(self._u[1:], 1):
            self._codes = self._codes + u.view(np.int8) * np.int8(1 << j)
        regions.update(old, self._codes)
        self._calming, self._flips = flips < self._flips, flips
        return flips == 0 or flips**0.5 < (p.tol or 0)

    def _advance(self, j: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Steps 1 to 3 for field j, where w = u_j + a X + b."""
        if self._linear is not None:
            u, ties = self._linear(self._u[0], a[0], b[0])
        else:
            u, ties = self._threshold(j, a, b)

        def w(part: slice) -> np.ndarray:
            return self._ode(j, a, b, self._X, part)

        if len(ties):
            u[ties] = self._K.exact(w, ties) > 0.5
        return u

    def _threshold(
        self, j: int, a: np.ndarray, b: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The three steps in float32, and the pixels left in doubt."""
        slack = ROUNDING * float((np.abs(a) @ self._size + np.abs(b)).max() + 1)
        a, b = a.astype(np.float32), b.astype(np.float32)
        w = self._ode(j, a, b, self._X32, slice(None))  # step 1, equation (8)
        v = self._K(w.reshape(self._K.shape)).ravel()  # step 2, equation (9)
        u = v > np.float32(0.5 + slack)  # step 3, equation (10)
        doubt = v >= np.float32(0.5 - slack)
        doubt ^= u
        return u, doubt.nonzero()[0]

    def _ode(
        self, j: int, a: np.ndarray, b: np.ndarray, X: np.ndarray, part: slice
    ) -> np.ndarray:
        """w at the pixels ``part``, in the precision of ``X``."""
        w = a @ X[:, part]
        w += b[:, None]
        for k in reversed(range(len(self._u))):
            if k != j:  # each other field picks half of the rows
                off, w = w[: len(w) // 2], w[len(w) // 2 :]
                w -= off
                w *= self._u[k][part]
                w += off
        w += self._u[j][part]
        return w[0]

    def labels(self) -> np.ndarray:
        return self._codes.reshape(self._K.shape)[_INSIDE].copy()

    def fingerprint(self) -> bytes | None:
        if self._calming:  # a cycle has a pass that flips no fewer than before
            return None
        digest = hashlib.sha256()
        for u in self._u:
            digest.update(np.packbits(u).data)
        return digest.digest()

    @cached_property
    def _energy(self) -> EnergyTracker:
        return EnergyTracker(self._features, self.parameters, MARGIN)

    def energy(self) -> Terms:
        return self.energy_of(self.labels())

    def energy_of(self, labels: np.ndarray) -> Terms:
        return self._energy(labels)

    @cached_property
    def _squares(self) -> float:
        return np.array([x @ x for x in self._X]) @ self._features.weights

    def misfit(self) -> float:
        # sum (x - c)^2 = sum x^2 - c sum x, when c is the region's mean
        explained = self._regions.means() * self._regions.sums
        return self._squares - (explained @ self._features.weights).sum()
