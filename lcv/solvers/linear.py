# SPDX-License-Identifier: BSD-3-Clause
"""Two-phase passes on large images, most of them without a transform.

With two phases, v = K u + a (K X) + b K 1, so the channels are smoothed only
once. When few pixels of u change, K u is patched around them with the middle
of the kernel. What the kernel's tail would add is bounded, and is summed
only for the pixels within that bound of the threshold.
"""

import numpy as np

from lcv.diffusion.periodic import PeriodicDiffusion

RADIUS = 8
SMALLEST = 100_000  # grey pixels below which plain transforms win
_SPARSE = 150  # patch while at most one pixel in this many has changed
_ROUNDING_KU = 4e-6  # bound on the float32 error of K u, patches included
_ULP = 2.0**-24  # bound on the relative error of one float32 rounding


def pays(shape: tuple[int, ...], plain_channels: int) -> bool:
    """Whether smoothing the channels once is worth its cost."""
    return (
        min(shape) > 2 * RADIUS + 1
        and shape[0] * shape[1] >= SMALLEST * plain_channels**2
    )


class LinearField:
    """Steps 1 to 3 for a single field u, given the flat float64 ``X``."""

    def __init__(self, K: PeriodicDiffusion, X: np.ndarray) -> None:
        self._K = K
        self._KX = np.empty(X.shape, np.float32)
        for k in range(0, len(X), 2):
            K.exact_everywhere(X[k : k + 2], self._KX[k : k + 2])
        self._size = np.maximum(self._KX.max(axis=1), -self._KX.min(axis=1))
        A, B = K.factors
        self._K1 = float(A.sum(axis=0) @ B.sum(axis=0))
        self._near = np.arange(-RADIUS, RADIUS + 1)
        self._tail = tail = A.astype(np.float32) @ B.T.astype(np.float32)
        middle = np.ix_(self._near, self._near)
        self._middle = tail[middle]
        tail[middle] = 0
        # The tail hugs the two axes: |tail[dy, dx]| <= rows[dy] + columns[dx].
        far = slice(RADIUS + 1, -RADIUS)
        rows, columns = np.abs(tail[:, far]).max(1), np.abs(tail[far]).max(0)
        self._spread = np.fft.rfft(rows), np.fft.rfft(columns)
        self._u: np.ndarray | None = None

    def __call__(
        self, u: np.ndarray, a: np.ndarray, b: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return v > 1/2, and the indices where rounding leaves a doubt."""
        if self._u is None or not self._patch(u, self._u):
            self._renew(u)
        self._u = u
        level = 0.5 - b * self._K1
        size = float(np.abs(a) @ self._size) + abs(level) + 2
        reach = self._tail_bound() + _ROUNDING_KU + (len(a) + 4) * _ULP * size
        v = np.dot(a.astype(np.float32), self._KX)
        v += self._Ku
        new = v > np.float32(level + reach)
        at = ((v >= np.float32(level - reach)) ^ new).nonzero()[0]
        del v
        if len(at) * len(self._signs) > u.size:  # a transform is cheaper
            self._u = None
            return self(u, a, b)
        terms = a[:, None] * self._KX[:, at]
        excess = terms.sum(axis=0) + self._Ku[at] + self._tails(at) - level
        new[at] = excess > 0
        slack = _ROUNDING_KU + _ULP * np.abs(terms).sum(axis=0)
        return new, at[np.abs(excess) <= slack]

    def _renew(self, u: np.ndarray) -> None:
        self._Ku = u.astype(np.float32)
        self._Ku = self._K(self._Ku.reshape(self._K.shape)).ravel()
        # The pixels that have changed since, and in which direction.
        self._y = self._x = np.empty(0, np.intp)
        self._signs = np.empty(0, np.float32)

    def _patch(self, u: np.ndarray, old: np.ndarray) -> bool:
        """Add the changes to K u, unless they have become too many."""
        H, W = self._K.shape
        differs = u ^ old
        if np.count_nonzero(differs) + len(self._signs) > u.size / _SPARSE:
            return False
        moved = differs.nonzero()[0]
        y, x = np.divmod(moved, W)
        signs = np.where(u[moved], np.float32(1), np.float32(-1))
        rows = (y[:, None] + self._near) % H * W
        columns = (x[:, None] + self._near) % W
        for i in range(0, len(moved), 256):
            part = slice(i, i + 256)
            at = rows[part, :, None] + columns[part, None]
            patches = signs[part, None, None] * self._middle
            np.add.at(self._Ku, at.ravel(), patches.ravel())
        self._y, self._x = np.append(self._y, y), np.append(self._x, x)
        self._signs = np.append(self._signs, signs)
        return True

    def _tail_bound(self) -> float:
        """The most that the tails of the changed pixels add anywhere."""
        total = 0.0
        for at, n, spread in zip(
            (self._y, self._x), self._K.shape, self._spread, strict=True
        ):
            counts = np.fft.rfft(np.bincount(at, minlength=n))
            total += np.fft.irfft(counts * spread, n).max()
        return total

    def _tails(self, at: np.ndarray) -> np.ndarray:
        """What the tails of the changed pixels add at these flat indices."""
        y, x = np.divmod(at[:, None], self._K.shape[1])
        sums = np.empty(len(at))
        block = 1 + (1 << 16) // (1 + len(self._signs))
        for i in range(0, len(at), block):
            part = slice(i, i + block)
            tail = self._tail[y[part] - self._y, x[part] - self._x]
            sums[part] = tail @ self._signs
        return sums
