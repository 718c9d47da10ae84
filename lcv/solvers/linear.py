# SPDX-License-Identifier: BSD-3-Clause
"""Two-phase passes, most of them without a transform.

With two phases, v = K u + a (K X) + b K 1, so the channels are smoothed only
once. The data's share of v is usually far larger than K u, which lies near
[0, 1], and so decides all but a few pixels. For those, K u is summed from the
largest entries of the kernel down, until the entries left cannot matter.
"""

import numpy as np

from lcv.core.features import magnitudes
from lcv.diffusion.periodic import ROUNDING, PeriodicDiffusion

SMALLEST = 12_000  # pixels for each channel of f, below which transforms win
_PRECISE = 200_000  # pixels from which K X in float32 leaves too many doubts
_ROUNDING_KU = 4e-6  # bound on the float32 error of K u
_ULP = 2.0**-24  # bound on the relative error of one float32 rounding
_CHUNK = 1 << 16


def pays(shape: tuple[int, ...], plain_channels: int) -> bool:
    """Whether smoothing the channels once is worth its cost."""
    return shape[0] * shape[1] >= SMALLEST * plain_channels


class LinearField:
    """Steps 1 to 3 for a single field u, given the flat float64 ``X``."""

    def __init__(self, K: PeriodicDiffusion, X: np.ndarray) -> None:
        self._K = K
        self._KX, self._errors = X.astype(np.float32), np.zeros(len(X))
        if X.shape[1] < _PRECISE:
            self._errors += ROUNDING * magnitudes(self._KX)
            for x in self._KX:
                x[:] = K(x.reshape(K.shape)).ravel()
        else:
            for k in range(0, len(X), 2):
                K.exact_everywhere(X[k : k + 2], self._KX[k : k + 2])
        self._size = magnitudes(self._KX)
        self._split_kernel()

    def _split_kernel(self) -> None:
        """Sort the entries into stages by size, each with what comes after.

        Offsets index u with each row doubled, so that they need not wrap.
        """
        (H, W), (A, B) = self._K.shape, self._K.factors
        self._K1 = float(A.sum(axis=0) @ B.sum(axis=0))
        kernel = (A.astype(np.float32) @ B.T.astype(np.float32)).ravel()
        least = np.float32(1e-4 / kernel.size)
        at = np.flatnonzero((kernel > least) | (kernel < -least))
        values = kernel[at]
        self._mass = rest = float(np.abs(kernel, out=kernel).sum(dtype=float))
        offsets = -(at // W) % H * 2 * W + -at % W
        stage = np.maximum(-np.log(np.abs(values) * 30) // 4, 0)
        self._stages = []
        for number in range(int(stage.max(initial=-1)) + 1):
            own = stage == number
            rest -= float(np.abs(values[own]).sum(dtype=float))
            self._stages.append((offsets[own], values[own], rest / 2))

    def __call__(
        self, u: np.ndarray, a: np.ndarray, b: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return v > 1/2, and the indices where rounding leaves a doubt."""
        level = 0.5 - (b + 0.5) * self._K1  # for a (K X) + K (u - 1/2)
        error = _ROUNDING_KU + float(np.abs(a) @ self._errors)
        size = float(np.abs(a) @ self._size) + abs(level) + 2
        margin = error + (len(a) + 4) * _ULP * size
        v = np.dot(a.astype(np.float32), self._KX)
        new, at = _decide(v, level, self._mass / 2 + margin)
        Ku = None
        if len(at) > u.size // 60:  # a transform is cheaper
            del new, at, v  # their room is needed
            Ku = np.subtract(u, np.float32(0.5), dtype=np.float32)
            Ku = self._K(Ku.reshape(self._K.shape)).ravel()
            v = np.dot(a.astype(np.float32), self._KX)
            v += Ku
            new, at = _decide(v, level, margin)
        del v
        terms = a[:, None] * self._KX.take(at, 1)
        excess = terms.sum(axis=0) - level
        slack = error + _ULP * np.abs(terms).sum(axis=0)
        if Ku is None:
            return new, self._settle(u, new, at, excess, slack)
        excess += Ku[at]
        new[at] = excess > 0
        return new, at[np.abs(excess) <= slack]

    def _settle(
        self,
        u: np.ndarray,
        new: np.ndarray,
        at: np.ndarray,
        excess: np.ndarray,
        slack: np.ndarray,
    ) -> np.ndarray:
        """Add K (u - 1/2) to ``excess`` by stages, and set ``new[at]``."""
        if not len(at):
            return at
        W = self._K.shape[1]
        doubled = u.reshape(-1, W).repeat(2, axis=0)
        for offsets, values, rest in self._stages:
            if not len(at) or len(at) * len(offsets) > 4 * u.size:
                break
            starts = (at + at // W * W)[:, None]
            block = 1 + _CHUNK // (1 + len(offsets))
            for i in range(0, len(at), block):
                near = doubled.take(
                    starts[i : i + block] + offsets, mode="wrap"
                )
                excess[i : i + block] += (near - 0.5) @ values
            new[at] = excess > 0
            unsure = np.abs(excess) <= rest + slack
            at, excess, slack = at[unsure], excess[unsure], slack[unsure]
        return at


def _decide(
    v: np.ndarray, level: float, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where v is surely above ``level``, and the indices within ``reach``."""
    above = v > np.float32(level + reach)
    return above, ((v >= np.float32(level - reach)) ^ above).nonzero()[0]
