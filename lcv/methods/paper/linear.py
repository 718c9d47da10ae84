# SPDX-License-Identifier: BSD-3-Clause
"""Two-phase passes of method "paper", most of them without a transform.

With two phases, step 1 gives w = u + a X + b with the same a and b at every
pixel. K is linear, so step 3 sets the pixels where

    excess = a (K X) + K (u - 1/2) - level > 0,    level = 1/2 - (b + 1/2) K 1.

The channels are smoothed only once. The data's term is usually far larger
than K (u - 1/2), and so decides all but a few pixels. For those, the kernel's
entries are added from the largest down, until the rest cannot matter. A pixel
is called open until its side of the threshold is certain.

This is here for speed alone: docs/performance.md has its gain.
"""

from typing import NamedTuple

import numpy as np

from lcv.core.chunks import chunks
from lcv.core.features import magnitudes
from lcv.methods.paper.diffusion import Diffusion, rounding_error

SMALLEST = 12_000  # pixels for each channel of f, below which transforms win
_PRECISE = 200_000  # pixels from which K X in float32 gives too many near ties
_ROUNDING_KU = 4e-6  # bound on the float32 error of K (u - 1/2)
_ULP = 2.0**-24  # bound on the relative error of one float32 rounding
# Roundings in an excess besides one for each channel: of a, of K X, of the
# sum with K (u - 1/2), and of the level.
_OTHER_ROUNDINGS = 4
_LARGEST_KU = 2  # bound on |K (u - 1/2)|
# If the data leaves a larger share of the pixels open, a transform is faster.
_MOST_OPEN = 1 / 60
# A transform is also faster than a stage with more reads for each image pixel.
_MOST_READS = 4
# The kernel's entries are added in stages. The first has those next to the
# center, and each further one takes in entries this many times smaller.
_FIRST_STAGE, _STAGE_RATIO = 6e-4, 55
_LEFT_OUT = 1e-4  # the entries in no stage weigh at most this much together
_ENTRIES_AT_ONCE = 65_536  # their indices stay in the processor's cache


class LinearField:
    """Steps 1 to 3 for a single field u, given the flat float64 ``X``."""

    def __init__(self, K: Diffusion, X: np.ndarray) -> None:
        self._K = K
        A, B = K.factors
        self._K1 = float(A.sum(axis=0) @ B.sum(axis=0))
        self._stages, self._kernel_mass = split_kernel(A, B)

        #: For each channel, what was subtracted before the transform, and a
        #: bound on the transform's error.
        self._centers, self._errors = np.zeros((2, len(X)))
        self._KX = np.empty(X.shape, np.float32)
        for k, x in enumerate(self._KX):
            if len(x) >= _PRECISE:
                x.reshape(K.shape)[:] = K.in_float64(X[k].__getitem__)
                continue
            self._centers[k] = X[k].mean()  # smaller values, smaller errors
            np.subtract(X[k], self._centers[k], out=x)
            self._errors[k] = rounding_error(x, max(x.max(), -x.min()))
            K(x)
        self._largest = magnitudes(self._KX).astype(float)

    def __call__(
        self, u: np.ndarray, a: np.ndarray, b: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the next u, and the indices of the near ties."""
        b += float(a.dot(self._centers))
        level = 0.5 - (b + 0.5) * self._K1
        error = _ROUNDING_KU + float(abs(a).dot(self._errors))
        size = float(abs(a).dot(self._largest)) + abs(level) + _LARGEST_KU
        slack = error + (len(a) + _OTHER_ROUNDINGS) * _ULP * size

        reach = self._kernel_mass / 2 + slack
        new, at = threshold(self._data_term(a), level, reach)
        Ku = None
        if len(at) > _MOST_OPEN * u.size:
            del new, at  # a transform is the peak of a run's memory
            Ku = self._K(np.subtract(u, np.float32(0.5), dtype=np.float32))
            new, at = threshold(self._data_term(a) + Ku, level, slack)

        # At the open pixels, a sum in float64 has a far smaller slack.
        KX = self._KX.take(at, axis=1).astype(float)
        excess = a.dot(KX) - level
        slacks = error + _ULP * abs(a).dot(abs(KX))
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
        """Add K (u - 1/2) to ``excess``, set ``new[at]``, return near ties."""
        doubled = np.concatenate([u.reshape(self._K.shape)] * 2, axis=1)
        for stage in self._stages:
            reads = len(at) * len(stage.weights)
            if not len(at) or reads > _MOST_READS * u.size:
                break
            excess += stage.apply(doubled, at)
            new[at] = excess > 0
            unsure = np.abs(excess) <= stage.rest / 2 + slacks
            at, excess, slacks = at[unsure], excess[unsure], slacks[unsure]
        return at


class Stage(NamedTuple):
    """Some entries of the kernel. All smaller ones weigh ``rest`` together."""

    offsets: np.ndarray
    weights: np.ndarray
    rest: float

    def apply(self, doubled: np.ndarray, at: np.ndarray) -> np.ndarray:
        """These entries' part of K (u - 1/2), at some flat indices of u.

        ``doubled`` is u twice, side by side, so that no offset leaves its row.
        """
        W = doubled.shape[1] // 2
        places = at + at // W * W  # each row above is there twice
        total = np.empty(len(at))
        for part in chunks(len(at), _ENTRIES_AT_ONCE // len(self.offsets)):
            near = doubled.take(places[part, None] + self.offsets, mode="wrap")
            total[part] = (near - 0.5).dot(self.weights)
        return total


def split_kernel(A: np.ndarray, B: np.ndarray) -> tuple[list[Stage], float]:
    """The stages of the kernel A B^T, and the sum of its absolute values."""
    H, W = len(A), len(B)
    kernel = (A.astype(np.float32) @ B.T.astype(np.float32)).ravel()
    sizes = np.abs(kernel)
    rest = mass = float(sizes.sum(dtype=float))
    at = np.flatnonzero(sizes > np.float32(_LEFT_OUT / kernel.size))
    stages, smallest = [], _FIRST_STAGE
    while len(at):
        large = sizes[at] >= smallest
        own, at, smallest = at[large], at[~large], smallest / _STAGE_RATIO
        if len(own):
            # Entry (y, x) weighs the pixel y rows up and x columns to the left.
            y, x = np.divmod(own, W)
            offsets = (-y % H) * (2 * W) + (-x % W)
            rest -= float(sizes[own].sum(dtype=float))
            stages.append(Stage(offsets, kernel[own].astype(float), rest))
    return stages, mass


def threshold(
    v: np.ndarray, level: float, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where ``v`` is surely above ``level``, and the indices within reach."""
    above = v > np.float32(level + reach)
    within = v >= np.float32(level - reach)
    within ^= above  # takes away those that are above
    return above, within.nonzero()[0]
