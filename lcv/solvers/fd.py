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

from lcv.core.energy import EnergyTracker, Terms
from lcv.core.features import extend, features
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.solvers.loop import Solver
from lcv.solvers.mbo import force


class FiniteDifferences(Solver):
    """Two phases; the region is phi >= 0."""

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        self._features = features(picture, p)
        H, W = picture.shape
        if start is None:
            y, x = (np.sin(np.arange(n) * np.pi / 5) for n in (H, W))
            self._phi = np.outer(y, x)
        else:
            self._phi = 2.0 * start - 1
        self._sweeps = 0
        # Anti-diagonal k, as flat bounds on a grid with a border of one.
        self._diagonals = [
            (
                W + 3 + k + max(0, k - W + 1) * (W + 1),
                W + 4 + k + min(k, H - 1) * (W + 1),
            )
            for k in range(H + W - 1)
        ]

    def step(self) -> bool:
        p, old = self.parameters, self._phi
        H, W = old.shape
        X = self._features.X.reshape(-1, H * W)
        means = RegionSums(X, self.labels().ravel(), 2).means()
        a, b = force(means, self._features.weights, 0)
        F = (a @ X + b).reshape(H, W)
        # The update over s: (phi/s - F + sum w_n phi_n) / (1/s + sum w_n).
        inertia = np.pi * (1 + old**2) / p.dt
        grids = extend(
            np.array([old, old * inertia - F, inertia]),
            1,
            np.empty((3, H + 2, W + 2)),
        )
        phi, top, bottom = grids.reshape(3, -1)
        row, stride = W + 2, W + 1
        for i, j in self._diagonals:
            here = slice(i, j, stride)
            neighbours = np.array(
                [phi[i + n : j + n : stride] for n in (1, -1, row, -row)]
            )
            w = neighbours - phi[here]
            w *= w
            across = (neighbours[2::-2] - neighbours[3::-2]) / 2
            w.reshape(2, 2, -1)[:] += (across * across + 1e-16)[:, None]
            w = 1 / np.sqrt(w)
            phi[here] = (top[here] + (w * neighbours).sum(axis=0)) / (
                bottom[here] + w.sum(axis=0)
            )
        self._phi = grids[0, 1:-1, 1:-1].copy()
        self._sweeps += 1
        change = np.sqrt(np.mean((self._phi - old) ** 2))
        return self._sweeps >= 2 and bool(change <= (p.tol or 0))

    def labels(self) -> np.ndarray:
        return (self._phi >= 0).view(np.int8)

    @cached_property
    def _energy(self) -> EnergyTracker:
        return EnergyTracker(self._features, self.parameters)

    def energy(self) -> Terms:
        return self._energy(self.labels())
