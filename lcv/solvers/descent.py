# SPDX-License-Identifier: BSD-3-Clause
"""method="descent": the article's model, by steps that never raise

    E = sum_i <chi_i, K F_i> + 1/(4 dt) sum_i <1 - chi_i, K chi_i>,

where F_i = |X - c_i|^2 over the weighted channels X. Since

    K F_i = K |X|^2 - 2 c_i . K X + |c_i|^2 K 1,

the channels are smoothed only once. docs/descent.md has the proof.
"""

from collections.abc import Iterator

import numpy as np

from lcv.core.energy import Terms
from lcv.core.features import features, magnitudes
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.core.regions import RegionSums
from lcv.diffusion.reflecting import ReflectingDiffusion
from lcv.solvers.loop import Solver
from lcv.solvers.partition import ROUNDING, perimeter, reassign
from lcv.solvers.start import first_labels


class Descent(Solver):
    """Any number of phases, in two or three dimensions, with a mask."""

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        self.parameters = p
        steps = p.steps(len(picture.shape))
        self._K = ReflectingDiffusion(picture.shape, p.dt, steps, picture.mask)
        self._smooth(picture)
        KX, K1 = self._Y[:-1], self._Y[-1]
        points = KX if picture.mask is None else KX / np.where(K1, K1, 1)
        self._labels = first_labels(picture, points, p.phases, start)
        self._regions = RegionSums(
            self._Y, self._labels, self._labels.max() + 1
        )
        self._size = magnitudes(self._Y)
        # A result has gains up to the slack, give or take a rounding then
        # and another now. It must not move when it is used as a start.
        self._caution = 1 if start is None else 3

    def _smooth(self, picture: InputImage) -> None:
        """Make the rows (K X, K 1) and the sums <K 1, X^2>."""
        stack = features(picture, self.parameters)
        X = stack.X.reshape(len(stack.X), -1)
        self._plain = stack.plain
        self._Y = np.ones((len(X) + 1, X.shape[1]), np.float32)
        if picture.mask is not None:
            self._Y[-1] = self._K(self._Y[-1])
        self._squares = np.empty(len(X))
        for k, x in enumerate(X):
            used = x if picture.mask is None else x[picture.mask.ravel()]
            x -= used.mean()  # E is the same, and float32 loses less
            x *= np.sqrt(stack.weights[k])
            self._Y[k] = self._K(x.astype(np.float32))
            x *= x
            self._squares[k] = (
                x.sum() if picture.mask is None else x @ self._Y[-1]
            )

    def _means(self) -> np.ndarray:
        """c_i = <chi_i, K X> / <chi_i, K 1>, which minimises E."""
        sums = self._regions.sums
        return sums[:, :-1] / sums[:, -1:]

    def step(self) -> bool:
        c, dt, old = self._means(), self.parameters.dt, self._labels
        if len(c) == 1:
            return True
        costs = np.column_stack([-2 * c, (c * c).sum(axis=1)])
        rows = costs[0] - costs[1:]
        size = 2 * (np.abs(costs) @ self._size).max() + 1 / dt

        def savings() -> Iterator[np.ndarray]:
            for row in rows.astype(np.float32):
                yield row @ self._Y

        slack, self._caution = self._caution * ROUNDING * size, 1
        self._labels = reassign(old, savings(), self._K, dt, slack)
        return self._regions.update(old, self._labels) == 0

    def labels(self) -> np.ndarray:
        return self._labels.reshape(self._K.shape)

    def energy(self) -> Terms:
        explained = self._means() * self._regions.sums[:, :-1]
        scatter = self._squares - explained.sum(axis=0)
        return {
            "fidelity": float(scatter[: self._plain].sum()),
            "local": float(scatter[self._plain :].sum()),
            "perimeter": perimeter(self._labels, self._K, self.parameters.dt),
        }
