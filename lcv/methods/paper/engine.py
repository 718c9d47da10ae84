# SPDX-License-Identifier: BSD-3-Clause
"""method="paper": Algorithms 1 and 2, for any phases and channels.

    E = lambda sum_i <chi_i, |f - c_i|^2>
      + beta sum_i <chi_i, |g*f - f - d_i|^2> + sum_j TV(u_j)

The result is that of ``literal.py``. The bulk of each pass runs in float32,
and the few pixels that its rounding leaves in doubt are redone in float64.
"""

import hashlib
import math
from functools import cached_property, partial

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.core.energy import EnergyTracker, Terms, fields
from lcv.core.features import extend, features, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.paper import linear
from lcv.methods.paper.diffusion.exact import ExactDiffusion
from lcv.methods.paper.diffusion.periodic import (
    MARGIN,
    PeriodicDiffusion,
    rounding_error,
)

# The article gives no start for eight phases; the period 30 is our choice.
PERIODS = {2: (5,), 4: (3, 10), 8: (3, 10, 30)}
# Added to each area, for each pixel of the grid's shorter side (C6).
_AREA_GUARD = 1e-5
_INSIDE = np.s_[..., MARGIN:-MARGIN, MARGIN:-MARGIN]
# Pixels in a piece of step 1, which reads float32 and so fits more than most.
_ODE_CHUNK = 2 * CHUNK


def checkerboard(shape: tuple[int, ...], phases: int) -> np.ndarray:
    """The article's start (C3), as codes whose binary digit j is u_j."""
    u = []
    for period in PERIODS[phases]:
        y, x = (np.sin(np.pi * np.arange(1, n + 1) / period) for n in shape)
        u.append(np.equal.outer(y > 0, x > 0))  # their product is positive
    return _codes(u)


def _codes(u: list[np.ndarray]) -> np.ndarray:
    """The int8 number of each pixel's region: the sum of 2^j u_j."""
    codes = u[0].view(np.int8)
    for j in range(1, len(u)):
        codes = codes + u[j].view(np.int8) * np.int8(2**j)
    return codes


def force(
    means: np.ndarray, weights: np.ndarray, j: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return a and b with lambda L[c; f] + beta L[d; g*f - f] = a X + b.

    L compares the two regions that differ only in u_j, and the squares cancel:

        (X - on)^2 - (X - off)^2 = -2 (on - off) X + (on - off) (on + off).

    There is a row for each state of the other fields, in the codes' order.
    """
    channels = len(weights)
    # By the fields after u_j, by u_j, and by the fields before it.
    by_digit = means.reshape(-1, 2, 2**j, channels)
    off = by_digit[:, 0].reshape(-1, channels)
    on = by_digit[:, 1].reshape(-1, channels)
    gap = (on - off) * weights
    return -2 * gap, (gap * (on + off)).sum(axis=1)


class MBO(Solver):
    """The article's scheme. Flat arrays cover the extended grid (C4)."""

    binary = True

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        self._features = features(picture, p, MARGIN)
        channels, *shape = self._features.X.shape
        self._X = self._features.X.reshape(channels, -1)
        self._K = PeriodicDiffusion(tuple(shape), p.dt)
        self._exact = ExactDiffusion(self._K)
        self._linear = None
        if p.phases == 2 and linear.pays(self._K.shape, self._features.plain):
            self._linear = linear.LinearField(self._K, self._exact, self._X)
        else:
            self._X32 = self._X.astype(np.float32)
            self._largest = magnitudes(self._X32)
        if start is None:
            start = checkerboard(picture.shape, p.phases)
        self._codes = extend(start, MARGIN, np.empty(shape, np.int8)).ravel()
        self._u = fields(self._codes, p.phases)
        self._regions = RegionSums(self._X, self._codes, p.phases)
        #: The last pass's flips, and whether they were fewer than before.
        self._flips, self._calming = self._codes.size, True

    def step(self) -> bool:
        p, regions = self.parameters, self._regions
        # Equations (6) and (7), once a pass (C6).
        areas = regions.areas + _AREA_GUARD * min(self._K.shape)
        means = regions.sums / areas[:, None]
        flips = 0
        for j, old in enumerate(self._u):
            a, b = force(means, self._features.weights, j)
            self._u[j] = self._advance(j, -p.dt * a, -p.dt * b)
            flips += int(np.count_nonzero(self._u[j] != old))
        codes = _codes(self._u)
        regions.update(self._codes, codes)
        self._codes = codes
        self._calming = flips < self._flips
        self._flips = flips
        change = math.sqrt(flips)  # ||u^{n+1} - u^n||_2 (C7)
        return flips == 0 or change < (p.tol or 0)

    def _advance(self, j: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Steps 1 to 3 for field j, where w = u_j + a X + b."""
        if self._linear is not None:
            u, doubts = self._linear(self._u[0], a[0], b[0])
        else:
            u, doubts = self._in_float32(j, a, b)
        if len(doubts):
            w = partial(self._ode, j, a, b, self._X)
            u[doubts] = self._exact.at(w, doubts) > 0.5
        return u

    def _in_float32(
        self, j: int, a: np.ndarray, b: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The three steps, and the indices where rounding leaves a doubt."""
        largest_force = float((np.abs(a) @ self._largest + np.abs(b)).max())
        a, b = a.astype(np.float32), b.astype(np.float32)
        w = np.empty(len(self._codes), np.float32)
        for part in chunks(len(w), _ODE_CHUNK):
            w[part] = self._ode(j, a, b, self._X32, part)  # step 1, eq. (8)
        slack = rounding_error(w, largest_force + 1)  # u_j is at most 1
        v = self._K(w)  # step 2, equation (9)
        u, in_doubt = linear.threshold(v, 0.5, slack)  # step 3, equation (10)
        return u, np.flatnonzero(in_doubt)

    def _ode(
        self, j: int, a: np.ndarray, b: np.ndarray, X: np.ndarray, part: slice
    ) -> np.ndarray:
        """w at the pixels ``part``, in the precision of ``X``."""
        # A product for each row is faster than one so thin for them all.
        rows = (a[:, None] @ X[:, part])[:, 0]
        rows += b[:, None]
        others = [u for k, u in enumerate(self._u) if k != j]
        for u in reversed(others):  # each picks one half of the rows
            half = len(rows) // 2
            off, rows = rows[:half], rows[half:]
            # off + u (on - off), in place.
            rows -= off
            rows *= u[part]
            rows += off
        w = rows[0]
        w += self._u[j][part]
        return w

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
        explained = self._regions.explained() @ self._features.weights
        return float(self._squares - explained)
