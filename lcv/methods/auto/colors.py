# SPDX-License-Identifier: BSD-3-Clause
"""The ways to read several channels as one, in which the objects are high."""

from dataclasses import dataclass

import numpy as np

from lcv.methods.auto.domain import TINY, Domain
from lcv.methods.auto.table import FEW


@dataclass(frozen=True, eq=False)
class Feature:
    """The component along ``color``, or for "distance" the distance from it."""

    name: str  # "bright" or "dark" for lightness, or "hue" or "distance"
    color: np.ndarray

    def __call__(self, f: np.ndarray) -> np.ndarray:
        """The feature of channels (C, ...)."""
        if self.name != "distance":
            return np.tensordot(self.color, f, 1)
        return np.linalg.norm((f.T - self.color).T, axis=0)


def colors(f: np.ndarray, grid: Domain, black: np.ndarray) -> list[Feature]:
    """The features beside lightness, if the image has any color."""
    ground = np.median(f[:, grid.rim], axis=1)
    # A shadow moves the ground's color toward black. Hue is what lies across.
    shadow = ground - black
    shadow /= np.linalg.norm(shadow) + TINY
    points = np.array([grid.sample(x) for x in f]) - ground[:, None]
    across = points - np.outer(shadow, shadow @ points)
    powers, axes = np.linalg.eigh(across @ across.T)
    if len(f) == 1 or powers[-1] <= FEW / 2 * np.square(points).sum():
        return []
    hues = [Feature("hue", sign * axes[:, -1]) for sign in (1, -1)]
    return [*hues, Feature("distance", ground)]
