# SPDX-License-Identifier: BSD-3-Clause
"""method="fd": Getreuer's semi-implicit scheme, with the local term.

    phi <- (phi + s (sum_n w_n phi_n - F)) / (1 + s sum_n w_n)

where n runs over the four neighbours, s = dt / (pi (1 + phi^2)) and
F = lambda L[c; f] + beta L[d; g*f - f]. His sweep updates the pixels in row
order. Those of one anti-diagonal do not see each other, so updating them
together is the same sweep.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import as_strided

from lcv.core.energy import EnergyTracker, Terms
from lcv.core.features import features
from lcv.core.input_image import InputImage
from lcv.core.loop import Solver
from lcv.core.method import ARTICLE_DEFAULTS, Memory, Method
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.methods.paper.engine import force

# These three are Getreuer's.
_PERIOD = 5  # of the checkerboard start
_ETA_SQUARED = 1e-16  # keeps a weight finite where phi is flat
_FEWEST_SWEEPS = 2


class FiniteDifferences(Solver):
    """Two phases; the region is phi >= 0."""

    def __init__(
        self, image: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        self._features = features(image, p)
        H, W = image.shape
        if start is None:
            y, x = (np.sin(np.arange(n) * np.pi / _PERIOD) for n in (H, W))
            self._phi = np.outer(y, x)
        else:
            self._phi = 2.0 * start - 1
        self._sweep = _Sweep(H, W)
        self._sweeps = 0

    def step(self) -> bool:
        p, old = self.parameters, self._phi
        X = self._features.X.reshape(-1, old.size)
        means = RegionSums(X, self.labels().ravel(), 2).means()
        a, b = force(means, self._features.weights, 0)
        F = (a @ X + b).reshape(old.shape)
        inertia = np.pi * (1 + old**2) / p.dt  # 1/s
        self._phi = self._sweep(old, old * inertia - F, inertia)
        self._sweeps += 1
        change = float(np.sqrt(np.mean((self._phi - old) ** 2)))
        return self._sweeps >= _FEWEST_SWEEPS and change <= (p.tol or 0)

    def labels(self) -> np.ndarray:
        return (self._phi >= 0).view(np.int8)

    @cached_property
    def _energy(self) -> EnergyTracker:
        return EnergyTracker(self._features, self.parameters)

    def energy(self) -> Terms:
        return self._energy(self.labels())


class _Sweep:
    """phi <- (top + sum_n w_n phi_n) / (bottom + sum_n w_n), in row order.

    The three images, with a border of one pixel, are stored by anti-diagonals.
    Each of those is then one run of memory, and so are its neighbours. That
    is for speed: strided slices take 1.5 times as long at three megapixels.
    """

    def __init__(self, H: int, W: int) -> None:
        # Steps in memory. One down and one to the left is the next number,
        # and there is room for the longest diagonal with its border.
        right = min(H, W) + 2
        down = right + 1
        stored = np.empty((3, (H + 1) * down + (W + 1) * right + 1))
        steps = np.array([stored.shape[1], down, right]) * stored.itemsize
        self._images = as_strided(stored, (3, H + 2, W + 2), tuple(steps))

        self._diagonals = []
        for k in range(H + W - 1):
            first_row, last_row = max(k - W + 1, 0), min(k, H - 1)
            start = (first_row + 1) * down + (k - first_row + 1) * right
            stop = start + last_row - first_row + 1
            neighbours = [
                stored[0, start + step : stop + step]
                for step in (right, -right, down, -down)
            ]
            phi, top, bottom = stored[:, start:stop]
            self._diagonals.append((phi, top, bottom, neighbours))

    def __call__(
        self, phi: np.ndarray, top: np.ndarray, bottom: np.ndarray
    ) -> np.ndarray:
        """Return phi after one sweep."""
        self._images[0] = np.pad(phi, 1, mode="edge")
        inside = self._images[:, 1:-1, 1:-1]
        inside[1], inside[2] = top, bottom
        for diagonal in self._diagonals:
            _update(*diagonal)
        return inside[0].copy()


def _update(
    phi: np.ndarray,
    top: np.ndarray,
    bottom: np.ndarray,
    neighbours: list[np.ndarray],
) -> None:
    """Update one diagonal. Each NumPy call counts, as the arrays are short."""
    near = np.concatenate(neighbours).reshape(4, -1)  # right, left, down, up
    # w_n = 1 / |grad phi|, from the slope towards n and the one across it.
    across = near[2::-2] - near[3::-2]  # down - up, and right - left
    across *= 0.5
    across *= across
    across += _ETA_SQUARED
    w = near - phi
    w *= w
    w += across.repeat(2, axis=0)
    np.sqrt(w, out=w)
    np.reciprocal(w, out=w)
    near *= w
    np.divide(top + np.add.reduce(near), bottom + np.add.reduce(w), out=phi)


METHOD = Method(
    FiniteDifferences,
    phases=(2,),
    defaults=ARTICLE_DEFAULTS | {"dt": 0.5, "tol": 1e-3},
    memory=Memory(92, per_channel=18),
)
