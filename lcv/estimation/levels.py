# SPDX-License-Identifier: BSD-3-Clause
"""Phase levels that vary smoothly: offset(x) + gain(x) c_i.

The ground's c is 0, so the offset is the ground's own level and the gain is
the local contrast. Both are local least-squares fits to the current phases.
"""

import numpy as np

from lcv.estimation.classes import Classes, classes
from lcv.estimation.domain import Domain
from lcv.estimation.grid import Grid

_LEAST_GAIN = np.float32(0.15)


class Levels:
    """Fits the two fields to the flat channels ``X``, on the scale sigma."""

    def __init__(
        self, X: np.ndarray, domain: Domain, sigma: float, sharpness: float
    ) -> None:
        self._X, self._at = X, domain.sample(20_000)
        # Something faint is likely haze in a blurred image, but not in a
        # sharp one.
        self._faintest = max(0.45, 0.85 - 8 * sharpness**2)
        self._coarse = Grid(domain, max(3, 6 * sigma))
        self._fine = Grid(domain, max(3, sigma))
        self._gain = np.ones(1, np.float32)
        #: X with the lighting undone: (X - offset) / gain.
        self.flat = X

    def fit(self, labels: np.ndarray, ground: int) -> Classes:
        """Renew the fields for these labels; describe the flattened phases."""
        X, known = self._X, classes(self.flat, labels, self._at)
        c = (known.means - known.means[ground]).astype(np.float32)
        self._average = (known.shares @ c).astype(np.float32)[:, None]
        trust = known.trust()  # the uniform phases show the lighting best
        weight = _paint(labels, trust)
        mass = self._coarse.gather(weight)
        prior = np.float32(0.01 * self._coarse.volume * trust.min())
        rest, self._offset = np.empty_like(X), np.empty_like(X)
        overlap = np.zeros(X.shape[1], np.float32)
        for k, x in enumerate(X):
            level = _paint(labels, c[:, k])
            sums = self._coarse.gather((x - self._gain * level) * weight)
            sums += prior * (sums.sum() / mass.sum())
            self._offset[k] = self._coarse.spread(sums / (mass + prior))
            overlap += np.subtract(x, self._offset[k], out=rest[k]) * level
        self._fit_gain(overlap, _paint(labels, (c * c).sum(axis=1)), known)
        self.flat = np.divide(rest, self._gain, out=rest)
        return classes(self.flat, labels, self._at)

    def _fit_gain(
        self, overlap: np.ndarray, squares: np.ndarray, known: Classes
    ) -> None:
        """Ridge regression: the more clutter, the more evidence it takes."""
        top, bottom = self._fine.gather(overlap), self._fine.gather(squares)
        doubt = 0.02 + 20 * known.clutter**2
        ridge = np.float32(doubt * self._fine.volume * known.contrast**2)
        usual = top.sum() / max(bottom.sum(), np.float32(1e-30))
        if len(known.means) == 2:  # on a clean ground, expect faint objects too
            usual *= np.float32(min(max(15 * known.clutter, self._faintest), 1))
        gain = np.maximum((top + ridge * usual) / (bottom + ridge), _LEAST_GAIN)
        self._gain = self._fine.spread(gain)

    def contrast(self, found: Classes, ground: int) -> np.ndarray:
        """For two phases: 0 on the ground and 1 on a typical object."""
        low, high = found.means[[ground, 1 - ground], 0]
        scale = np.float32(np.copysign(1 / found.contrast, high - low))
        return (self.flat[0] - np.float32(low)) * self._gain * scale

    def lighting(self) -> np.ndarray:
        """How a uniform scene of the average level would look in ``X``."""
        return self._offset + self._gain * self._average


def _paint(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each pixel's value by its phase, and 0 where it is excluded."""
    field = (labels == 0) * values[0]
    for i, value in enumerate(values[1:], 1):
        field += (labels == i) * value
    return field
