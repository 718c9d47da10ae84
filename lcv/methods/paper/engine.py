# SPDX-License-Identifier: BSD-3-Clause
"""method="paper": Algorithms 1 and 2, for any phases and channels.

    E = lambda sum_i <chi_i, |f - c_i|^2>
      + beta sum_i <chi_i, |g*f - f - d_i|^2> + sum_j TV(u_j)

The result is that of ``literal.py``. The bulk of each pass runs in float32,
and the near ties, whose v is within rounding of 1/2, are redone in float64.
"""

import hashlib
import math
from functools import cached_property, partial

import numpy as np

from lcv.core.chunks import CHUNK, chunks
from lcv.core.energy import EnergyTracker, Terms, fields
from lcv.core.features import features, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.paper import linear
from lcv.methods.paper.diffusion import MARGIN, Diffusion, rounding_error

# The article gives no start beyond four phases; 30 and 7 are our choice.
PERIODS = {2: (5,), 4: (3, 10), 8: (3, 10, 30), 16: (3, 10, 30, 7)}
# Added to each area, for each pixel of the grid's shorter side (C6).
_AREA_GUARD = 1e-5
_INSIDE = np.s_[..., MARGIN:-MARGIN, MARGIN:-MARGIN]
# Step 1 reads float32, so twice as many pixels fit the cache.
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
    gap = on - off
    return gap * (-2 * weights), (gap * (on + off)).dot(weights)


class MBO(Solver):
    """The article's scheme. Flat arrays cover the extended grid (C4)."""

    binary = True

    def __init__(
        self, image: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        self._features = features(image, p, MARGIN)
        channels, *shape = self._features.X.shape
        self._X = self._features.X.reshape(channels, -1)
        self._K = Diffusion(tuple(shape), p.dt)
        self._linear = None
        large = math.prod(shape) >= linear.SMALLEST * self._features.plain
        if p.phases == 2 and large:
            self._linear = linear.LinearField(self._K, self._X)
        else:
            self._X32 = self._X.astype(np.float32)
            self._largest = magnitudes(self._X32).astype(float)
        if start is None:
            start = checkerboard(image.shape, p.phases)
        self._codes = np.pad(start, MARGIN, mode="edge").ravel()
        self._u = fields(self._codes, p.phases)
        self._regions = RegionSums(self._X, self._codes, p.phases)
        #: The last pass's flips, and whether they were fewer than before.
        self._flips, self._fewer_flips = self._codes.size, True

    def step(self) -> bool:
        p, regions = self.parameters, self._regions
        # Equations (6) and (7), once a pass (C6).
        areas = regions.areas + _AREA_GUARD * min(self._K.shape)
        means = regions.sums / areas[:, None]
        weights = -p.dt * self._features.weights
        for j in range(len(self._u)):
            self._u[j] = self._advance(j, *force(means, weights, j))
        codes = _codes(self._u)
        flips = regions.update(self._codes, codes)
        if p.phases > 2:  # a pixel may have changed in several fields
            changed = fields(self._codes ^ codes, p.phases)
            flips = sum(map(np.count_nonzero, changed))
        self._codes = codes
        self._fewer_flips = flips < self._flips
        self._flips = flips
        change = math.sqrt(flips)  # ||u^{n+1} - u^n||_2 (C7)
        return flips == 0 or change < (p.tol or 0)

    def _advance(self, j: int, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Steps 1 to 3 for field j, where w = u_j + a X + b."""
        if self._linear is not None:
            u, ties = self._linear(self._u[0], a[0], b[0])
        else:
            u, ties = self._in_float32(j, a, b)
        if len(ties):
            w = partial(self._ode, j, a, b, self._X)
            u[ties] = self._K.at(w, ties) > 0.5
        return u

    def _in_float32(
        self, j: int, a: np.ndarray, b: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The three steps, and the indices of the near ties."""
        largest_force = max((abs(a).dot(self._largest) + abs(b)).tolist())
        a, b = a.astype(np.float32), b.astype(np.float32)
        w = np.empty(len(self._codes), np.float32)

        def fill(part: slice) -> None:
            w[part] = self._ode(j, a, b, self._X32, part)  # step 1, eq. (8)

        self._K.workers.map(fill, chunks(len(w), _ODE_CHUNK))
        slack = rounding_error(w, largest_force + 1)  # u_j is at most 1
        v = self._K(w)  # step 2, equation (9)
        return linear.threshold(v, 0.5, slack)  # step 3, equation (10)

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
        # The flips cannot fall in every pass of a cycle, so skip those that do.
        if self._fewer_flips:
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
        explained = self._regions.explained().dot(self._features.weights)
        return float(self._squares - explained)
