# SPDX-License-Identifier: BSD-3-Clause
"""The broad course of the lighting: cubics that ignore the edges.

They are fitted to differences between pixels. Those that cross an edge are
outliers, and the rest feel only the lighting.
"""

import itertools
from functools import cached_property

import numpy as np

from lcv.estimation.domain import Domain

_DEGREE = 3
_PAIRS = 3000
#: Fewer pairs of pixels than this say nothing about the lighting.
FEWEST_PAIRS = 200


class Trend:
    """Two readings of the lighting of ``f`` (C, *shape): added or multiplied.

    ``black`` is the value that the first channel has with no light.
    """

    def __init__(self, f: np.ndarray, domain: Domain, black: float) -> None:
        self.black = np.float32(black)
        self._shape = shape = domain.shape
        extent = max(n * h for n, h in zip(shape, domain.steps, strict=True))
        ends = domain.pairs(_PAIRS, max(2, extent / 24))
        self._ends = f.reshape(len(f), -1)[:, ends]
        self._powers = [
            np.vander(np.linspace(-1, 1, n), _DEGREE + 1, True) for n in shape
        ]
        orders = itertools.product(range(_DEGREE + 1), repeat=len(shape))
        self._terms = np.array([k for k in orders if 0 < sum(k) <= _DEGREE]).T
        values = np.ones(1)
        for table, at, k in zip(
            self._powers,
            np.unravel_index(ends, shape),
            self._terms,
            strict=True,
        ):
            values = values * table[:, k].take(at, 0)
        self._rises = values[1] - values[0]

    @cached_property
    def slope(self) -> np.ndarray:
        """What the lighting adds to each channel, up to a constant."""
        return np.array(
            [self._cubic(self._rises, b - a) for a, b in self._ends]
        )

    @cached_property
    def shade(self) -> np.ndarray:
        """The factor on the first channel's distance from black."""
        a, b = self._ends[0]
        rises = self._rises * ((a + b) / 2 - self.black)[:, None]
        return np.exp(self._cubic(rises, b - a).clip(-3, 3))

    def _cubic(self, A: np.ndarray, b: np.ndarray) -> np.ndarray:
        cubic = np.zeros((_DEGREE + 1,) * len(self._shape), np.float32)
        if len(b) >= FEWEST_PAIRS:
            cubic[tuple(self._terms)] = _robust_fit(A, b)
        for table in self._powers:
            cubic = np.tensordot(cubic, table.astype(np.float32), (0, 1))
        return cubic


def _robust_fit(A: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Least squares with Cauchy weights on the median residual's scale."""
    x, half = np.zeros(A.shape[1]), len(b) // 2
    for _ in range(5):
        squares = (b - A @ x) ** 2
        scale = 2 * np.partition(squares, half)[half] + 1e-14
        weighted = A.T * (scale / (scale + squares))
        normal = weighted @ A
        normal += np.eye(len(x)) * (1e-5 * np.trace(normal) + 1e-12)
        x = np.linalg.solve(normal, weighted @ b)
    return x
