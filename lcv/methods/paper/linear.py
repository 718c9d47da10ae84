# SPDX-License-Identifier: BSD-3-Clause
"""Two-phase passes of method "paper", most of them without a transform.

With two phases, step 1 gives w = u + a X + b with the same a and b at every
pixel. K is linear, so step 3 sets the pixels where

    excess = a (K X) + K (u - 1/2) - level > 0,    level = 1/2 - (b + 1/2) K 1.

The channels are smoothed only once. The data's term is usually far larger
than K (u - 1/2), and so decides all but a few pixels. For those, the kernel's
entries are added from the largest down, until the rest cannot matter.
"""

import numpy as np

from lcv.core.features import magnitudes
from lcv.methods.paper.diffusion.exact import ExactDiffusion
from lcv.methods.paper.diffusion.periodic import (
    PeriodicDiffusion,
    rounding_error,
)
from lcv.methods.paper.diffusion.stages import side_by_side, split_kernel

SMALLEST = 12_000  # pixels for each channel of f, below which transforms win
_PRECISE = 200_000  # pixels from which K X in float32 leaves too many doubts
_ROUNDING_KU = 4e-6  # bound on the float32 error of K (u - 1/2)
_ULP = 2.0**-24  # bound on the relative error of one float32 rounding
# Roundings in an excess besides one for each channel: of a, of K X, of the
# sum with K (u - 1/2), and of the level.
_OTHER_ROUNDINGS = 4
_LARGEST_KU = 2  # bound on |K (u - 1/2)|
# If the data leaves a larger share of the pixels open, a transform is faster.
_MOST_OPEN = 1 / 60
# So it is if a stage would read more entries, for each pixel of the image.
_MOST_READS = 4


def pays(shape: tuple[int, ...], plain_channels: int) -> bool:
    """Whether smoothing the channels once is worth its cost."""
    return shape[0] * shape[1] >= SMALLEST * plain_channels


class LinearField:
    """Steps 1 to 3 for a single field u, given the flat float64 ``X``."""

    def __init__(
        self, K: PeriodicDiffusion, exact: ExactDiffusion, X: np.ndarray
    ) -> None:
        self._K = K
        A, B = exact.factors
        self._K1 = float(A.sum(axis=0) @ B.sum(axis=0))
        self._stages, self._kernel_mass = split_kernel(A, B)

        #: For each channel, what was subtracted before the transform, and a
        #: bound on the transform's error.
        self._centres, self._errors = np.zeros((2, len(X)))
        if X.shape[1] >= _PRECISE:
            self._KX = exact.of_channels(X)
        else:
            self._centres = X.mean(axis=1)  # what is left errs less
            self._KX = np.empty(X.shape, np.float32)
            for k, x in enumerate(self._KX):
                x[:] = X[k] - self._centres[k]
                self._errors[k] = rounding_error(x, max(x.max(), -x.min()))
                x[:] = K(x)
        self._largest = magnitudes(self._KX)

    def __call__(
        self, u: np.ndarray, a: np.ndarray, b: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the next u, and the indices where rounding leaves a doubt."""
        b += float(a @ self._centres)
        level = 0.5 - (b + 0.5) * self._K1
        error = _ROUNDING_KU + float(np.abs(a) @ self._errors)
        size = float(np.abs(a) @ self._largest) + abs(level) + _LARGEST_KU
        slack = error + (len(a) + _OTHER_ROUNDINGS) * _ULP * size

        reach = self._kernel_mass / 2 + slack
        new, is_open = threshold(self._data_term(a), level, reach)
        Ku = None
        if np.count_nonzero(is_open) > _MOST_OPEN * u.size:
            del new, is_open  # a transform is the peak of a run's memory
            Ku = self._K(np.subtract(u, np.float32(0.5), dtype=np.float32))
            new, is_open = threshold(self._data_term(a) + Ku, level, slack)

        # At the open pixels, a sum in float64 has a far smaller slack.
        at = np.flatnonzero(is_open)
        terms = a[:, None] * self._KX.take(at, axis=1)
        excess = terms.sum(axis=0) - level
        slacks = error + _ULP * np.abs(terms).sum(axis=0)
        if Ku is None:
            return new, self._add_by_stages(u, new, at, excess, slacks)
        excess += Ku[at]
        new[at] = excess > 0
        return new, at[np.abs(excess) <= slacks]

    def _data_term(self, a: np.ndarray) -> np.ndarray:
        return np.dot(a.astype(np.float32), self._KX)

    def _add_by_stages(
        self,
        u: np.ndarray,
        new: np.ndarray,
        at: np.ndarray,
        excess: np.ndarray,
        slacks: np.ndarray,
    ) -> np.ndarray:
        """Add K (u - 1/2) to ``excess``, set ``new[at]``, return the doubts."""
        if not len(at):
            return at
        doubled = side_by_side(u.reshape(self._K.shape))
        for stage in self._stages:
            reads = len(at) * len(stage.weights)
            if not len(at) or reads > _MOST_READS * u.size:
                break
            excess += stage.apply(doubled, at)
            new[at] = excess > 0
            unsure = np.abs(excess) <= stage.rest / 2 + slacks
            at, excess, slacks = at[unsure], excess[unsure], slacks[unsure]
        return at


def threshold(
    v: np.ndarray, level: float, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where ``v`` is surely above ``level``, and where within ``reach``."""
    above = v > np.float32(level + reach)
    within = v >= np.float32(level - reach)
    within ^= above  # takes away those that are above
    return above, within
