# SPDX-License-Identifier: BSD-3-Clause
"""Late two-phase passes without a transform.

With two phases, v = K u + a (K X) + b K 1. The channels are smoothed once.
When few pixels of u change, K u is patched around them with the middle of
the kernel. What the kernel's tail would add is bounded, and is summed only
for the pixels within that bound of the threshold.
"""

import numpy as np

from lcv.diffusion.periodic import PeriodicDiffusion

RADIUS = 8
_SMALLEST = 100_000  # pixels per channel of f below which transforms win
_SPARSE = 400  # patch while at most one pixel in this many has changed


class PatchedField:
    """Gives v for one field u that changes little from call to call."""

    @staticmethod
    def pays(shape: tuple[int, ...], channels: int, moved: int) -> bool:
        """Whether to start patching after a pass that moved so many pixels."""
        size = shape[0] * shape[1]
        return (
            min(shape) > 2 * RADIUS
            and size >= _SMALLEST * channels / 2
            and size / 30_000 < moved < size / _SPARSE
        )

    def __init__(self, K: PeriodicDiffusion, X: np.ndarray) -> None:
        """``X`` is flat float32, and is overwritten with K X."""
        self._K, self._KX = K, X
        for x in X:
            x[:] = K(x.reshape(K.shape)).ravel()
        A, B = K.factors
        self._K1 = np.float32(A.sum(axis=0) @ B.sum(axis=0))
        self._near = np.arange(-RADIUS, RADIUS + 1)
        self._tail = A.astype(np.float32) @ B.T.astype(np.float32)
        middle = np.ix_(self._near, self._near)
        self._middle = self._tail[middle]
        self._tail[middle] = 0
        # The tail hugs the two axes: |tail[dy, dx]| <= rows[dy] + columns[dx].
        far = slice(RADIUS + 1, -RADIUS)
        self._spread = [
            np.fft.rfft(
                np.maximum(t.max(axis, initial=0), -t.min(axis, initial=0))
            )
            for t, axis in ((self._tail[:, far], 1), (self._tail[far], 0))
        ]
        self._u: np.ndarray | None = None

    def __call__(
        self, u: np.ndarray, a: np.ndarray, b: np.float32, slack: float
    ) -> np.ndarray:
        """Return v, right to ``slack`` wherever it is that close to 1/2."""
        if self._u is None or not self._patch(u, self._u):
            self._renew(u)
        self._u = u
        v = np.dot(a, self._KX)
        v += self._Ku
        v += b * self._K1
        if not len(self._signs):
            return v
        reach = np.float32(self._bound() + slack)
        near = v > 0.5 - reach
        near &= v < 0.5 + reach
        at = near.nonzero()[0]
        if len(at) * len(self._signs) > u.size:
            del v
            self._renew(u)
            return self(u, a, b, slack)
        y, x = np.divmod(at, self._K.shape[1])
        block = max(1, (1 << 16) // len(self._signs))
        for i in range(0, len(at), block):
            part = slice(i, i + block)
            tail = self._tail[y[part, None] - self._y, x[part, None] - self._x]
            v[at[part]] += tail @ self._signs
        return v

    def _renew(self, u: np.ndarray) -> None:
        self._Ku = np.empty(0, np.float32)  # free it before the transform
        self._Ku = self._K(u.astype(np.float32).reshape(self._K.shape)).ravel()
        self._y = self._x = np.empty(0, np.intp)
        self._signs = np.empty(0, np.float32)

    def _patch(self, u: np.ndarray, old: np.ndarray) -> bool:
        """Add the changes to K u, unless they have become too many."""
        H, W = self._K.shape
        moved = (u ^ old).nonzero()[0]
        if len(moved) + len(self._signs) > u.size / _SPARSE:
            return False
        y, x = np.divmod(moved, W)
        signs = np.where(u[moved], np.float32(1), np.float32(-1))
        columns = (x[:, None] + self._near) % W
        for dy, row in zip(self._near, self._middle, strict=True):
            at = ((y + dy) % H * W)[:, None] + columns
            np.add.at(self._Ku, at.ravel(), np.outer(signs, row).ravel())
        self._y, self._x = np.append(self._y, y), np.append(self._x, x)
        self._signs = np.append(self._signs, signs)
        return True

    def _bound(self) -> float:
        """The most that the tails of the changed pixels add anywhere."""
        total = 0.0
        for at, n, spread in zip(
            (self._y, self._x), self._K.shape, self._spread, strict=True
        ):
            counts = np.fft.rfft(np.bincount(at, minlength=n))
            total += np.fft.irfft(counts * spread, n).max()
        return total
