# SPDX-License-Identifier: BSD-3-Clause
"""Smooth fields, as values on a coarse grid with linear interpolation."""

import math

import numpy as np

from lcv.estimation.domain import Domain

_BLOCK = 128  # pixels along an axis that one product takes


class Grid:
    """Nodes about ``cell`` apart, placed symmetrically on the domain."""

    def __init__(self, domain: Domain, cell: float) -> None:
        self._shape = domain.shape
        self._nodes = [
            min(n, 1 + round((n - 1) * h / cell))
            for n, h in zip(domain.shape, domain.steps, strict=True)
        ]
        self._blocks = list(map(_tents, domain.shape, self._nodes))
        #: Pixels that a node stands for.
        self.volume = math.prod(self._shape) / math.prod(self._nodes)

    def gather(self, x: np.ndarray) -> np.ndarray:
        """Each node's sum of the flat float32 ``x``, weighted by its tent."""
        for axis, blocks in enumerate(self._blocks):
            x = x.reshape(math.prod(self._nodes[:axis]), self._shape[axis], -1)
            out = np.zeros((len(x), self._nodes[axis], x.shape[2]), np.float32)
            for pixels, nodes, tents in blocks:
                out[:, nodes] += _product(tents, x[:, pixels])
            x = out
        return x.ravel()

    def spread(self, x: np.ndarray) -> np.ndarray:
        """The flat field that has the values ``x`` at the nodes."""
        for axis, blocks in reversed(list(enumerate(self._blocks))):
            x = x.reshape(math.prod(self._nodes[:axis]), self._nodes[axis], -1)
            out = np.empty((len(x), self._shape[axis], x.shape[2]), np.float32)
            for pixels, nodes, tents in blocks:
                out[:, pixels] = _product(tents.T, x[:, nodes])
            x = out
        return x.ravel()


def _product(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
    """``matrix`` times the middle one of three axes."""
    return (x[..., 0] @ matrix.T)[..., None] if x.shape[2] == 1 else matrix @ x


def _tents(n: int, nodes: int) -> list[tuple[slice, slice, np.ndarray]]:
    """The interpolation weights along one axis, in blocks of their band."""
    position = np.linspace(0, nodes - 1, n)
    blocks = []
    for i in range(0, n, _BLOCK):
        t = position[i : i + _BLOCK]
        low, high = math.floor(t[0]), math.ceil(t[-1]) + 1
        tents = np.maximum(1 - np.abs(t - np.arange(low, high)[:, None]), 0)
        blocks.append(
            (slice(i, i + _BLOCK), slice(low, high), tents.astype(np.float32))
        )
    return blocks
