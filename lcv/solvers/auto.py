# SPDX-License-Identifier: BSD-3-Clause
"""method="auto": descent on phase levels that follow the lighting.

    E = (lambda + beta) sum_i <chi_i, w_i |(X - offset) / gain - c_i|^2>
      + 1/(4 tau) sum_i <1 - chi_i, K chi_i>

X is the smoothed image without its background, plus beta / lambda times its
local contrast. The constructor fits the levels, in turn with the phases. They
are then held while the passes lower E. docs/auto.md explains the model.
"""

from dataclasses import replace

import numpy as np

from lcv.core.energy import Terms
from lcv.core.input_image import InputImage
from lcv.core.parameters import Parameters
from lcv.diffusion.reflecting import ReflectingDiffusion
from lcv.estimation import rules
from lcv.estimation.classes import Classes, cheapest
from lcv.estimation.ghosts import ghosts
from lcv.estimation.levels import Levels
from lcv.estimation.scene import Scene
from lcv.solvers.loop import Solver
from lcv.solvers.partition import ROUNDING, perimeter, reassign
from lcv.solvers.start import first_labels

# Rounds of fitting the levels, then the phases; twice as many for more than
# two phases, whose start is rougher.
_ROUNDS = 3
_LOCAL = 2.5  # width of the Gaussian of the local contrast


class Auto(Solver):
    """Estimates whichever of lambda, beta, dt and sigma is NaN."""

    def __init__(
        self, picture: InputImage, p: Parameters, start: np.ndarray | None
    ) -> None:
        scene = Scene(picture, p)
        self.parameters = p = rules.estimate(scene, p)
        X, background = _without_background(scene, p)
        self._labels = scene.labels
        if start is not None:
            self._labels = first_labels(picture, X, p.phases, start)
        levels = Levels(X, scene.domain, p.sigma, scene.sharpness)
        found = self._fit(levels, scene.ground(X, self._labels), scene)
        self._costs *= np.float32((p.lam + p.beta) * scene.channels.span**2)
        self._tau = rules.perimeter_step(p)
        self._slack = ROUNDING * (1 / self._tau + float(self._costs.max()))
        self._K = ReflectingDiffusion(
            picture.shape, self._tau, scene.domain.steps, picture.mask
        )
        self.ranks = scene.channels.ranks(found.means)
        light = levels.lighting()
        if scene.guess.trend == "shade":
            light[0] = light[0] * scene.trend.shade.ravel() + scene.trend.black
        else:
            light += background
        self._light = scene.channels.as_brightness(light)

    def _fit(self, levels: Levels, ground: int, scene: Scene) -> Classes:
        """Set the costs and the labels that the passes start from."""
        labels = self._labels
        for _ in range(_ROUNDS * min(self.parameters.phases - 1, 2)):
            found = levels.fit(labels, ground)
            costs = found.costs(levels.flat, ground)
            new = cheapest(costs, labels)
            if not all((new == i).any() for i in range(len(costs))):
                break
            labels = new
        if len(costs) == 2:
            x, inside = levels.contrast(found, ground), labels == 1 - ground
            at = ghosts(x, inside, scene.domain, found.clutter)
            labels[at], costs[:, at] = ground, costs[::-1, at]
        self._labels, self._costs = labels, costs
        return found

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


def _without_background(
    scene: Scene, p: Parameters
) -> tuple[np.ndarray, np.ndarray]:
    """Return the flat X of the energy, and the background that it lacks."""
    domain = scene.domain
    soft = domain.smooth(scene.channels.f, rules.blur_width(p))
    guess = replace(scene.guess, width=rules.box_width(p))
    X = guess.remove(soft, scene.trend, domain)
    background = soft - X
    if p.beta:
        soft -= domain.smooth(soft, _LOCAL)
        soft *= np.float32(p.beta / max(p.lam, 1e-3 * p.beta))
        X += soft
    return X.reshape(len(X), -1), background.reshape(len(X), -1)
