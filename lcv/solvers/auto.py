# SPDX-License-Identifier: BSD-3-Clause
"""method="auto": descent on phase levels that follow the lighting.

    E = (lambda + beta) sum_i <chi_i, w_i |(X - offset) / gain - c_i|^2>
      + 1/(4 tau) sum_i <1 - chi_i, K chi_i>

X is the smoothed image without its background, plus beta / lambda times its
local contrast. The constructor fits the levels, in turn with the phases. They
are then held while the passes lower E. docs/auto.md explains the model.
"""

import numpy as np

from lcv.core.energy import Terms
from lcv.core.parameters import Parameters
from lcv.core.picture import Picture
from lcv.diffusion.reflecting import ReflectingDiffusion
from lcv.estimation.classes import cheapest
from lcv.estimation.ghosts import ghosts
from lcv.estimation.levels import Levels
from lcv.estimation.scene import T, Scene, perimeter_step
from lcv.solvers.loop import Solver
from lcv.solvers.partition import ROUNDING, perimeter, reassign
from lcv.solvers.start import first_labels

# Rounds of fitting the levels, then the phases; twice as many for more than
# two phases, whose start is rougher.
_ROUNDS = 3


class Auto(Solver):
    """Estimates whichever of lambda, beta, dt and sigma is NaN."""

    def __init__(
        self, picture: Picture, p: Parameters, start: np.ndarray | None
    ) -> None:
        scene = Scene(picture, p)
        self.parameters = p = scene.estimate(p)
        X = scene.channels(p)
        labels = scene.labels
        if start is not None:
            labels = first_labels(picture, X, p.phases, start)
        ground, levels = (
            scene.ground(X, labels),
            Levels(
                X,
                scene.domain,
                p.sigma,
                max(
                    T["p0"],
                    0.85 - (0.85 - T["p0"]) * (scene.sharpness / T["p1"]) ** 2,
                ),
            ),
        )
        for _ in range(_ROUNDS * min(p.phases - 1, 2)):
            found = levels.fit(labels, ground)
            self._costs = found.costs(levels.flat, ground)
            new = cheapest(self._costs, labels)
            if not all((new == i).any() for i in range(len(self._costs))):
                break
            labels = new
        if len(self._costs) == 2:
            x = levels.contrast(found, ground)
            at = ghosts(x, labels == 1 - ground, scene.domain, found.clutter)
            if len(at) < np.count_nonzero(labels == 1 - ground):
                labels[at] = ground
                self._costs[:, at] = self._costs[::-1, at]
        self._labels = labels
        self._costs *= np.float32((p.lam + p.beta) * scene.span**2)
        self._tau = perimeter_step(p)
        self._slack = ROUNDING * (1 / self._tau + float(self._costs.max()))
        self._K = ReflectingDiffusion(
            picture.shape, self._tau, scene.domain.steps, picture.mask
        )
        self.ranks = scene.ranks(found)
        self._light = scene.illumination(levels.lighting())

    def step(self) -> bool:
        old, (first, *others) = self._labels, self._costs
        if others:
            savings = (first - cost for cost in others)
            self._labels = reassign(
                old, savings, self._K, self._tau, self._slack
            )
        return np.array_equal(old, self._labels)

    def labels(self) -> np.ndarray:
        return self._labels.reshape(self._K.shape)

    def energy(self) -> Terms:
        labels = self._labels
        fidelity = sum(
            (cost * (labels == i)).sum(dtype=float)
            for i, cost in enumerate(self._costs)
        )
        return {
            "fidelity": float(fidelity),
            "perimeter": perimeter(labels, self._K, self._tau),
        }

    def illumination(self) -> np.ndarray:
        light = self._light
        light[self._labels < 0] = np.nan
        light.flags.writeable = False
        return light.reshape(self._K.shape)
